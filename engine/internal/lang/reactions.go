package lang

import (
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// molecules is how many of a species stand on one side of a reaction.
type molecules struct{ state, count int }

// reaction adds one reaction, or two if it is reversible.
func (b *builder) reaction(s *syntax.Statement, inner *scope) {
	left, right := b.side(s.Sides[0], inner), b.side(s.Sides[1], inner)
	b.react(s, left, right, s.Body, inner)
	if s.Back != nil {
		if s.Name != "" {
			b.Fail(s.NameAt, "ambiguous", syntax.Quote(s.Name)+" could name the forward reaction, or both.", "Write the two directions on their own lines.")
		}
		b.react(s, right, left, s.Back, inner)
	}
}

// side adds up the terms of one side, so that A + A is 2 A.
func (b *builder) side(terms []syntax.Species, inner *scope) (side []molecules) {
	for _, t := range terms {
		b.asScalar(b.eval(t.Target, inner), t.Target.Range)
		own := molecules{b.targets(t.Target, inner)[0], 1}
		if t.Count != nil {
			if own.count = b.integer(t.Count, inner); own.count < 0 {
				b.Fail(t.Count.Range, "range", fmt.Sprintf("A reaction cannot have %d molecules.", own.count), "Move them to the other side.")
			}
		}
		side = b.gather(side, own)
	}
	return side
}

func (b *builder) gather(side []molecules, more molecules) []molecules {
	b.charge(1 + len(side)/8)
	if i := slices.IndexFunc(side, func(m molecules) bool { return m.state == more.state }); i >= 0 {
		side[i].count += more.count
		return side
	}
	return append(side, more)
}

// react adds an event with the reaction's propensity a and net change ν. In the chemical Langevin
// equation it adds ν a dt + ν √a dW to the equations instead (Gillespie, "The chemical Langevin
// equation"). A count can then stray below 0, where the propensities see it as 0.
func (b *builder) react(s *syntax.Statement, reactants, products []molecules, law *syntax.Expr, inner *scope) {
	g, rate := b.g, b.checkRate(b.scalar(law, inner), law.Range)
	if s.OnArrow && reactants != nil && rate.Depends&expr.OnVar != 0 {
		b.Fail(law.Range, "ambiguous", b.Quote(law.Range)+" depends on the state, so it could be the whole propensity, or a factor of mass action.",
			"Write it after the products, with `at rate` for the first or `with constant` for the second.")
	}
	net := slices.Clone(products)
	for _, m := range reactants {
		if net = b.gather(net, molecules{m.state, -m.count}); s.MassAction {
			rate = b.timesChoices(rate, m, s.Range)
		}
	}
	if b.langevin == nil {
		e := model.Event{Rate: rate}
		for _, m := range net {
			state := &b.Model.States[m.state]
			state.Count = state.JumpOnly
			e.Changes = append(e.Changes, model.Change{State: m.state, Value: g.Add(g.Var(m.state), g.Const(float64(m.count)))})
		}
		b.addEvent(s, e)
		return
	}
	b.propensities = append(b.propensities, propensity{s.Name, rate})
	dW := b.noise("reaction", []int{len(b.propensities)}, s.Range)
	root := g.Sqrt(g.Max(rate, g.Const(0)))
	for _, m := range net {
		if state := &b.Model.States[m.state]; m.count != 0 {
			state.Positive, state.JumpOnly = state.Positive || state.JumpOnly, false
			own := &b.rates[m.state].terms
			b.charge(8)
			*own = append(*own, term{coefficient: g.Scale(float64(m.count), rate)}, term{noise: dW, coefficient: g.Scale(float64(m.count), root)})
		}
	}
}

// propensity is the rate of a reaction that has become a term of the chemical Langevin equation.
type propensity struct {
	name string
	rate *expr.Node
}

// timesChoices multiplies a rate by the number of ways to choose the molecules: X (X − 1)/2 for 2 X.
func (b *builder) timesChoices(rate *expr.Node, m molecules, at syntax.Range) *expr.Node {
	if m.count > MaxOrder {
		b.Fail(at, "limit", fmt.Sprintf("Mass action has a limit of %d molecules of one species.", MaxOrder), "Write the propensity out, after `at rate`.")
	}
	factorial := 1
	for k := range m.count {
		rate, factorial = b.g.Mul(rate, b.g.Sub(b.g.Var(m.state), b.g.Const(float64(k)))), factorial*(k+1)
	}
	return b.g.Div(rate, b.g.Const(float64(factorial)))
}

func (b *builder) checkLangevin() {
	switch {
	case b.langevin == nil:
	case b.propensities == nil:
		b.Fail(b.langevin.Range, "no-reactions", "This line turns reactions into their chemical Langevin equation, and the model has none.",
			"Remove it, or add one, as in `0 -> X at rate 4`.")
	case b.isStratonovich():
		b.Fail(b.langevin.Range, "ambiguous", "The chemical Langevin equation is an Itô equation, and the model asks for Stratonovich's reading.",
			"Write the other equations in Itô form.")
	}
}
