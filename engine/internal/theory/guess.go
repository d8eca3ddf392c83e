package theory

import (
	"math"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// guess is a Lyapunov function to try on a model that gives none.
type guess struct {
	function    *expr.Node
	description string
}

// guesses returns the functions worth trying, the plainest first.
func (c *checker) guesses() []guess {
	guesses := []guess{c.squaredNorm()}
	for _, next := range []guess{c.tiltedEnergy(), c.linearForm()} {
		if next.function != nil {
			guesses = append(guesses, next)
		}
	}
	return guesses
}

// squaredNorm returns |x|² + 1 over the unbounded states. States of like size share a unit,
// because unequal weights would spoil the cancelling of terms that conserve energy.
func (c *checker) squaredNorm() guess {
	g := c.g
	var states []int
	mean := 0.0
	for i, a := range c.axes {
		if a.radial {
			states = append(states, i)
			mean += (math.Log10(a.unit) - mean) / float64(len(states))
		}
	}
	var terms []*expr.Node
	var texts []string
	for _, i := range states {
		decades := math.Log10(c.axes[i].unit)
		if math.Abs(decades-mean) < 1.6 {
			decades = mean
		}
		unit, text := 1.0, c.States[i].Name
		if math.Abs(decades) >= 1.6 {
			unit = math.Pow10(int(math.Round(decades)))
			text = "(" + text + "/" + figure(unit) + ")"
		}
		terms, texts = append(terms, g.Scale(1/unit, g.Var(i))), append(texts, text+"²")
	}
	if len(texts) > 4 {
		texts = []string{texts[0], texts[1], "…", texts[len(texts)-1]}
	}
	return guess{g.Add(c.squares(terms), g.Const(1)), "V = " + strings.Join(append(texts, "1"), " + ")}
}

// pairs returns the positions and momenta of a Hamiltonian system, or nil.
func (c *checker) pairs() (q, p []int) {
	if h := c.Hamiltonian; h != nil {
		return h.Q, h.P
	}
	return c.SecondOrder(c.everyState())
}

// tiltedEnergy returns the function of the paper's section 6, H + ½γ⟨q, p⟩ + ¼γ²|q|², with
// the masses and the friction that the system has at the origin.
func (c *checker) tiltedEnergy() guess {
	q, p := c.pairs()
	if q == nil || len(q) > 50 {
		return guess{}
	}
	g, origin := c.g, &expr.Point{Vars: make([]float64, len(c.States))}
	mobility, friction := make([]float64, len(q)), make([]float64, len(q))
	tilt, unit := math.Inf(1), 0.0
	for k := range q {
		mobility[k] = expr.Eval(g.Diff(c.States[q[k]].Drift, g.Var(p[k])), origin)
		friction[k] = -expr.Eval(g.Diff(c.States[p[k]].Drift, g.Var(p[k])), origin)
		if friction[k] > 0 {
			tilt = min(tilt, friction[k]/2)
		}
		unit += mobility[k] * c.axes[p[k]].unit * c.axes[p[k]].unit
	}
	if !numeric.Finite(tilt) || !numeric.Finite(1/unit) || slices.Contains(mobility, 0) {
		return guess{}
	}
	terms := []*expr.Node{c.energy(q, p, mobility)}
	for k, i := range q {
		if c.axes[i].radial {
			terms = append(terms, g.Mul(g.Scale(tilt, g.Var(i)), g.Add(g.Var(p[k]), g.Scale(max(friction[k], tilt)/(2*mobility[k]), g.Var(i)))))
		}
	}
	return guess{g.Scale(1/unit, g.Sum(terms...)), "V = H + ½γ⟨q, p⟩ + ¼γ²|q|², from the energy H and the friction γ, in natural units"}
}

// energy returns H. For plain equations the potential is the work done along the ray from
// the origin, by Gauss's three-point rule, which is exact for forces up to degree 5.
func (c *checker) energy(q, p []int, mobility []float64) *expr.Node {
	if c.Hamiltonian != nil {
		return c.Hamiltonian.Energy
	}
	g := c.g
	var terms, positions []*expr.Node
	for k := range q {
		terms = append(terms, g.Scale(mobility[k]/2, g.Mul(g.Var(p[k]), g.Var(p[k]))))
		positions = append(positions, g.Var(q[k]))
	}
	for _, node := range [][2]float64{{0.5 - math.Sqrt(0.15), 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + math.Sqrt(0.15), 5.0 / 18}} {
		forces := g.Substitute(numeric.Pick(c.Drift(), p), func(leaf *expr.Node) *expr.Node {
			if leaf.Op == expr.Var && slices.Contains(q, leaf.Index) {
				return g.Scale(node[0], leaf)
			}
			return g.Const(0)
		})
		terms = append(terms, g.Scale(-node[1], g.Dot(forces, positions)))
	}
	return g.Sum(terms...)
}

// linearForm returns yᵀPy + 1, with AᵀP + PA = −I in natural units, for a stable linear drift.
func (c *checker) linearForm() guess {
	g, d := c.g, len(c.States)
	if d < 2 || d > 40 {
		return guess{}
	}
	sizes, y := make([]float64, d), make([]*expr.Node, d)
	for i, a := range c.axes {
		sizes[i], y[i] = a.unit, g.Scale(1/a.unit, g.Var(i))
	}
	a, _ := numeric.Affine(g, c.Drift(), c.everyState(), sizes)
	if a == nil {
		return guess{}
	}
	terms := []*expr.Node{g.Const(1)}
	for i, row := range numeric.SolveLyapunov(a.Transpose(), numeric.NewMatrix(d, c.rate)) {
		for j, weight := range row {
			terms = append(terms, g.Scale(weight, g.Mul(y[i], y[j])))
		}
	}
	if len(terms) == 1 {
		return guess{}
	}
	return guess{g.Sum(terms...), "V = xᵀPx + 1, where AᵀP + PA = −I for the drift's matrix A, in natural units"}
}
