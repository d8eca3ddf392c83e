package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// mean returns E f, or NaN, for an f of the current blocks' variables. It multiplies f out,
// so that each term falls into factors that are independent and have few variables.
func (d *deriver) mean(f *expr.Node) float64 {
	terms := d.expand(f, map[*expr.Node][]term{})
	if terms == nil {
		return d.integrate(f)
	}
	sum, size := 0.0, 0.0
	for _, t := range terms {
		value := t.coefficient
		groups := d.independent(t.factors)
		// Terms that are odd in a momentum are many, and each would cost a quadrature.
		if len(d.current.variances) > 0 && slices.ContainsFunc(groups, func(group []*expr.Node) bool {
			return d.owners(group[0])[0].grid == nil && d.meanOfProduct(group) == 0
		}) {
			continue
		}
		for _, group := range groups {
			value *= d.meanOfProduct(group)
		}
		if sum, size = sum+value, size+math.Abs(value); math.IsNaN(sum) {
			return sum
		}
	}
	return snapped(sum, 1e-13*size)
}

// snapped returns 0 for a value that is no larger than its own error.
func snapped(value, noise float64) float64 {
	if math.Abs(value) <= noise {
		return 0
	}
	return value
}

// term is a number times a product of nodes.
type term struct {
	coefficient float64
	factors     []*expr.Node
}

const (
	mostTerms   = 4000
	mostFactors = 10
)

// expand writes f as a sum of terms, or returns nil if there would be too many. It leaves
// whole whatever depends on one grid alone, or is affine in one Gaussian block.
func (d *deriver) expand(f *expr.Node, done map[*expr.Node][]term) (terms []term) {
	if terms, seen := done[f]; seen {
		return terms
	}
	defer func() { done[f] = terms }()
	owners := d.owners(f)
	whole := []term{{1, []*expr.Node{f}}}
	switch {
	case f.Op == expr.Const:
		return []term{{coefficient: f.Value}}
	case len(owners) == 1 && (owners[0].grid != nil && len(expr.Vars(f)) == 1 || owners[0].grid == nil && d.degree(f) == 1):
		return whole
	case len(owners) == 1 && owners[0].grid != nil && f.Op != expr.Add && f.Op != expr.Sub:
		return whole
	case len(done) > 4*mostTerms:
		return nil
	}
	done[f] = nil // counted from now, which also bounds the depth
	g := d.Graph
	switch f.Op {
	case expr.Add, expr.Sub:
		a, b := d.expand(f.A, done), d.expand(f.B, done)
		if f.Op == expr.Sub {
			b = multiply(b, []term{{coefficient: -1}})
		}
		if a == nil || b == nil || len(a)+len(b) > mostTerms {
			return nil
		}
		return slices.Concat(a, b)
	case expr.Neg:
		return multiply(d.expand(f.A, done), []term{{coefficient: -1}})
	case expr.Mul:
		return multiply(d.expand(f.A, done), d.expand(f.B, done))
	case expr.Div:
		if !f.A.Is(1) {
			return multiply(d.expand(f.A, done), d.expand(g.Div(g.Const(1), f.B), done))
		}
	}
	return whole
}

func multiply(a, b []term) (products []term) {
	if len(a)*len(b) > mostTerms {
		return nil
	}
	for _, s := range a {
		for _, t := range b {
			if len(s.factors)+len(t.factors) > 4*mostFactors {
				return nil
			}
			products = append(products, term{s.coefficient * t.coefficient, slices.Concat(s.factors, t.factors)})
		}
	}
	return products
}

// independent sorts factors into groups that share no block.
func (d *deriver) independent(factors []*expr.Node) (groups [][]*expr.Node) {
	for _, indices := range connected(len(factors), func(i int) []*block { return d.owners(factors[i]) }) {
		groups = append(groups, numeric.Pick(factors, indices))
	}
	return groups
}

func (d *deriver) meanOfProduct(factors []*expr.Node) float64 {
	slices.SortFunc(factors, func(a, b *expr.Node) int { return a.ID - b.ID })
	product := d.Graph.Reduce(expr.Mul, factors)
	if value, known := d.means[product]; known {
		return value
	}
	owners := d.owners(product)
	affine := !slices.ContainsFunc(factors, func(f *expr.Node) bool { return d.degree(f) != 1 })
	if len(owners) == 1 && owners[0].grid == nil && affine && len(factors) <= mostFactors {
		d.work -= 1 << (2 * len(factors))
		if d.means[product] = math.NaN(); d.work > 0 {
			d.means[product] = d.joint(owners[0], factors).moment(upTo(len(factors)))
		}
	} else {
		d.means[product] = d.integrate(product)
	}
	return d.means[product]
}

// The roughness allowed to a piece of an integral, relative to E|f|, by the number of
// variables. Across a jump the error is of that size; otherwise it is far smaller.
var (
	roughTolerance  = [mostAxes + 1]float64{1: 1e-11, 2: 1e-7, 3: 1e-6}
	smoothTolerance = [mostAxes + 1]float64{1: 1e-11, 2: 2e-5, 3: 1e-3}
)

// integrate returns E f by quadrature, or NaN.
func (d *deriver) integrate(f *expr.Node) float64 {
	var grids []*grid
	for _, b := range d.owners(f) {
		if b.grid != nil {
			grids = append(grids, b.grid.of(expr.Vars(f)))
			continue
		}
		var normals []*grid
		if f, normals = d.whiten(f, b); f == nil {
			return math.NaN()
		}
		grids = append(grids, normals...)
	}
	grids = slices.DeleteFunc(grids, func(g *grid) bool { return len(g.axes) == 0 })
	axes := 0
	for _, g := range grids {
		axes += len(g.axes)
	}
	if axes == 0 {
		return d.evaluate(f)[0]
	}
	if axes > mostAxes {
		return math.NaN()
	}
	for i := range grids {
		if len(grids) > 1 {
			grids[i] = grids[i].core()
		}
	}

	g, unchecked := d.Graph, accuracy{absolute: math.Inf(1)}
	run := func(f *expr.Node, negligible float64, want accuracy) float64 {
		return (&expectation{d.compile(f), d.x, negligible}).over(grids, 1, want)
	}
	size := run(g.Abs(f), math.Inf(1), unchecked)
	switches := d.switches(f)
	if size == 0 && len(switches) > 1 {
		size = 1e-3 // perhaps a band that lies between the nodes
	}
	if !(size > 0 && numeric.Finite(size)) {
		return math.NaN()
	}
	want := accuracy{absolute: roughTolerance[axes] * size, halvings: 45}
	negligible := 100 * want.absolute
	if degree := numeric.Degree(f); axes > 1 && degree >= 0 && degree <= 4 {
		want = unchecked // the grid's own rule is accurate for these
	} else if len(switches) == 0 {
		want.absolute = smoothTolerance[axes] * size
	}
	if len(switches) < 2 {
		return snapped(run(f, negligible, want), negligible/10)
	}
	// Two switches can open and close a narrow band. Adding a jump at each makes the
	// quadrature look for them.
	for i, condition := range switches {
		switches[i] = g.Scale(size/float64(i+1), g.Indicator(condition))
	}
	jumps := g.Sum(switches...)
	value := run(g.Add(f, jumps), 10*negligible, want) - run(jumps, 10*negligible, want)
	return snapped(value, negligible/10)
}

// switches returns the conditions at which f changes formula.
func (d *deriver) switches(f *expr.Node) (conditions []*expr.Node) {
	expr.Walk([]*expr.Node{f}, nil, func(n *expr.Node) {
		switch n.Op {
		case expr.Lt, expr.Le:
			conditions = append(conditions, n)
		case expr.Abs, expr.Floor:
			conditions = append(conditions, d.Graph.Lt(n.A, d.Graph.Const(0)))
		case expr.Min, expr.Max:
			conditions = append(conditions, d.Graph.Lt(n.A, n.B))
		case expr.Call:
			if n.Func.Rough {
				conditions = append(conditions, d.Graph.Lt(n.A, n.B))
			}
		}
	})
	return conditions
}
