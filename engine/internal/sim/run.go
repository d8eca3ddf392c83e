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
	if _, err := m.Visit(ctx, r.Group, plan.Knobs, []int64{0}); err != nil { // observe the start
		return nil, err
	}
	r.SetAxes(axes)
	return r, nil
}

// SetAxes chooses the states whose joint histograms are kept.
func (r *Run) SetAxes(axes []int) {
	watched := r.Watched
	r.choose(axes, r.Layout, r.Plan, r.Step)
	if !slices.Equal(watched, r.Watched) {
		r.Path, r.PathEnd = nil, r.Step
		for _, v := range append(slices.Clone(r.Watched), r.Layout.Time) {
			r.Path = append(r.Path, *r.Records.At(0, v))
		}
	}
}

// NextMark returns the first mark after step n.
func (r *Run) NextMark(n int64) int64 { return r.Plan.nextMark(n, r.Options.Method.Constant) }

func (r *Run) onMark() bool { return r.Step == 0 || r.NextMark(r.Step-1) == r.Step }

// legs cuts the way to end at each mark, change of stride and start of tracing. It stops
// early if the task would return too much.
func (r *Run) legs(end int64, traceTail bool) []kernel.Leg {
	var legs []kernel.Leg
	tail, kept, reset := end, 0, r.onMark()
	if traceTail {
		tail = end - PathSteps
	}
	for at := r.Step; at < end && kept*len(r.Records.Values) < taskRecords; {
		stride, next := r.Plan.stride(at)
		mark := r.NextMark(at)
		next = min(next, mark, end)
		for _, cut := range []int64{HeadSteps, tail} {
			if cut > at {
				next = min(next, cut)
			}
		}
		keep := next == mark || next == end
		legs = append(legs, kernel.Leg{
			From: at, Count: int(next - at), Stride: stride, Reset: reset, Keep: keep, Trace: at < HeadSteps || at >= tail,
		})
		if keep {
			kept++
		}
		at, reset = next, next == mark
	}
	return legs
}

func endOf(leg kernel.Leg) int64 { return leg.From + int64(leg.Count) }

// Advance moves the chains towards step target by one task. It returns at the latest at a
// mark for which pause, which sees each mark's records in turn, is true. If it fails, the
// run is as it was.
func (r *Run) Advance(ctx context.Context, target int64, pause func(n int64, at kernel.Records) bool) ([]Mark, error) {
	end := min(target, r.Step+r.reach(r.Group))
	if r.Step < r.Plan.Burn {
		end = min(end, r.Plan.Burn)
	}
	marks, result, legs, err := r.attempt(ctx, end, end == target)
	if err != nil {
		return nil, err
	}
	first := slices.IndexFunc(marks, func(m Mark) bool { return pause(m.Step, m.Records) })
	if first >= 0 && marks[first].Step < endOf(legs[len(legs)-1]) {
		// The histograms have gone past the mark, so take those steps again.
		if marks, result, legs, err = r.attempt(ctx, marks[first].Step, true); err != nil {
			return nil, err
		}
	}
	final := result.Kept[len(result.Kept)-1]
	if err := r.extendTrace(ctx, legs, result.Trace, final); err != nil {
		return nil, err
	}
	r.Records, r.Step = kernel.Records{Saved: final.Saved, Values: slices.Clone(final.Values)}, endOf(legs[len(legs)-1])
	r.add(result.Counts)
	if r.Step == r.Plan.Burn {
		r.restart(r.Step)
	}
	return marks, nil
}

// Mark is the chains' records at a mark.
type Mark struct {
	Step    int64
	Records kernel.Records
}

func (r *Run) traced() []int {
	return append(slices.Clone(r.Watched), r.Layout.Time, r.Layout.Taken, r.Layout.Capped)
}

func (r *Run) attempt(ctx context.Context, end int64, traceTail bool) ([]Mark, kernel.Result, []kernel.Leg, error) {
	legs := r.legs(end, traceTail)
	result, err := r.run(ctx, r.Group, kernel.Task{
		Params: r.params, Legs: legs, Watch: r.traced(), Bins: r.binnings(), WeightScale: r.weightScale,
	})
	var marks []Mark
	kept := result.Kept
	for _, leg := range legs {
		if err != nil || !leg.Keep {
			continue
		}
		if endOf(leg) == r.NextMark(leg.From) {
			marks = append(marks, Mark{endOf(leg), kept[0]})
		}
		kept = kept[1:]
	}
	return marks, result, legs, err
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
		if leg.From != r.PathEnd {
			r.Path = r.Path[:0]
		}
		for range leg.Count {
			r.Path = append(r.Path, rows[:width]...)
			if leg.From < HeadSteps {
				r.Head = append(r.Head, rows[width:width+2]...)
			}
			rows = rows[width+2:]
		}
		r.PathEnd = endOf(leg)
		if extra := len(r.Path) - PathSteps*width; extra > 0 {
			r.Path = r.Path[:copy(r.Path, r.Path[extra:])]
		}
	}
	return nil
}
