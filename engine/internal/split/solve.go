package split

import (
	"slices"

	"ergolab/engine/internal/numeric"
)

// Solution is what the tallies of a network's ladders imply.
type Solution struct {
	// Weights is by node. With stops, it is that of a chain that spends a unit of time at the start and at
	// a stop, and goes from the stop back to the start. It is NaN if the nodes are not joined.
	Weights []float64
	// Moments has the stationary mean of each observable, and then that of each square.
	Moments []float64
	// Passage is the mean time from the start to a stop, and Before the chance that the stop is the target.
	Passage, Before float64
}

// leak returns the chance that a cycle ends outside its well.
func (t Tally) leak() (chance float64) {
	for _, flux := range t.Flux {
		chance += flux / t.Cycles
	}
	return chance
}

// Leak returns the chance that a cycle of a ladder ends outside its well, or 0 for one from the start.
func (l *Ladder) Leak() float64 {
	if l.From == Start {
		return 0
	}
	return l.trial.leak()
}

// Solve takes a tally for each ladder. A flux or a tail comes from the ladder that leads to it, and all
// else from a node's ladders together. factors, unless it is nil, multiplies what each ladder leads to.
func (n *Network) Solve(tallies []Tally, factors []float64) (s Solution) {
	observables := n.Built.Layout.Observables
	rates, means := numeric.NewMatrix(len(n.Wells), 0), make([][]float64, len(n.Wells))
	per := func(node int, t Tally) float64 {
		if node == Start {
			return t.Cycles
		}
		return t.Sums[0]
	}
	for node, w := range n.Wells {
		if w == nil {
			rates[node][Start] = 1
			continue
		}
		all := n.NewTally()
		for i, l := range n.Ladders {
			if l.From == node {
				all = all.Plus(1, tallies[i])
			}
		}
		numeric.Scale(1/per(node, all), all.Flux)
		numeric.Scale(1/per(node, all), all.Sums)
		rates[node], means[node] = all.Flux, all.Sums
	}
	for i, l := range n.Ladders {
		t, factor := tallies[i], 1/per(l.From, tallies[i])
		if factors != nil {
			factor *= factors[i]
		}
		if l.To != none {
			rates[l.From][l.To] = factor * t.Flux[l.To]
		} else if k := 1 + l.Tail; l.Tail != none {
			means[l.From][k], means[l.From][k+observables] = factor*t.Sums[k], factor*t.Sums[k+observables]
		}
	}
	first := FirstWell
	if n.stopped() {
		first = Start
	}
	s.Weights, s.Moments = stationary(rates, first), make([]float64, 2*observables)
	var time float64
	for node, m := range means {
		if m != nil {
			time += float64(s.Weights[node] * m[0])
			numeric.AddScaled(s.Moments, s.Weights[node], m[1:])
		}
	}
	ends := s.Weights[Target] + s.Weights[Rival]
	s.Passage, s.Before = time/ends, s.Weights[Target]/ends
	return s
}

// stationary returns the law of the chain on the nodes from first up, and spoils its rates. The elimination of
// Grassmann, Taksar and Heyman never subtracts, so rates of any size keep their digits. Package markov
// does the same for grids, but does not promise the same bits on every host.
func stationary(rates numeric.Matrix, first int) []float64 {
	law := make([]float64, len(rates))
	for k := len(rates) - 1; k > first; k-- {
		out := 0.0
		for _, rate := range rates[k][first:k] {
			out += rate
		}
		for i := first; i < k; i++ {
			rates[i][k] /= out
			numeric.AddScaled(rates[i][first:k], rates[i][k], rates[k][first:k])
		}
	}
	total := 1.0
	law[first] = 1
	for k := first + 1; k < len(rates); k++ {
		for i := first; i < k; i++ {
			law[k] += float64(law[i] * rates[i][k])
		}
		total += law[k]
	}
	numeric.Scale(1/total, law)
	return law
}

// Ones returns factors for Solve that change nothing.
func (n *Network) Ones() []float64 { return slices.Repeat([]float64{1}, len(n.Ladders)) }

// Guess returns the weights that charting found.
func (n *Network) Guess() []float64 { return n.Solve(n.trials(), nil).Weights }
