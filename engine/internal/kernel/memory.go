package kernel

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"unsafe"
)

// A kernel's memory holds, in order:
//
//	header     addresses and counts, as listed below
//	statics    parameters, constants, hoisted values and the address lists of rolled loops
//	inputs     the legs, the watch list, the binnings, the marks, the noise keys and the records
//	work       the table of per-step values, the noise of one tile, and scratch
//	output     what is kept at the marks, the histograms and the trace
//
// The host writes everything up to the records as one image. These are the header's fields.
const (
	_ = 4 * iota // 0, as package wasmgen needs
	atGroups
	atRecords
	atRecordsEnd
	atKeys
	atLegs
	atLegsEnd
	atWatch
	atWatchEnd
	atBins
	atBinsEnd
	atTable
	atNoise
	atScratch
	atTrace    // where the next row goes
	atMark     // the first in this chunk, or after it
	atNextMark // the same for the next chunk
	atKeepFrom // as an offset into a record
	atKeptSize // of a pair
	atReset

	atLastLanes = 2 * cacheLine // a mask of the last group's lanes that are not padding
	headerSize  = 3 * cacheLine
)

// The fields of a leg, and of a mark.
const (
	legFrom, legScale, legCount, legStride, legTrace, legSize = 0, 8, 16, 20, 24, 32
	markStep, markKept, markSize                              = 0, 4, 8 // the step's low 32 bits
)

// The vectors of a grid.
const (
	gridLow = iota
	gridScale
	gridBins
	gridVariable // as an offset into a record
	gridVectors
)

// The vectors of a binning, after its two grids.
const (
	binningOutside = 2*gridVectors + iota // the cell for what falls outside
	binningFlat                           // whether the second grid can be ignored
	binningCounts                         // their address
	binningFound                          // room for the addresses of a group's cells
	binningVectors
)

const (
	pairSize   = 16
	keySize    = 16
	cacheLine  = 64 // and the size of the widest vector
	firstCache = 32 << 10
	// imageUnit is coarse, so that a few more legs or marks seldom move what follows the image.
	imageUnit = 2048
	// maxMemory keeps every address within a signed offset of 32 bits.
	maxMemory = 1<<31 - 1<<20
)

var errMemory = errors.New("the kernel is out of memory: use fewer chains")

// layout is what a host needs to know of a compiled program.
type layout struct {
	statics       image
	vectorSize    int
	saved, params int
	chunk         int // steps between refills of the table and the noise
	tile          int // groups stepped together
	noiseStride   int // bytes of noise for each group of a tile
	tableSize     int
	scratchSize   int
}

// Lanes implements Runner.
func (l *layout) Lanes() int { return l.vectorSize / 8 }

func (l *layout) recordSize() int { return l.saved * l.vectorSize }

// variateSize is the size of one variate for a group, before it is widened.
func (l *layout) variateSize() int { return l.vectorSize / 2 }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// image is memory being laid out.
type image []byte

func (m *image) align(size int) int {
	*m = append(*m, make([]byte, -len(*m)&(size-1))...)
	return len(*m)
}

// repeat fills an aligned stretch with the same 64 bits, and returns its address.
func (m *image) repeat(bits uint64, size int) int {
	at := m.align(size)
	for range size / 8 {
		*m = binary.LittleEndian.AppendUint64(*m, bits)
	}
	return at
}

func (m *image) numbers(values []float64) int {
	at := m.align(cacheLine)
	*m = append(*m, view[byte](values)...)
	return at
}

func (m *image) word(v int) { *m = binary.LittleEndian.AppendUint32(*m, uint32(v)) }

func (m *image) put(at, v int) { binary.LittleEndian.PutUint32((*m)[at:], uint32(v)) }

// here stores the current end, aligned, in a field of the header.
func (m *image) here(field int) int {
	m.put(field, m.align(cacheLine))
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

func oneIf(set bool) int {
	if set {
		return 1
	}
	return 0
}

// job is a task as a host sees it. The host writes the image and then the records, clears the
// counts, calls the kernel, and reads the records and the output.
type job struct {
	image                  image
	recordsLength          int
	outputAt, outputLength int
	keptLength             int // of each mark's part of the output
	countsAt, countsLength int
}

// size is how much memory the job needs. A kernel may read a little past what it uses.
func (j *job) size() int { return j.outputAt + j.outputLength + cacheLine }

// layOut prepares a task, in space if that is large enough.
func (l *layout) layOut(task *Task, space image) (job, error) {
	lanes := l.Lanes()
	groups, keptSize := roundUp(len(task.Keys), lanes)/lanes, (l.saved-task.KeepFrom)*pairSize
	m := append(slices.Grow(space[:0], len(l.statics)+len(task.Keys)*keySize+4096), l.statics...)
	m.put(atGroups, groups)
	m.put(atKeepFrom, task.KeepFrom*l.vectorSize)
	m.put(atKeptSize, keptSize)
	m.put(atReset, oneIf(task.Reset))
	for lane := range len(task.Keys) - (groups-1)*lanes {
		view[int64](m[atLastLanes:])[lane] = -1
	}
	params := view[float64](m[headerSize:])
	for i := range lanes * min(len(task.Params), l.params) {
		params[i] = task.Params[i/lanes]
	}
	traced := m.legs(task)
	m.here(atWatch)
	for _, v := range task.Watch {
		m.word(v * l.vectorSize)
	}
	m.put(atWatchEnd, len(m))
	bins := m.binnings(task.Bins, l.vectorSize)
	marks := m.here(atMark)
	for _, step := range append(slices.Clip(task.Marks), task.Legs[0].From-1) { // the last is never reached
		m.word(int(uint32(step)))
		m.word(0)
	}
	m.here(atKeys)
	m = append(m, view[byte](task.Keys)...)
	for range (groups*lanes - len(task.Keys)) / 2 { // padding shadows the last pair, and so takes no branch of its own
		m = append(m, m[len(m)-2*keySize:]...)
	}

	m.align(imageUnit)
	j := job{recordsLength: groups * l.recordSize(), keptLength: groups * lanes / 2 * keptSize}
	end := m.here(atRecords) + j.recordsLength
	m.put(atRecordsEnd, end)
	reserve := func(field, size int) {
		end = roundUp(end, cacheLine)
		m.put(field, end)
		end += size
	}
	reserve(atTable, l.tableSize)
	reserve(atNoise, l.tile*l.noiseStride)
	reserve(atScratch, l.scratchSize)
	j.outputAt = end
	for i := range task.Marks {
		m.put(marks+i*markSize+markKept, end)
		end += j.keptLength
	}
	j.countsAt, j.countsLength = end, 8*task.cells()
	for i, b := range task.Bins {
		for lane := range lanes {
			m.put(bins+(i*binningVectors+binningCounts)*l.vectorSize+8*lane, end)
		}
		end += 8 * b.Cells()
	}
	m.put(atTrace, end)
	j.image, j.outputLength = m, end+8*traced*len(task.Watch)-j.outputAt
	if j.size() > maxMemory {
		return j, errMemory
	}
	return j, nil
}

// legs lays out a task's legs, and returns how many steps they trace.
func (m *image) legs(task *Task) (traced int) {
	m.here(atLegs)
	for _, leg := range task.Legs {
		m.repeat(uint64(leg.From), 8)
		m.repeat(math.Float64bits(float64(leg.Stride)*task.WeightScale), 8)
		for _, v := range [...]int{leg.Count, leg.Stride, oneIf(leg.Trace), 0} {
			m.word(v)
		}
		traced += leg.Count * oneIf(leg.Trace)
	}
	m.put(atLegsEnd, len(*m))
	return traced
}

// binnings lays out histograms, but for the addresses of their counts, and returns where.
func (m *image) binnings(bins []Binning, vectorSize int) int {
	at := m.here(atBins)
	for _, b := range bins {
		for _, grid := range [...]Grid{b.X, b.Y} {
			for _, v := range [...]float64{grid.Low, grid.Scale, float64(grid.Bins)} {
				m.repeat(math.Float64bits(v), vectorSize)
			}
			m.repeat(uint64(grid.Var*vectorSize), vectorSize)
		}
		m.repeat(math.Float64bits(float64(b.Cells()-1)), vectorSize)
		m.repeat(uint64(oneIf(b.Y == Grid{Var: b.X.Var, Bins: 1})), vectorSize)
		m.repeat(0, vectorSize)
		m.repeat(0, vectorSize)
	}
	m.put(atBinsEnd, len(*m))
	return at
}

// result cuts a job's output into its parts.
func (j *job) result(task *Task, final, output []float64) Result {
	result := Result{Final: Records{task.Records.Saved, slices.Clip(final)}}
	kept := task.Records.Saved - task.KeepFrom
	for range task.Marks {
		result.Kept = append(result.Kept, Records{kept, slices.Clip(output[:kept*len(task.Keys)])})
		output = output[j.keptLength/8:]
	}
	result.Counts, result.Trace = view[int64](output[:task.cells()]), output[task.cells():]
	return result
}

// grown returns a slice of a length, with any contents, in the same memory if it fits.
func grown[T any](s []T, length int) []T {
	if cap(s) < length {
		return make([]T, length, length+length/8)
	}
	return s[:length]
}
