package theory

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// space is a model's state space, in its natural units.
type space struct {
	*numeric.System
	g       *expr.Graph
	axes    []axis
	rate    float64
	spheres int
}

func newSpace(s *numeric.System) *space {
	var extra []*expr.Node
	if s.Lyapunov != nil {
		extra = append(extra, s.Lyapunov)
	}
	units := s.Units(extra...)
	sizes := units.Sizes
	axes := make([]axis, len(sizes))
	for i, in := range s.Domain {
		switch {
		case in.Bounded():
			axes[i] = axis{in, (in.Low + in.High) / 2, (in.High - in.Low) / 2, false}
		case in.Whole():
			axes[i] = axis{in, 0, sizes[i], true}
		case math.IsInf(in.High, 1):
			axes[i] = axis{in, in.Low, sizes[i], true}
		default:
			axes[i] = axis{in, in.High, sizes[i], true}
		}
	}
	return &space{System: s, g: s.Graph, axes: axes, rate: units.Rate, spheres: leastSpheres + min(units.Octaves, mostSpheres-leastSpheres)}
}

// prepare returns a search over the states, and over any further variables that f has:
// the d of a direction, and then one between 0 and 1.
func (sp *space) prepare(f *expr.Node, limit effort) *search {
	axes, d := slices.Clone(sp.axes), len(sp.axes)
	for _, i := range expr.Vars(f) {
		for len(axes) <= i {
			extra := axis{Interval: numeric.Interval{Low: math.Inf(-1), High: math.Inf(1)}, unit: 1}
			if len(axes) == 2*d {
				extra = axis{Interval: numeric.Interval{High: 1}, origin: 0.5, unit: 0.5}
			}
			axes = append(axes, extra)
		}
	}
	return newSearch(f, axes, sp.spheres, limit)
}

func (sp *space) maximise(f *expr.Node) profile { return sp.prepare(f, ordinary).run(0) }

// everyState returns the indices of all the states.
func (sp *space) everyState() []int {
	all := make([]int, len(sp.States))
	for i := range all {
		all[i] = i
	}
	return all
}

func (sp *space) squares(nodes []*expr.Node) *expr.Node { return sp.g.Dot(nodes, nodes) }

// curvature returns |D²V w| / |w|, for the block of the Hessian that belongs to some
// states. The direction w is d further variables, so its supremum is that of the norm.
func (sp *space) curvature(gradient []*expr.Node, states []int) *expr.Node {
	g, d := sp.g, len(sp.States)
	direction, tangents := make([]*expr.Node, len(states)), map[*expr.Node]*expr.Node{}
	for k, i := range states {
		direction[k] = g.Var(d + i)
		tangents[g.Var(i)] = direction[k]
	}
	image := g.Directional(numeric.Pick(gradient, states), func(leaf *expr.Node) *expr.Node { return tangents[leaf] })
	return g.Sqrt(g.Div(sp.squares(image), sp.squares(direction)))
}

// HessianBound returns sup ‖D²V‖ for the model's Lyapunov function, at its parameters'
// values, to six digits and the same on every host. bounded is false if the norm seems
// to grow without limit, if the model has no V, or if V is too large to differentiate.
func HessianBound(m *model.Model) (bound float64, bounded bool) {
	if m.Lyapunov == nil {
		return 0, false
	}
	err := expr.Bounded(func() {
		sp := newSpace(numeric.Freeze(m))
		p := sp.maximise(sp.curvature(numeric.Slopes(sp.g, sp.Lyapunov, len(sp.States)), sp.everyState()))
		bound, bounded = numeric.Rounded(p.peak.value, 6), p.bounded() && numeric.Finite(p.peak.value)
	})
	return bound, bounded && err == nil
}
