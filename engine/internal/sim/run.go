package sim

import (
	"context"
	"slices"

	"ergolab/engine/internal/kernel"
)

const (
	// HeadSteps is how many first steps of the first chain are kept one by one.
	HeadSteps = 20480
	// PathSteps is how many of its latest steps are.
	PathSteps = 4096
)

// Run is a range of a plan's chains on their way.
type Run struct {
	*Machine
	*Group
	Plan  *Plan
	First int // the number of the group's first chain
	Tally
	Trace

	params      []float64
	weightScale float64
}

// Trace is the record of the first chain.
type Trace struct {
	// Path has a row for each step up to PathEnd: the watched states, then the time.
	Path    []float64
	PathEnd int64
	// Head has a pair for each first step: its length, and the capped steps so far.
	Head []float64
}

// NewRun starts the chains from first up to last.
func NewRun(ctx context.Context, m *Machine, plan *Plan, axes []int, first, last int) (*Run, error) {
	r := &Run{Machine: m, Plan: plan, First: first, params: m.Params(plan.Knobs), weightScale: plan.weightScale(m.Options)}
	r.Group = m.NewGroup(ForRun, first, plan.Starts(first, last))
	if err := m.Observe(ctx, r.Group, plan.Knobs); err != nil {
		return nil, err
	}
	r.Sketches = NewSketches(m, plan)
	r.buffers = make([]kernel.Buffer, m.Workers)
	r.SetAxes(axes)
	return r, nil
}

// SetAxes chooses the states whose joint histograms are kept.
func (r *Run) SetAxes(axes []int) {
	watched := r.Watched
	r.choose(axes, r.Machine, r.Plan, r.Step)
	if !slices.Equal(watched, r.Watched) {
		r.Path, r.PathEnd = nil, r.Step
		for _, v := range append(slices.Clone(r.Watched), r.Layout.Time) {
			r.Path = append(r.Path, *r.Records.At(0, v))
		}
	}
}

// NextMark returns the first mark after step n.
func (r *Run) NextMark(n int64) int64 { return r.Plan.nextMark(n, r.Options.Method.Constant) }

// legs cuts the way to end where the stride changes, and where tracing starts or stops.
func (r *Run) legs(end int64, traceTail bool) []kernel.Leg {
	var legs []kernel.Leg
	tail := end
	if traceTail {
		tail = end - PathSteps
	}
	for at := r.Step; at < end; {
		stride, next := r.Plan.stride(at)
		for _, cut := range []int64{HeadSteps, tail, end} {
			if cut > at {
				next = min(next, cut)
			}
		}
		legs = append(legs, kernel.Leg{From: at, Count: int(next - at), Stride: stride, Trace: at < HeadSteps || at >= tail})
		at = next
	}
	return legs
}

// Mark is the chains' variables at a mark, from Layout.Time up.
type Mark struct {
	Step    int64
	Records kernel.Records
	// Intact says that no chain was lost even by the end of the task, which saves looking at each mark.
	Intact bool
}

// Advance moves the chains towards step target by one task, and returns the marks passed,
// which are good until the next call. It goes no further than the first mark for which pause
// is true. If it fails, the run is as it was.
func (r *Run) Advance(ctx context.Context, target int64, pause func(Mark) bool) ([]Mark, error) {
	end := min(target, r.Step+r.reach(r.Group))
	if r.Step < r.Plan.Burn {
		end = min(end, r.Plan.Burn)
	}
	task := kernel.Task{
		Params: r.params, KeepFrom: r.Layout.Time, Reset: true, Watch: r.traced(), Bins: r.binnings(), WeightScale: r.weightScale,
	}
	for n := r.NextMark(r.Step); n <= end; n = r.NextMark(n) {
		task.Marks = append(task.Marks, n)
		if n == end || len(task.Marks)*len(r.Keys)*(r.Layout.Saved-task.KeepFrom) >= taskRecords {
			end = n
			break
		}
	}
	task.Legs = r.legs(end, end == target)
	result, err := r.run(ctx, r.Group, task)
	var marks []Mark
	intact := err == nil && !r.anyLost(result.Final)
	for i := 0; err == nil && i < len(task.Marks); i++ {
		if marks = append(marks, Mark{task.Marks[i], result.Kept[i], intact}); task.Marks[i] < end && pause(marks[i]) {
			// The states and the histograms have gone past the mark, so take those steps again.
			end, task.Marks = task.Marks[i], task.Marks[:i+1]
			task.Legs = r.legs(end, true)
			result, err = r.run(ctx, r.Group, task)
		}
	}
	if err == nil {
		err = r.extendTrace(ctx, task.Legs, result.Trace, result.Final)
	}
	if err != nil {
		return nil, err
	}
	copy(r.Records.Values, result.Final.Values)
	r.Step = end
	r.add(result.Counts)
	if r.Step == r.Plan.Burn {
		r.restart(r.Step)
	}
	return marks, nil
}

func (r *Run) anyLost(records kernel.Records) bool {
	for chain := range r.Chains {
		if r.Lost(records, chain) {
			return true
		}
	}
	return false
}

func (r *Run) traced() []int {
	return append(slices.Clone(r.Watched), r.Layout.Time, r.Layout.Taken, r.Layout.Capped)
}

// extendTrace appends a task's trace. If the task lost the first chain, the path is traced
// again so that it ends at the loss.
func (r *Run) extendTrace(ctx context.Context, legs []kernel.Leg, rows []float64, final kernel.Records) error {
	if r.Lost(r.Records, 0) {
		return nil
	}
	if r.Lost(final, 0) {
		pair := &Group{Records: r.Records.Slice(0, 1), Keys: r.Keys[:2], Step: r.Step}
		legs = r.legs(int64(*final.At(0, r.Layout.LostStep)), true)
		result, err := r.run(ctx, pair, kernel.Task{Params: r.params, Legs: legs, Watch: r.traced()})
		if err != nil {
			return err
		}
		rows = result.Trace
	}
	width := len(r.Watched) + 1
	for _, leg := range legs {
		if !leg.Trace {
			continue
		}
		own := rows[:leg.Count*(width+2)]
		rows = rows[len(own):]
		if leg.From < HeadSteps {
			r.Head = appendColumns(r.Head, own, width+2, width, width+2)
		}
		if leg.From != r.PathEnd {
			r.Path = r.Path[:0]
		}
		own = own[max(leg.Count-PathSteps, 0)*(width+2):]
		stay := min(len(r.Path), max(PathSteps-leg.Count, 0)*width)
		r.Path = appendColumns(r.Path[:copy(r.Path, r.Path[len(r.Path)-stay:])], own, width+2, 0, width)
		r.PathEnd = leg.From + int64(leg.Count)
	}
	return nil
}

// appendColumns appends the columns from first up to last of rows that are width wide.
func appendColumns(to, rows []float64, width, first, last int) []float64 {
	to = slices.Grow(to, len(rows)/width*(last-first))
	for ; len(rows) > 0; rows = rows[width:] {
		for j := first; j < last; j++ { // in WebAssembly, a call to copy costs more than a few values do
			to = append(to, rows[j])
		}
	}
	return to
}
