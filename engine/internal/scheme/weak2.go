package scheme

import (
	"maps"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
)

// Weak2 is the explicit step of weak order two.
var Weak2 = &Method{
	Name: "weak2", Title: "Adaptive, weak order 2", Order: 2, FourthMoment: true, Trapezoid: true, Capped: true, move: weak2Move,
	Summary: "The paper's schedule and cap with a step of weak order two, weighted by the steps taken.",
}

// weak2Move is Platen's explicit scheme of weak order two for Itô equations. The drift
// takes a Heun step. Where σ varies, the terms of the Itô–Taylor expansion that Heun lacks
// are supplied by differences of σ over distances of order √h. Differences stay bounded
// where derivatives do not, as with √u at 0. With additive noise they vanish from the graph.
func weak2Move(b *builder) []*expr.Node {
	next := heunMove(b)
	for i, terms := range b.noiseCorrections() {
		next[i] = b.Add(next[i], b.Mul(b.Scale(0.25, b.root), b.Sum(terms...)))
	}
	return next
}

// PlainNoise is Weak2 without the terms that a varying σ adds, and so of order one.
var PlainNoise = &Method{Name: "plain-noise", Order: 1, Trapezoid: true, move: heunMove}

func heunMove(b *builder) []*expr.Node {
	poles, scaled := withPoles(b.model), slices.ContainsFunc(b.options.Caps, Cap.scaled)
	kicked := b.plus(b.x, b.kicks(b.x))
	guess := b.shifted(kicked, b.h, b.drift)
	next := make([]*expr.Node, len(guess))
	for i, ahead := range b.at(b.model.Drift(), entries(guess), b.Add(b.t, b.h)) {
		correction := b.Mul(b.Scale(0.5, b.h), b.Sub(b.mirrored(i, guess[i], ahead), b.drift[i]))
		if scaled && (poles[b.model.States[i].Drift] || len(b.options.Features) > 0) {
			correction = b.restrain(i, correction)
		}
		next[i] = b.Add(guess[i], correction)
	}
	return next
}

// mirrored reverses the drift of a state that is beyond a wall. The reflected process is the
// fold of a free one whose drift is so extended, and following that one has less bias.
func (b *builder) mirrored(i int, y, drift *expr.Node) *expr.Node {
	if b.truncated(i) {
		return drift
	}
	beyond := b.Bool(false)
	if low := b.model.States[i].Low; low != nil {
		beyond = b.Lt(y, low)
	}
	if high := b.model.States[i].High; high != nil {
		beyond = b.Or(beyond, b.Lt(high, y))
	}
	return b.Select(beyond, b.Neg(drift), drift)
}

// restrain bounds Heun's correction by what the scaled cap allows a step. The cap is chosen
// before the noise, so it cannot keep the guess away from a pole of the drift, or out of a steep wall.
func (b *builder) restrain(i int, correction *expr.Node) *expr.Node {
	bound := b.Mul(b.knob(knobDelta), b.room(i))
	return b.Max(b.Min(correction, bound), b.Neg(bound))
}

// withPoles finds the nodes of the drift that may be unbounded at a finite state.
func withPoles(m *model.Model) map[*expr.Node]bool {
	poles := map[*expr.Node]bool{}
	expr.Walk(m.Drift(), (*expr.Node).Uniform, func(n *expr.Node) {
		poles[n] = poles[n.A] || poles[n.B] || poles[n.C] || n.Op == expr.Div && !n.B.Uniform() ||
			n.Op == expr.Call && (n.Func.Domain != "" || n.Func.Name == "tan")
	})
	return poles
}

func coefficientsOf(column []model.Entry) []*expr.Node {
	nodes := make([]*expr.Node, len(column))
	for k, entry := range column {
		nodes[k] = entry.Coefficient
	}
	return nodes
}

// noiseCorrections returns, by state, the terms that √h/4 multiplies. With σ_j the columns
// of σ, and D± the change in σ_j on moving by ±√h σ_r (and by h b in time h, if r = j),
// each pair j, r gives (D₊ + D₋) U_j + (D₊ − D₋)(U_j U_r + V_rj).
func (b *builder) noiseCorrections() [][]*expr.Node {
	terms := make([][]*expr.Node, len(b.x))
	columns := b.model.Columns()
	current := make([][]*expr.Node, len(columns))
	for j, column := range columns {
		current[j] = b.here(coefficientsOf(column)...)
	}
	areas := areas{builder: b, variates: map[int]*expr.Node{}}
	for j, column := range columns {
		varying := coefficientsOf(column)
		sources := map[int]bool{j: true} // j, and the noises that move what σ_j reads
		for _, i := range expr.Vars(varying...) {
			for _, term := range b.model.States[i].Noise {
				sources[term.Source] = true
			}
		}
		for _, r := range slices.Sorted(maps.Keys(sources)) {
			up := b.probe(varying, columns[r], current[r], b.root, r == j)
			down := b.probe(varying, columns[r], current[r], b.Neg(b.root), r == j)
			for k, entry := range column {
				even := b.Add(b.Sub(up[k], current[j][k]), b.Sub(down[k], current[j][k]))
				terms[entry.State] = append(terms[entry.State], b.Mul(even, b.Noise(j)))
				if up[k] != down[k] {
					iterated := b.Add(b.Mul(b.Noise(j), b.Noise(r)), areas.between(r, j))
					terms[entry.State] = append(terms[entry.State], b.Mul(b.Sub(up[k], down[k]), iterated))
				}
			}
		}
	}
	return terms
}

// probe evaluates nodes after a move along a column of σ, and a step of the drift if asked.
func (b *builder) probe(nodes []*expr.Node, column []model.Entry, values []*expr.Node, by *expr.Node, drifting bool) []*expr.Node {
	t := b.t
	if drifting {
		t = b.Add(t, b.h)
	}
	return b.at(nodes, func(i int) *expr.Node {
		y := b.x[i]
		if drifting {
			y = b.Add(y, b.Mul(b.h, b.drift[i]))
		}
		if k, found := slices.BinarySearchFunc(column, i, func(e model.Entry, i int) int { return e.State - i }); found {
			y = b.Add(y, b.Mul(by, values[k]))
		}
		return y
	}, t)
}

// areas stands in for the Lévy areas of noises that do not commute. Weak order two needs
// only that V_rj = −V_jr be uncorrelated with unit variance, so products of one more
// variate for each noise will do, and the first of those may be 1.
type areas struct {
	*builder
	variates map[int]*expr.Node
}

func (a areas) between(r, j int) *expr.Node {
	if r == j {
		return a.Const(-1)
	}
	product := a.Mul(a.variate(r), a.variate(j))
	if r > j {
		return a.Neg(product)
	}
	return product
}

func (a areas) variate(source int) *expr.Node {
	switch {
	case len(a.variates) == 0:
		a.variates[source] = a.Const(1)
	case a.variates[source] == nil:
		a.variates[source] = a.Noise(a.program.Noises)
		a.program.Noises++
	}
	return a.variates[source]
}
