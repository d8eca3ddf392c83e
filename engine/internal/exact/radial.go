package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// sphere is a gradient system that looks the same in every direction: b = g(|x|) x, with
// the same constant noise on each state. However many states it has, k of them and the
// length s of the rest form a gradient system in k + 1, with s^(d−k−1) in its density.
type sphere struct {
	*mechanism
	grids map[int]*grid // by k
}

// radial returns the law of such a system, as a way to project it.
func (d *deriver) radial(states []int) *law {
	variance := d.Covariance(states[0], states[0])
	var sources []int
	for _, i := range states {
		noise := d.States[i].Noise
		if !d.Domain[i].Whole() || len(noise) != 1 || slices.Contains(sources, noise[0].Source) || d.Covariance(i, i) != variance {
			return nil
		}
		sources = append(sources, noise[0].Source)
	}
	if variance.Op != expr.Const {
		return nil
	}
	s := &sphere{d.newMechanism(states), map[int]*grid{}}
	// Jumps would hide from the test below, which compares b with its value on the first axis.
	if len(d.switches(s.g.Sum(numeric.Pick(d.drift, states)...))) > 0 {
		return nil
	}
	pull := s.g.Div(s.onAxis(d.drift[states[0]]), s.length())
	var misses []*expr.Node
	for _, i := range states {
		misses = append(misses, s.g.Abs(s.g.Sub(d.drift[i], s.g.Mul(pull, s.g.Var(i)))))
	}
	if !s.vanishes(s.g.Sum(misses...), s.points) {
		return nil
	}
	return &law{project: s.project}
}

func (s *sphere) length() *expr.Node {
	var x []*expr.Node
	for _, i := range s.states {
		x = append(x, s.g.Var(i))
	}
	return s.g.Sqrt(s.g.Dot(x, x))
}

// zeroed sends to 0 all the states but some.
func (s *sphere) zeroed(kept []int) map[int]*expr.Node {
	stands := map[int]*expr.Node{}
	for _, i := range s.states {
		if !slices.Contains(kept, i) {
			stands[i] = s.g.Const(0)
		}
	}
	return stands
}

// onAxis returns f at the point of the first axis that is as far out as x.
func (s *sphere) onAxis(f *expr.Node) *expr.Node {
	moved := s.zeroed(nil)
	moved[s.states[0]] = s.length()
	return numeric.Replace(s.g, moved, f)[0]
}

// invariant reports whether f sees the states only through polynomials in |x|².
func (s *sphere) invariant(f *expr.Node) bool {
	holds := true
	expr.Walk([]*expr.Node{f}, func(n *expr.Node) bool {
		if !holds || n.Depends == 0 {
			return true
		}
		if n.IsCondition() || numeric.Degree(n, s.states...) < 0 {
			return false
		}
		holds = s.vanishes(s.g.Sub(n, s.onAxis(n)), s.points)
		return true
	}, func(*expr.Node) {})
	return holds
}

// project returns a law that is right for the wanted states, or else for f, which may be
// nil. One other state stands for the length of the rest.
func (s *sphere) project(wanted []int, f *expr.Node) *law {
	if len(wanted) >= mostAxes {
		if f == nil || !s.invariant(f) {
			return nil
		}
		wanted = nil
	}
	k := len(wanted)
	rest := s.states[slices.IndexFunc(s.states, func(i int) bool { return !slices.Contains(wanted, i) })]
	kept := append(slices.Clone(wanted), rest)
	if _, tried := s.grids[k]; !tried {
		g, variance := s.g, s.Covariance(rest, rest).Value
		density := field{direct: func(x []float64) float64 { return float64(len(s.states)-k-1) * math.Log(x[rest]) }}
		var charts []chart
		for n, drift := range numeric.Replace(g, s.zeroed(kept), numeric.Pick(s.drift, kept)...) {
			in := s.Domain[kept[n]]
			if n == k {
				in.Low = 0
			}
			charts = append(charts, newChart(kept[n], in, s.sizes[kept[n]], false))
			density.slopes = append(density.slopes, s.compile(g.Scale(2/variance, drift)))
		}
		s.grids[k] = s.tabulate(density, charts...)
	}
	if s.grids[k] == nil {
		return nil
	}
	table := &grid{density: s.grids[k].density}
	for n, a := range s.grids[k].axes {
		renamed := *a
		renamed.state = kept[n]
		table.axes = append(table.axes, &renamed)
	}
	return &law{basis: "the Gibbs law of a radial gradient system", blocks: []*block{{states: kept, grid: table}}, stands: s.zeroed(kept)}
}
