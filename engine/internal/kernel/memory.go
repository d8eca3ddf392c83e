package kernel

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"
)

// A kernel's memory holds, in order:
//
//	header     addresses and counts, as listed below
//	statics    parameters, constants, hoisted values and the address lists of rolled loops
//	inputs     the watch list, the binnings, the marks, the noise keys and the records
//	work       the table of per-step values, the noise of one tile, and scratch
//	output     what is kept at the marks, the histograms and the trace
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
	atMark        // the next one
	atKeepFrom    // as an offset into a record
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
	// A mark is the low 32 bits of its step, and the address of what is kept there.
	markSize = 8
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

// job is a task as a host sees it: bytes to write, calls to make, and then the
// records and the output to read.
type job struct {
	image                    image
	pages                    int
	calls                    [][4]int64 // the arguments of run
	recordsAt, recordsLength int
	outputAt, outputLength   int
	quick                    bool // small enough, in work, code and memory, for the caller's own thread
}

func (t *Task) keptSize() int { return len(t.Keys) * (t.Records.Saved - t.KeepFrom) }

func (k *Kernel) layOut(task *Task, space image) *job {
	records := view[byte](task.Records.Values)
	m := append(slices.Grow(space[:0], len(k.statics)+len(records)+len(task.Keys)*keysSize/2+4096), k.statics...)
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
	marks := m.here(atMark)
	for _, step := range append(slices.Clip(task.Marks), task.Legs[0].From-1) { // the last is never reached
		m.word(int(uint32(step)))
		m.word(0)
	}
	m.put(atKeepFrom, task.KeepFrom*vectorSize)
	m.here(atKeys)
	m = append(m, view[byte](task.Keys)...)
	j := &job{recordsAt: m.here(atRecords), recordsLength: len(records)}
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
	for i := range task.Marks {
		m.put(marks+i*markSize+4, end)
		end += 8 * task.keptSize()
	}
	for i, b := range task.Bins {
		m.put(bins+(i+1)*binningSize-vectorSize, end)
		end += 8 * b.Cells()
	}
	m.put(atTrace, end)
	for _, leg := range task.Legs {
		var flags int64
		if task.Reset {
			flags = flagReset
		}
		if leg.Trace {
			flags |= flagTrace
			end += 8 * leg.Count * len(task.Watch)
		}
		j.calls = append(j.calls, [4]int64{leg.From, int64(leg.Count), int64(leg.Stride), flags})
	}
	j.image, j.outputLength, j.pages = m, end-j.outputAt, (end+reach)/pageSize+1
	j.quick = task.Quick && len(k.Module) < 1<<17 && j.pages < 32
	return j
}

func (k *Kernel) read(task *Task, words []float64) Result {
	take := func(saved, size int) Records {
		r := Records{saved, words[:size:size]}
		words = words[size:]
		return r
	}
	result := Result{Final: take(task.Records.Saved, len(task.Records.Values))}
	for range task.Marks {
		result.Kept = append(result.Kept, take(task.Records.Saved-task.KeepFrom, task.keptSize()))
	}
	result.Counts, result.Trace = view[int64](words[:task.cells()]), words[task.cells():]
	return result
}
