package fokker

import (
	"math"

	"ergolab/engine/internal/expr"
)

// Mean is the stationary mean of a function.
type Mean struct {
	// Error is the change in Value from the coarser grid, which is about twice the error that is left.
	Value, Error float64
	// Refusal, unless it is empty, says why the value cannot be trusted.
	Refusal Refusal
	size    float64 // what Error is measured against
	settled bool    // a finer grid would be wasted on it
}

// moments holds E f, E|f|, and the part of E|f| from the rim of the grid.
type moments struct{ mean, size, rim float64 }

// integrate applies a lattice rule of some points, a Fibonacci number, to the functions on a tape.
func (d *Density) integrate(functions *expr.Tape, count, points int) []moments {
	g, sums, total := &d.grid, make([]moments, count), 0.0
	for n := range points {
		u := g.scattered(n, points)
		p, _ := d.at(u)
		var x vector
		onRim := false
		for k := range d.states {
			x[k], _, _ = g[k].place(u[k])
			along := (u[k] + 0.5) / float64(g[k].cells)
			onRim = onRim || along < rimWidth && !g[k].walled(0) || along > 1-rimWidth && !g[k].walled(1)
		}
		total += p
		for i, f := range d.evaluate(functions, x) {
			sums[i].mean += p * f
			if sums[i].size += math.Abs(p * f); onRim {
				sums[i].rim += math.Abs(p * f)
			}
		}
	}
	for i, s := range sums {
		sums[i] = moments{s.mean / total, s.size / total, s.rim / total}
	}
	return sums
}

const (
	// rimWidth is the share of an axis, at each end, in which a tail is judged. rimShare is how much of a mean
	// may come from there: the slowest tail that fits on a grid holds about twice as much again beyond it.
	rimWidth, rimShare = 0.025, 3e-4
	// cancelling is the share of E|f| that stands in for a mean nearer to 0, which has no relative error to speak of.
	cancelling = 0.05
)

// compare judges a mean by its values on the finest grid and on coarser ones.
func compare(fine moments, coarser ...moments) Mean {
	m := Mean{Value: fine.mean, size: max(math.Abs(fine.mean), cancelling*fine.size)}
	for _, coarse := range coarser {
		m.Error = max(m.Error, math.Abs(fine.mean-coarse.mean))
	}
	switch {
	case !(fine.rim < rimShare*m.size):
		m.Refusal = errTail
	case !(m.Error <= Tolerance*m.size):
		m.Refusal = errMean
	}
	m.settled = m.Error <= Tolerance/2*m.size || m.Refusal == errTail
	m.Error += 2 * fine.rim
	return m
}
