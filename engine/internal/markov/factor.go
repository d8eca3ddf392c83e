package markov

import (
	"context"
	"slices"
)

// Factors are the triangular factors of shift − Q. They are not safe for concurrent use.
type Factors struct {
	size, last int
	lastPivot  float64
	fronts     []*front // in the order of elimination
	scratch    []float64
}

// front is some states that are eliminated together, followed by all the later ones that they touch.
type front struct {
	states []int
	pivots []float64
	// For each eliminated state, over the states after it: the share of its outflow that goes to each,
	// and the rate from each into it.
	out, in [][]float64
}

// remainder is the chain that a front leaves on its later states. Each row ends with a rate of leaking away.
type remainder struct {
	states []int
	rows   [][]float64
}

// leafSize is the most states that are not split further. Smaller fronts cost more in bookkeeping than they save.
const leafSize = 24

type eliminator struct {
	*Factors
	out, in Chain
	columns int
	shift   float64
	done    []bool
	place   []int // in the front being built, or −1
	beyond  []bool
}

// Factor factors shift − Q for a chain whose state i lies in column i mod columns and row i div columns.
// The state that is eliminated last should be a likely one, since all others are found relative to it.
func Factor(ctx context.Context, c Chain, columns int, shift float64, last int) (*Factors, error) {
	n := len(c)
	e := &eliminator{Factors: &Factors{size: n, last: last}, out: c, in: c.reversed(), columns: columns, shift: shift,
		done: make([]bool, n), place: slices.Repeat([]int{-1}, n), beyond: make([]bool, n)}
	states := make([]int, 0, n)
	for i := range n {
		if i != last {
			states = append(states, i)
		}
	}
	left, err := e.dissect(ctx, states)
	if e.lastPivot = shift; len(left.rows) > 0 {
		e.lastPivot += left.rows[0][1]
	}
	return e.Factors, err
}

func (e *eliminator) dissect(ctx context.Context, states []int) (remainder, error) {
	if len(states) <= leafSize {
		return e.eliminate(states, nil), nil
	}
	near, separator, far := e.split(states)
	var parts []remainder
	for _, half := range [][]int{near, far} {
		part, err := e.dissect(ctx, half)
		if err != nil {
			return remainder{}, err
		}
		parts = append(parts, part)
	}
	return e.eliminate(separator, parts), ctx.Err()
}

// split halves states across their longer side. The separator is found from the jumps, so it suits
// any stencil, and includes the seam of a grid that wraps around.
func (e *eliminator) split(states []int) (near, separator, far []int) {
	low, high := [2]int{e.size, e.size}, [2]int{}
	at := func(state int) [2]int { return [2]int{state % e.columns, state / e.columns} }
	for _, state := range states {
		for k, v := range at(state) {
			low[k], high[k] = min(low[k], v), max(high[k], v)
		}
	}
	axis := 0
	if high[1]-low[1] > high[0]-low[0] {
		axis = 1
	}
	for _, state := range states {
		e.beyond[state] = at(state)[axis] > (low[axis]+high[axis]+1)/2
	}
	crosses := func(j Jump) bool { return e.beyond[j.To] }
	for _, state := range states {
		switch {
		case e.beyond[state]:
			far = append(far, state)
		case slices.ContainsFunc(e.out[state], crosses) || slices.ContainsFunc(e.in[state], crosses):
			separator = append(separator, state)
		default:
			near = append(near, state)
		}
	}
	for _, state := range far {
		e.beyond[state] = false
	}
	return near, separator, far
}

func (e *eliminator) eliminate(own []int, parts []remainder) remainder {
	states, rows := e.assemble(own, parts)
	n, count := len(states), len(own)
	f := &front{states: states, pivots: make([]float64, count), out: make([][]float64, count), in: make([][]float64, count)}
	for i, row := range rows {
		reduce(row, rows[:min(i, count)])
		if i < count {
			for _, rate := range row[i+1:] {
				f.pivots[i] += rate
			}
			for j := i + 1; j <= n; j++ {
				row[j] /= f.pivots[i]
			}
		}
	}
	kept := make([]float64, 0, count*(2*n-count-1))
	for k := range count {
		kept = append(kept, rows[k][k+1:n]...)
		for _, row := range rows[k+1:] {
			kept = append(kept, row[k])
		}
		f.out[k], f.in[k], kept = kept[:n-k-1], kept[n-k-1:], kept[len(kept):]
	}
	e.fronts = append(e.fronts, f)
	for i := count; i < n; i++ {
		rows[i] = rows[i][count:]
	}
	return remainder{states[count:], rows[count:]}
}

// reduce sends what a row gives to each eliminated state on to where that state sends it. This is nearly all
// of the work, and four states at a time halve it by saving loads and stores.
func reduce(row []float64, eliminated [][]float64) {
	k := 0
	for ; k+4 <= len(eliminated); k += 4 {
		p, q, r, s := eliminated[k], eliminated[k+1], eliminated[k+2], eliminated[k+3]
		a := row[k]
		b := row[k+1] + a*p[k+1]
		c := row[k+2] + a*p[k+2] + b*q[k+2]
		d := row[k+3] + a*p[k+3] + b*q[k+3] + c*r[k+3]
		if a == 0 && b == 0 && c == 0 && d == 0 {
			continue
		}
		row[k+1], row[k+2], row[k+3] = b, c, d
		rest := row[k+4:]
		p, q, r, s = p[k+4:][:len(rest)], q[k+4:][:len(rest)], r[k+4:][:len(rest)], s[k+4:][:len(rest)]
		for j := range rest {
			rest[j] += a*p[j] + b*q[j] + (c*r[j] + d*s[j])
		}
	}
	for ; k < len(eliminated); k++ {
		addScaled(row[k+1:], row[k], eliminated[k][k+1:])
	}
}

// assemble returns a front's states and its rates. The diagonal is never read.
func (e *eliminator) assemble(own []int, parts []remainder) (states []int, rows [][]float64) {
	include := func(state int) {
		if !e.done[state] && e.place[state] < 0 {
			e.place[state], states = len(states), append(states, state)
		}
	}
	for _, state := range own {
		include(state)
	}
	for _, part := range parts {
		for _, state := range part.states {
			include(state)
		}
	}
	for _, state := range own {
		for _, jumps := range [][]Jump{e.out[state], e.in[state]} {
			for _, j := range jumps {
				include(j.To)
			}
		}
	}
	n := len(states)
	rows = slices.Collect(slices.Chunk(make([]float64, n*(n+1)), n+1))
	for k, state := range own {
		e.done[state], rows[k][n] = true, e.shift
		for _, j := range e.out[state] {
			if !e.done[j.To] {
				rows[k][e.place[j.To]] += j.Rate
			}
		}
		for _, j := range e.in[state] {
			if !e.done[j.To] {
				rows[e.place[j.To]][k] += j.Rate
			}
		}
	}
	for _, part := range parts {
		for i, from := range part.rows {
			row := rows[e.place[part.states[i]]]
			for j, state := range part.states {
				row[e.place[state]] += from[j]
			}
			row[n] += from[len(part.states)]
		}
	}
	for _, state := range states {
		e.place[state] = -1
	}
	return states, rows
}
