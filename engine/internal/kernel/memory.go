package kernel

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// A kernel's memory holds, in order:
//
//	header     addresses and counts, as listed below
//	statics    parameters, constants, hoisted values and the address lists of rolled loops
//	inputs     the watch list, the binnings, the noise keys and the records
//	work       the table of per-step values, the noise of one tile, and scratch
//	output     the histograms and the trace
//
// The host writes everything up to the records as one image. These are the header's fields.
const (
	atRecords = 4 * iota
	atRecordsEnd
	atKeys
	atWatch
	atWatchEnd
	atBins
	atBinsEnd
	atTable
	atNoise
	atScratch
	atTrace       // where the next row goes
	atZero        // 0, but unknown to the compiler that runs the kernel
	atWeightScale // a float64
	headerSize    = 64
)

const (
	vectorSize = 16
	pageSize   = 1 << 16
	keysSize   = 32 // of a pair
	// A binning is, for each axis, its low end, scale and bins as vectors and its
	// variable's offset; then its last cell as a vector and its address.
	gridSize    = 4 * vectorSize
	binningSize = 2*gridSize + 2*vectorSize
	// reach is how far past an address a kernel may read just to prove it in bounds.
	reach = 1 << 14
)

// The flags of run.
const (
	flagReset = 1 << iota
	flagTrace
)

// image is memory being laid out.
type image []byte

func (m *image) vector(bits uint64) int {
	m.align()
	at := len(*m)
	*m = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(*m, bits), bits)
	return at
}

func (m *image) number(v float64) int { return m.vector(math.Float64bits(v)) }

func (m *image) word(v int) { *m = binary.LittleEndian.AppendUint32(*m, uint32(v)) }

func (m *image) align() { *m = append(*m, make([]byte, -len(*m)&(vectorSize-1))...) }

func (m *image) put(at, v int) { binary.LittleEndian.PutUint32((*m)[at:], uint32(v)) }

// here stores the current end, aligned, in a field of the header.
func (m *image) here(field int) int {
	m.align()
	m.put(field, len(*m))
	return len(*m)
}

// view reinterprets a slice. WebAssembly is little-endian, and so is every host on
// which kernels are compiled.
func view[To, From any](s []From) []To {
	var from From
	var to To
	size := len(s) * int(unsafe.Sizeof(from)) / int(unsafe.Sizeof(to))
	if size == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), size) //nolint:gosec // same bytes, same length
}

// job is a task as a host sees it: bytes to write, calls to make and bytes to read.
type job struct {
	image                    image
	pages                    int
	legs                     []Leg
	recordsAt, recordsLength int
	outputAt, outputLength   int
}

func (leg Leg) flags() int {
	flags := 0
	if leg.Reset {
		flags |= flagReset
	}
	if leg.Trace {
		flags |= flagTrace
	}
	return flags
}

// resultLength is the size of the kept records followed by the output.
func (j *job) resultLength() int {
	size := j.outputLength
	for _, leg := range j.legs {
		if leg.Keep {
			size += j.recordsLength
		}
	}
	return size
}

func (k *Kernel) layOut(task *Task) *job {
	records := view[byte](task.Records.Values)
	m := append(make(image, 0, len(k.statics)+len(records)+len(task.Keys)*keysSize/2+4096), k.statics...)
	for i, value := range task.Params {
		copy(view[float64](m[headerSize+i*vectorSize:]), []float64{value, value})
	}
	binary.LittleEndian.PutUint64(m[atWeightScale:], math.Float64bits(task.WeightScale))
	m.here(atWatch)
	for _, v := range task.Watch {
		m.word(v * vectorSize)
	}
	m.put(atWatchEnd, len(m))
	bins := m.here(atBins)
	for _, b := range task.Bins {
		for _, grid := range []Grid{b.X, b.Y} {
			m.number(grid.Low)
			m.number(grid.Scale)
			m.number(float64(grid.Bins))
			m.vector(uint64(grid.Var * vectorSize))
		}
		m.number(float64(b.Cells() - 1))
		m.vector(0)
	}
	m.here(atBinsEnd)
	m.here(atKeys)
	m = append(m, view[byte](task.Keys)...)
	j := &job{legs: task.Legs, recordsAt: m.here(atRecords), recordsLength: len(records)}
	m = append(m, records...)

	end := m.here(atRecordsEnd)
	reserve := func(field, size int) {
		end += -end & 63
		m.put(field, end)
		end += size
	}
	reserve(atTable, k.tableSize)
	reserve(atNoise, k.tile*k.noiseStride)
	reserve(atScratch, k.scratchSize)
	j.outputAt = end
	for i, b := range task.Bins {
		m.put(bins+(i+1)*binningSize-vectorSize, end)
		end += 8 * b.Cells()
	}
	m.put(atTrace, end)
	for _, leg := range task.Legs {
		if leg.Trace {
			end += 8 * leg.Count * len(task.Watch)
		}
	}
	j.image, j.outputLength, j.pages = m, end-j.outputAt, (end+reach)/pageSize+1
	return j
}

func (k *Kernel) read(task *Task, words []float64) Result {
	var result Result
	size := len(task.Records.Values)
	for _, leg := range task.Legs {
		if leg.Keep {
			result.Kept = append(result.Kept, Records{task.Records.Saved, words[:size:size]})
			words = words[size:]
		}
	}
	result.Counts, result.Trace = view[int64](words[:task.cells()]), words[task.cells():]
	return result
}
