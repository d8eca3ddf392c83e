package scheme

import (
	"maps"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// CoarsestGrain is the most of a feature's squared room that the noise of a coarse step may use,
// and of its room that the drift may. It then takes four standard deviations to skip one.
const CoarsestGrain = 0.25

// Feature is a place where the coefficients change over a distance far below the states'
// spreads: a thin wall, a pole, a jump, or the edge of a root. Steps shrink as they come near
// its argument's zero, so that none can skip it. The shrinking is a factor on γ_n, so the scheme
// is that of the same process on another clock, and weights by step leave its law as it was.
type Feature struct {
	Argument *expr.Node
	// Width is the range of the argument over which a smooth feature acts, and 0 for a sharp one.
	Width float64
	// Finest bounds the factor by which the noise shortens a step.
	Finest float64
	// Pole says that the drift is infinite at the zero. It may then shorten a step without bound, so
	// that it never moves the state further than the finest step's noise does.
	Pole bool
	// Repels says that it points away from the zero, and that a step that would cross is not taken.
	Repels bool
}

// Rates returns how fast the noise and the drift use up the room that the argument has.
func (f Feature) Rates(m *model.Model) (noise, drift *expr.Node) {
	g := m.Graph
	// Half the distance leaves four standard deviations to spare at the coarsest grain. The least
	// width keeps 0/0 away.
	part := 0.5
	if f.Width > 0 && numeric.Degree(f.Argument) == 2 { // as in a Gaussian, where half the distance changes the argument twice as much
		part = 1
	}
	room := g.Add(g.Scale(part, g.Abs(f.Argument)), g.Const(max(f.Width, 1e-150)))
	perRoom := g.Div(g.Const(1), room)
	return g.Mul(g.Mul(variance(m, f.Argument), perRoom), perRoom), g.Mul(g.Abs(m.Flow().Generator(f.Argument)), perRoom)
}

// variance returns |σᵀ∇f|², the rate at which the noise spreads f.
func variance(m *model.Model, f *expr.Node) *expr.Node {
	g, parts := m.Graph, map[int][]*expr.Node{}
	for _, partial := range g.Gradient(f) {
		for _, term := range m.States[partial.Var].Noise {
			parts[term.Source] = append(parts[term.Source], g.Mul(partial.Value, term.Coefficient))
		}
	}
	var column []*expr.Node
	for _, source := range slices.Sorted(maps.Keys(parts)) {
		column = append(column, g.Sum(parts[source]...))
	}
	return g.Dot(column, column)
}

// Slowdown returns the factor by which features shorten a step, given γ0 over the grain.
func Slowdown(m *model.Model, features []Feature, time *expr.Node) *expr.Node {
	g := m.Graph
	factors := []*expr.Node{g.Const(1)}
	for _, f := range features {
		noise, drift := f.Rates(m)
		if f.Pole {
			inside := g.Sqrt(g.Mul(g.Scale(1/f.Finest, time), noise)) // the finest step's reach, over the room
			factors = append(factors, g.Min(g.Mul(time, noise), g.Const(f.Finest)), g.Div(g.Mul(time, drift), g.Add(g.Const(1), inside)))
		} else {
			factors = append(factors, g.Min(g.Mul(time, g.Max(noise, drift)), g.Const(f.Finest)))
		}
	}
	return g.Reduce(expr.Max, factors)
}

// refine shortens γ_n near the features.
func (b *builder) refine() {
	if len(b.options.Features) > 0 {
		time := b.Div(b.knob(knobGamma0), b.knob(knobGrain))
		b.gamma = b.Div(b.gamma, b.here(Slowdown(b.model, b.options.Features, time))[0])
	}
}

// fenced returns the next state, or the current one if a pole that repels lies between them.
// The solution never crosses, and the steps there are so short that few try.
func (b *builder) fenced(next []*expr.Node) []*expr.Node {
	var arguments, crossings []*expr.Node
	for _, f := range b.options.Features {
		if f.Repels {
			arguments = append(arguments, f.Argument)
		}
	}
	if len(arguments) == 0 {
		return next
	}
	before := b.here(arguments...)
	for k, after := range b.at(arguments, entries(next), b.t) {
		crossings = append(crossings, b.Le(b.Mul(before[k], after), b.Const(0)))
	}
	crossed, kept := b.Reduce(expr.Or, crossings), make([]*expr.Node, len(next))
	for i := range next {
		kept[i] = b.Select(crossed, b.x[i], next[i])
	}
	return kept
}
