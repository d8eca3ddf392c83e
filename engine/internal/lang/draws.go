package lang

import (
	"fmt"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// draw is one call of normal, uniform or exponential. Until an event numbers its own draws,
// expr.Noise(k) stands for the k-th of the whole text.
type draw struct {
	law model.Draw
	at  syntax.Range
}

// draw expands a random number as a function of a standard variate, with one for each entry.
func (b *builder) draw(e *syntax.Expr, s *scope) value {
	law, arity := model.Normal, 2
	switch e.Name {
	case "uniform":
		law = model.Uniform
	case "exponential":
		law, arity = model.Exponential, 1
	}
	b.checkArity(e, e.Name, arity, arity)
	arguments := b.evalAll(e.Args, s)
	b.oldest = 0 // each term of a sum has its own draw, so the value must not be kept as an invariant
	return b.elementwise(e.Range, arguments, func(n []*expr.Node) *expr.Node {
		z, origin, scale := b.g.Noise(len(b.draws)), n[0], n[arity-1]
		b.draws = append(b.draws, draw{law, e.Range})
		switch law {
		case model.Uniform:
			scale = b.g.Sub(n[1], n[0])
		case model.Exponential:
			origin = b.g.Const(0)
		}
		if scale.Uniform() && b.number(scale) < 0 {
			b.Fail(e.Range, "range", fmt.Sprintf("The spread of %s is %v.", b.Quote(e.Range), b.number(scale)),
				"Write normal(mean, sd), uniform(low, high) or exponential(mean). For a jump downwards, subtract the draw.")
		}
		return b.g.Add(origin, b.g.Mul(scale, z))
	})
}

// certain checks that a node holds no draw.
func (b *builder) certain(n *expr.Node, at syntax.Range) *expr.Node {
	if n == nil || n.Depends&expr.OnNoise == 0 {
		return n
	}
	for n.Op != expr.Noise {
		for _, operand := range n.Operands() {
			if operand != nil && operand.Depends&expr.OnNoise != 0 {
				n = operand
			}
		}
	}
	drawn := b.draws[n.Index].at
	if at == (syntax.Range{}) {
		at = drawn
	}
	b.Fail(at, "draw", b.Quote(drawn)+" is a random draw, which only an event's assignments or a factor of dN can use.",
		"Write continuous noise as dW, or as xi in an equation for x'.")
	return nil
}

// numberDraws gives an event its own list of draws, in the order in which its changes use them.
func (b *builder) numberDraws(e *model.Event, at syntax.Range) {
	values, random := make([]*expr.Node, len(e.Changes)), false
	for i, c := range e.Changes {
		values[i], random = c.Value, random || c.Value.Depends&expr.OnNoise != 0
	}
	if !random {
		return
	}
	own := map[*expr.Node]*expr.Node{}
	expr.Walk(values, func(n *expr.Node) bool { return n.Depends&expr.OnNoise == 0 }, func(n *expr.Node) {
		if n.Op == expr.Noise {
			own[n], e.Draws = b.g.Noise(len(e.Draws)), append(e.Draws, b.draws[n.Index].law)
		}
	})
	if len(e.Draws) > MaxDraws {
		b.Fail(at, "limit", "This event has more than the limit of "+syntax.Count(MaxDraws)+" draws.", "Use smaller sizes.")
	}
	changed := b.fill(len(values), 1, func(i, _ int) entry { return entry{plain: values[i]} })
	for i, renumbered := range b.substitute(changed, own, at).entries {
		e.Changes[i].Value = renumbered.plain
	}
}
