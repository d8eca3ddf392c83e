package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// gaussian is a normal law for the states of a block, in their order.
type gaussian struct {
	mean       []float64
	covariance numeric.Matrix
}

// The Lyapunov equation costs the cube of the number of coupled states.
const mostLinear = 128

// linear returns the law of a stable system with an affine drift and constant noise.
func (d *deriver) linear(states []int) *law {
	if len(states) > mostLinear || slices.ContainsFunc(states, func(i int) bool { return !d.Domain[i].Whole() }) {
		return nil
	}
	a, c := numeric.Affine(d.Graph, numeric.Pick(d.drift, states), states, d.sizes)
	if a == nil {
		return nil
	}
	q := numeric.NewMatrix(len(states), 0)
	for i, row := range states {
		for j, column := range states {
			entry := d.Covariance(row, column)
			if entry.Op != expr.Const {
				return nil
			}
			q[i][j] = entry.Value / (d.sizes[row] * d.sizes[column])
		}
	}
	b := d.normalBlock(states, a, c, numeric.SolveLyapunov(a, q))
	if b == nil {
		return nil
	}
	return &law{basis: "the Lyapunov equation of a linear system", blocks: []*block{b}}
}

// normalBlock returns the block whose mean solves A y + c = 0. All is in natural units.
func (d *deriver) normalBlock(states []int, a numeric.Matrix, c []float64, covariance numeric.Matrix) *block {
	inverse := a.Inverse()
	if inverse == nil || covariance == nil {
		return nil
	}
	mean := inverse.Apply(c)
	for i, row := range states {
		mean[i] *= -d.sizes[row]
		for j, column := range states {
			covariance[i][j] *= d.sizes[row] * d.sizes[column]
		}
	}
	return &block{states: states, gaussian: &gaussian{mean, covariance}}
}

// joint returns the law of some affine functions of a Gaussian block's states.
func (d *deriver) joint(b *block, forms []*expr.Node) gaussian {
	for i, state := range b.states {
		d.x[state] = b.mean[i]
	}
	law := gaussian{slices.Clone(d.evaluate(forms...)), numeric.NewMatrix(len(forms), 0)}
	gradients := make([][]expr.Partial, len(forms))
	for i, form := range forms {
		gradients[i] = d.Graph.Gradient(form)
		for j := range i + 1 {
			for _, u := range gradients[i] {
				row := b.covariance[slices.Index(b.states, u.Var)]
				for _, v := range gradients[j] {
					law.covariance[i][j] += u.Value.Value * v.Value.Value * row[slices.Index(b.states, v.Var)]
				}
			}
			d.work -= 10 * len(gradients[i]) * len(gradients[j])
			law.covariance[j][i] = law.covariance[i][j]
		}
	}
	return law
}

// moment returns the mean of the product of some coordinates, by Stein's lemma.
func (law gaussian) moment(factors []int) float64 {
	if len(factors) == 0 {
		return 1
	}
	first, rest := factors[0], factors[1:]
	sum := 0.0
	if law.mean[first] != 0 {
		sum = law.mean[first] * law.moment(rest)
	}
	for k, other := range rest {
		sum += law.covariance[first][other] * law.moment(slices.Delete(slices.Clone(rest), k, k+1))
	}
	return sum
}

// whiten rewrites f, where it depends on a Gaussian block, in independent standard normal
// variables, and returns their grids. There are as few as f has affine parts, so
// sin(x + y + z) needs one. They take over the indices of the block's states.
func (d *deriver) whiten(f *expr.Node, b *block) (*expr.Node, []*grid) {
	g := d.Graph
	var forms []*expr.Node
	expr.Walk([]*expr.Node{f}, func(n *expr.Node) bool {
		owners := d.owners(n)
		if !slices.Contains(owners, b) {
			return true
		}
		affine := len(owners) == 1 && !n.IsCondition() && d.degree(n) == 1
		if affine && !slices.Contains(forms, n) {
			forms = append(forms, n)
		}
		return affine
	}, func(*expr.Node) {})
	if len(forms) > mostLinear {
		return nil, nil
	}
	law := d.joint(b, forms)
	root := law.covariance.Cholesky()
	var grids []*grid
	images := map[*expr.Node]*expr.Node{}
	for i, form := range forms {
		images[form] = g.Const(law.mean[i])
	}
	for j := range root {
		if root[j][j] == 0 {
			continue
		}
		if len(grids) == min(len(b.states), mostAxes) {
			return nil, nil
		}
		state := b.states[len(grids)]
		grids = append(grids, standardNormal(state))
		for i, form := range forms {
			images[form] = g.Add(images[form], g.Scale(root[i][j], g.Var(state)))
		}
	}
	if root == nil {
		return nil, nil
	}
	return g.Rewrite([]*expr.Node{f}, func(original, rebuilt *expr.Node) *expr.Node {
		if image := images[original]; image != nil {
			return image
		}
		return rebuilt
	})[0], grids
}

func standardNormal(state int) *grid {
	c := chart{state: state, at: func(u float64) (float64, float64) { return u, 1 }, reach: panel{-reachOut, reachOut}}
	a := newAxis(c, c.firstPanels([]float64{1, 2, 3, 4, 5, 5.75, 6.5, 7.25, 8, 8.5, 9, 10, 11, 12, 13, 14, 15, 16}))
	g := &grid{axes: []*axis{a}}
	for _, z := range a.places {
		g.density = append(g.density, normalDensity(z))
	}
	return g
}

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// addNormal adds to masses a weight times the share of a normal law in each bin.
func addNormal(masses, edges []float64, weight, mean, deviation float64) {
	// The tail beyond an edge, signed, keeps its digits on both sides of the mean.
	tail := func(edge float64) float64 {
		return math.Copysign(math.Erfc(math.Abs(edge-mean)/(math.Sqrt2*deviation))/2, edge-mean)
	}
	lower := tail(edges[0])
	for bin := range masses {
		upper := tail(edges[bin+1])
		share := lower - upper
		if math.Signbit(lower) != math.Signbit(upper) {
			share++
		}
		masses[bin] += weight * share
		lower = upper
	}
}

// masses returns the mass of each bin, for one coordinate or two. It is nil if the law has
// no density, or is a needle beside the bins.
func (law gaussian) masses(edges [][]float64) []float64 {
	root := law.covariance.Cholesky()
	if root == nil || root[0][0] == 0 {
		return nil
	}
	bins := len(edges[0]) - 1
	if len(edges) == 1 {
		masses := make([]float64, bins)
		addNormal(masses, edges[0], 1, law.mean[0], root[0][0])
		return masses
	}
	// Across the first coordinate's bin, integrate the conditional law of the second.
	r, columns := gauss(), len(edges[1])-1
	step := 4 * root[1][1] / math.Hypot(root[1][0], root[1][1])
	if !(step > 0.02) {
		return nil
	}
	masses := make([]float64, bins*columns)
	standard := func(x float64) float64 { return min(max((x-law.mean[0])/root[0][0], -9), 9) }
	for bin := range bins {
		for from, to := standard(edges[0][bin]), standard(edges[0][bin+1]); from < to; from += step {
			piece := panel{from, min(from+step, to)}
			for i, t := range r.nodes {
				z := piece.at(t)
				addNormal(masses[bin*columns:][:columns], edges[1], piece.half()*r.weights[i]*normalDensity(z), law.mean[1]+root[1][0]*z, root[1][1])
			}
		}
	}
	return masses
}
