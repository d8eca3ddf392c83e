package sim

import (
	"context"
	"errors"
	"slices"
	"sync"

	"ergolab/engine/internal/kernel"
)

// taskWork, in operations, takes a worker some tens of milliseconds: long enough to
// hide the cost of sending it, and short enough to cancel.
const taskWork = 1 << 30

// reach returns the most steps that a group should take in one task.
func (m *Machine) reach(g *Group) int64 {
	work := int64(taskWork)
	if _, slow := m.runner.(kernel.Evaluator); slow {
		work /= 128
	}
	pairs := g.Records.Pairs()
	lanes := 2 * int64((pairs+m.Workers-1)/m.Workers)
	return max(work/(lanes*int64(m.Cost)), 1)
}

// run performs a task on a group's chains, without moving the group. Workers share it by whole vectors.
func (m *Machine) run(ctx context.Context, g *Group, task kernel.Task) (kernel.Result, error) {
	if err := ctx.Err(); err != nil {
		return kernel.Result{}, err
	}
	pairs, each, last := g.Records.Pairs(), m.runner.Lanes()/2, task.Legs[len(task.Legs)-1]
	vectors := (pairs + each - 1) / each
	work := (last.From + int64(last.Count) - g.Step) * int64(2*pairs*m.Cost)
	shares := int(min(int64(min(m.Workers, vectors)), 1+work/shareWork))
	task.Quick = work < shareWork
	results, errs := make([]kernel.Result, shares), make([]error, shares)
	perform := func(i int) {
		share, from, to := task, i*vectors/shares*each, min((i+1)*vectors/shares*each, pairs)
		share.Records, share.Keys = g.Records.Slice(from, to), g.Keys[2*from:2*to]
		if g.buffers != nil {
			share.Buffer = &g.buffers[i]
		}
		if i > 0 {
			share.Legs = slices.Clone(task.Legs)
			for j := range share.Legs {
				share.Legs[j].Trace = false
			}
		}
		results[i], errs[i] = m.runner.Run(&share)
	}
	var wait sync.WaitGroup
	for i := 1; i < shares; i++ {
		wait.Go(func() { perform(i) })
	}
	perform(0) // waking another thread can take longer than a small task
	wait.Wait()
	if err := errors.Join(errs...); err != nil {
		return kernel.Result{}, err
	}
	return g.join(results), nil
}

// join puts the results of the shares together, in the first. Each mark has the same place in
// joined whatever follows it, so a task that is cut short and taken again spoils none.
func (g *Group) join(shares []kernel.Result) kernel.Result {
	whole := shares[0]
	if len(shares) == 1 {
		return whole
	}
	size := len(g.Records.Values)
	for _, kept := range whole.Kept {
		size += kept.Saved * len(g.Keys)
	}
	space := slices.Grow(g.joined[:0], size)
	if g.buffers != nil {
		g.joined = space
	}
	gather := func(to *kernel.Records, of func(kernel.Result) kernel.Records) {
		from := len(space)
		for _, share := range shares {
			space = append(space, of(share).Values...)
		}
		to.Values = slices.Clip(space[from:])
	}
	gather(&whole.Final, func(r kernel.Result) kernel.Records { return r.Final })
	for i := range whole.Kept {
		gather(&whole.Kept[i], func(r kernel.Result) kernel.Records { return r.Kept[i] })
	}
	for _, other := range shares[1:] {
		for i, count := range other.Counts {
			whole.Counts[i] += count
		}
	}
	return whole
}
