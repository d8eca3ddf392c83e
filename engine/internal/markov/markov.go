// Package markov solves the linear systems of a Markov chain in continuous time whose states lie on a grid.
//
// States are eliminated as by Grassmann, Taksar and Heyman ("Regenerative analysis and steady state
// distributions for Markov chains"): a pivot is the sum of the rates out of a state, and is never found by
// subtraction. So a rate of escape of 10⁻¹⁰⁰ keeps all its digits, where Gaussian elimination would lose it in
// rounding. The order is George's nested dissection, and each separator is eliminated in a dense front.
//
// Some rates may be negative, as those of a scheme of high order are. Probability is still conserved exactly.
package markov

import "slices"

// Chain holds, by state, the rates to the other states. The diagonal of its generator Q follows from them.
type Chain [][]Jump

// Jump is an entry of Q off its diagonal.
type Jump struct {
	To   int
	Rate float64
}

// Add increases the rate from one state to another.
func (c Chain) Add(from, to int, rate float64) {
	if from == to {
		return
	}
	for k := range c[from] {
		if c[from][k].To == to {
			c[from][k].Rate += rate
			return
		}
	}
	c[from] = append(c[from], Jump{to, rate})
}

// Advanced returns p + pQ.
func (c Chain) Advanced(p []float64) []float64 {
	next := slices.Clone(p)
	for from, jumps := range c {
		for _, j := range jumps {
			next[from] -= p[from] * j.Rate
			next[j.To] += p[from] * j.Rate
		}
	}
	return next
}

// reversed returns, by state, the jumps into it, each with its origin in To.
func (c Chain) reversed() Chain {
	into := make(Chain, len(c))
	for from, jumps := range c {
		into[from] = slices.Grow(into[from], len(jumps))
	}
	for from, jumps := range c {
		for _, j := range jumps {
			into[j.To] = append(into[j.To], Jump{from, j.Rate})
		}
	}
	return into
}

// Stationary returns the p with pQ = 0 that sums to 1. The shift must be 0.
func (f *Factors) Stationary() []float64 {
	p := make([]float64, f.size)
	p[f.last] = 1
	f.backward(p)
	total := 0.0
	for _, v := range p {
		total += v
	}
	for i := range p {
		p[i] /= total
	}
	return p
}

// Solve replaces r by the p with p(shift − Q) = r. If the shift is 0 then r must sum to 0,
// and p is the solution that is 0 at the last state.
func (f *Factors) Solve(r []float64) {
	for _, front := range f.fronts {
		local := f.gather(r, front)
		for k := range front.pivots {
			addScaled(local[k+1:], local[k], front.out[k])
		}
		for k, state := range front.states {
			r[state] = local[k]
		}
	}
	if f.lastPivot == 0 {
		r[f.last] = 0
	} else {
		r[f.last] /= f.lastPivot
	}
	f.backward(r)
}

func (f *Factors) backward(p []float64) {
	for n := len(f.fronts) - 1; n >= 0; n-- {
		front := f.fronts[n]
		local := f.gather(p, front)
		for k := len(front.pivots) - 1; k >= 0; k-- {
			local[k] = (local[k] + dot(local[k+1:], front.in[k])) / front.pivots[k]
			p[front.states[k]] = local[k]
		}
	}
}

func (f *Factors) gather(p []float64, front *front) []float64 {
	f.scratch = f.scratch[:0]
	for _, state := range front.states {
		f.scratch = append(f.scratch, p[state])
	}
	return f.scratch
}

// These two are unrolled because each turn of a loop costs Go's WebAssembly far more than a product does.

func addScaled(y []float64, k float64, x []float64) {
	for ; len(x) >= 8; x, y = x[8:], y[8:] {
		a, b := (*[8]float64)(x), (*[8]float64)(y)
		b[0], b[1], b[2], b[3] = b[0]+k*a[0], b[1]+k*a[1], b[2]+k*a[2], b[3]+k*a[3]
		b[4], b[5], b[6], b[7] = b[4]+k*a[4], b[5]+k*a[5], b[6]+k*a[6], b[7]+k*a[7]
	}
	for i, v := range x {
		y[i] += k * v
	}
}

func dot(y, x []float64) (sum float64) {
	for ; len(x) >= 8; x, y = x[8:], y[8:] {
		a, b := (*[8]float64)(x), (*[8]float64)(y)
		sum += (a[0]*b[0] + a[1]*b[1]) + (a[2]*b[2] + a[3]*b[3]) + ((a[4]*b[4] + a[5]*b[5]) + (a[6]*b[6] + a[7]*b[7]))
	}
	for i, v := range x {
		sum += y[i] * v
	}
	return sum
}
