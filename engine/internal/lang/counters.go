package lang

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// jump is a term f dN of a state's equation. It adds f to the state whenever N counts.
type jump struct {
	term
	state int
}

// takeJumps removes the terms in dN from the equations, and returns them by process. Each
// equation is left with a slice of its own, which reactions may add to.
func (b *builder) takeJumps() map[*noise][]jump {
	jumps := map[*noise][]jump{}
	for i, rate := range b.rates {
		var others []term
		for _, t := range rate.terms {
			if t.noise != nil && t.noise.counts {
				jumps[t.noise] = append(jumps[t.noise], jump{t, i})
			} else {
				others = append(others, t)
			}
		}
		if b.rates[i].terms = others; others == nil && rate.terms != nil {
			b.Model.States[i].JumpOnly = true
		}
	}
	return jumps
}

// counter makes the event of one Poisson process.
func (b *builder) counter(s *syntax.Statement, inner *scope, jumps map[*noise][]jump) {
	n := b.noise("d"+syntax.Key(s.Name), b.integers(s.Index, inner), s.NameAt)
	if n.hasRate {
		b.Fail(s.NameAt, "duplicate", syntax.Quote(n.String())+" already has a rate.", "Keep one of them.")
	}
	n.hasRate = true
	e := model.Event{Rate: b.checkRate(b.intensity(s, inner), s.Body.Range)}
	var sizes []*expr.Node
	for i, j := range jumps[n] {
		if j.written.Circle {
			b.Fail(j.written.Range, "syntax", "A jump reads the state just before it, so ∘ has no meaning here.", "Remove the ∘.")
		}
		if sizes = append(sizes, j.coefficient); i+1 == len(jumps[n]) || jumps[n][i+1].state != j.state {
			e.Changes, sizes = append(e.Changes, model.Change{State: j.state, Value: b.g.Add(b.g.Var(j.state), b.total(sizes))}), nil
		}
	}
	b.addEvent(s, e)
}

// intensity returns the λ of dN ~ Poisson(λ dt), N ~ Poisson(λ t) or `dN at rate λ`.
func (b *builder) intensity(s *syntax.Statement, inner *scope) *expr.Node {
	v := b.eval(s.Body, inner)
	if e := v.entries[0]; v.isScalar() && e.plain == nil && len(e.terms) == 1 && e.terms[0].noise == nil {
		return e.terms[0].coefficient
	}
	rate := b.asScalar(v, s.Body.Range)
	if s.Order == 0 || rate.Depends&expr.OnTime == 0 {
		return rate
	}
	t := b.g.Time()
	atZero := b.substitute(v, map[*expr.Node]*expr.Node{t: b.g.Const(0)}, s.Body.Range)
	slope := b.slope(rate, t)
	if !atZero.entries[0].isZero() || slope.Depends&expr.OnTime != 0 || slope.Is(0) {
		b.Fail(s.Body.Range, "ambiguous", b.Quote(s.Body.Range)+" could be the rate at time t, or the mean count up to t.",
			"Give the rate, as in "+syntax.Quote("d"+s.Name+" at rate …")+".")
	}
	return slope
}

// checkCounters refuses a member such as dN[7] that no line gives a rate.
func (b *builder) checkCounters(jumps map[*noise][]jump) {
	var lacking []jump
	for n, terms := range jumps {
		if !n.hasRate {
			lacking = append(lacking, terms[0])
		}
	}
	if lacking != nil {
		first := slices.MinFunc(lacking, func(x, y jump) int { return compareNoises(x.noise, y.noise) })
		b.Fail(first.written.Range, "index", syntax.Quote(first.noise.String())+" has no rate.",
			"Give each process one, as in "+syntax.Quote(first.noise.letter+"[i] at rate 1 for i in 1..N")+".")
	}
}
