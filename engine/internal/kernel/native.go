//go:build !js

package kernel

import (
	"errors"
	"slices"
	"sync"
	"unsafe"

	"ergolab/engine/internal/x86"
)

// native is a program compiled to machine code.
type native struct {
	*layout
	code   interface{ Run(memory *byte) }
	frames int
}

func nativeTarget(extension x86.Extension) target {
	// Straight code keeps its values in registers, and is the quicker while it fits the second cache.
	return target{lanes: int(extension), rollAbove: 40_000, partSize: partSize}
}

func compileNative(p *Program, t target) (*native, error) {
	module, l := lower(p, t)
	code := x86.Compile(module, x86.Extension(t.lanes))
	executable, err := x86.Load(code.Text)
	return &native{l, executable, code.Frames}, err
}

// workspaces serve the tasks that have no Buffer. Fresh memory costs a short task more than its steps do.
var workspaces = sync.Pool{New: func() any { return new(Buffer) }}

// Run implements Runner.
func (k *native) Run(task *Task) (Result, error) {
	if !k.fits(task) {
		return Result{}, errors.New("the task does not fit its kernel: check its records, keys, legs, marks and variables")
	}
	buffer := task.Buffer
	if buffer == nil {
		buffer = workspaces.Get().(*Buffer)
		defer workspaces.Put(buffer)
	}
	j, err := k.layOut(task, buffer.image)
	if err != nil {
		return Result{}, err
	}
	if task.Buffer != nil && len(j.image) != len(buffer.image) {
		buffer.words = nil // the marks of the last task would be overwritten by others than themselves
	}
	records := task.Records.Values
	buffer.image, buffer.words = j.image, grown(buffer.words, len(records)+(cacheLine+k.frames+j.size())/8)
	final, memory := buffer.words[:len(records)], view[byte](buffer.words[len(records):])
	if overlap(view[byte](records), memory) { // they are what an earlier task kept
		records = slices.Clone(records)
	}
	memory = memory[-address(memory)%cacheLine:][k.frames:]
	groups, output := view[pair](memory[copy(memory, j.image):][:j.recordsLength]), memory[j.outputAt:][:j.outputLength]
	k.gather(groups, view[pair](records))
	clear(memory[j.countsAt:][:j.countsLength])

	k.code.Run(&memory[0])

	if task.Buffer == nil {
		final, output = make([]float64, len(final)), slices.Clone(output)
	}
	k.scatter(view[pair](final), groups)
	return j.result(task, final, view[float64](output)), nil
}

// fits reports whether a task stays within the kernel's memory. Machine code checks nothing itself.
func (k *native) fits(task *Task) bool {
	unsaved := func(v int) bool { return v < 0 || v >= k.saved }
	unsound := func(g Grid) bool { return unsaved(g.Var) || g.Bins < 0 }
	return task.Records.Saved == k.saved && len(task.Records.Values) == k.saved*len(task.Keys) &&
		len(task.Keys) > 0 && len(task.Keys)%2 == 0 && task.KeepFrom >= 0 && task.KeepFrom <= k.saved &&
		!slices.ContainsFunc(task.Watch, unsaved) &&
		!slices.ContainsFunc(task.Bins, func(b Binning) bool { return unsound(b.X) || unsound(b.Y) }) && task.inOrder()
}

// inOrder reports whether there are legs, one after another, and marks that increase within them.
func (t *Task) inOrder() bool {
	if len(t.Legs) == 0 {
		return false
	}
	start, end := t.Legs[0].From, t.Legs[0].From
	for _, leg := range t.Legs {
		if leg.From != end || leg.Count < 0 || leg.Stride < 0 {
			return false
		}
		end += int64(leg.Count)
	}
	last := start
	for _, mark := range t.Marks {
		if mark <= last || mark > end {
			return false
		}
		last = mark
	}
	return end-start < 1<<30
}

func address(s []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(s))) }

func overlap(a, b []byte) bool {
	return address(a)-address(b) < uintptr(len(b)) || address(b)-address(a) < uintptr(len(a))
}

// pair is one variable of two chains.
type pair [2]float64

// gather interleaves records into groups. The last pair also fills what is left of its group.
func (l *layout) gather(groups, records []pair) {
	each := l.vectorSize / pairSize
	for i := range len(groups) / l.saved {
		from, to := records[min(i*l.saved, len(records)-l.saved):][:l.saved], groups[i/each*each*l.saved+i%each:]
		for v := range from {
			to[v*each] = from[v]
		}
	}
}

// scatter undoes gather.
func (l *layout) scatter(records, groups []pair) {
	each := l.vectorSize / pairSize
	for i := range len(records) / l.saved {
		from, to := groups[i/each*each*l.saved+i%each:], records[i*l.saved:][:l.saved]
		for v := range to {
			to[v] = from[v*each]
		}
	}
}
