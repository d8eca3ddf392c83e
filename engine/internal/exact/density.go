package exact

import (
	"maps"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// density returns the mean density in each bin of a view, under the law in hand, or nil.
func (d *deriver) density(view []Axis) []float64 {
	var states []int
	var edges [][]float64
	volume := 1.0
	for _, a := range slices.Backward(view) { // from here on the last varies fastest
		if !(a.High > a.Low) || a.Bins < 1 || slices.Contains(states, a.State) {
			return nil
		}
		cuts := make([]float64, a.Bins+1)
		for i := range cuts {
			cuts[i] = a.Low + (a.High-a.Low)*float64(i)/float64(a.Bins)
		}
		states, edges = append(states, a.State), append(edges, cuts)
		volume *= (a.High - a.Low) / float64(a.Bins)
	}
	masses := d.masses(states, edges)
	for i, mass := range masses {
		if masses[i] = max(mass, 0) / volume; !numeric.Finite(masses[i]) {
			return nil
		}
	}
	return masses
}

func (d *deriver) masses(states []int, edges [][]float64) []float64 {
	b, variance := d.home[states[0]], d.current.variances[states[0]]
	if len(states) == 2 {
		if !slices.ContainsFunc(d.sources(states[0]), func(b *block) bool { return slices.Contains(d.sources(states[1]), b) }) {
			if product := outer(d.masses(states[:1], edges[:1]), d.masses(states[1:], edges[1:])); len(product) > 0 {
				return product
			}
			return nil
		}
		if variance != nil || d.current.variances[states[1]] != nil {
			return nil
		}
	}
	switch {
	case variance != nil:
		return d.mixture(variance, edges[0])
	case b.grid != nil:
		return b.grid.of(states).masses(edges)
	}
	var forms []*expr.Node
	for _, i := range states {
		forms = append(forms, d.Graph.Var(i))
	}
	return d.joint(b, forms).masses(edges)
}

// sources returns the blocks that a state is made from.
func (d *deriver) sources(state int) []*block {
	if stand := d.current.stands[state]; stand != nil {
		return d.owners(stand)
	}
	return []*block{d.home[state]}
}

// mixture returns the masses of a centred Gaussian whose variance is a function on one
// grid. Nodes whose variances are within 1% are pooled, which errs by about 10⁻⁶.
func (d *deriver) mixture(variance *expr.Node, edges []float64) []float64 {
	masses, owners := make([]float64, len(edges)-1), d.owners(variance)
	if len(owners) == 0 {
		addNormal(masses, edges, 1, 0, math.Sqrt(variance.Value))
		return masses
	}
	if len(owners) > 1 || owners[0].grid == nil {
		return nil
	}
	g, f := owners[0].grid.of(expr.Vars(variance)), d.compile(variance)
	type pool struct{ mass, moment float64 }
	pools := map[float64]pool{}
	for index, weight := range weightsOf(g.axes) {
		mass := weight * g.density[index]
		if mass < 1e-12 {
			continue
		}
		for _, a := range slices.Backward(g.axes) {
			d.x[a.state] = a.places[index%len(a.places)]
			index /= len(a.places)
		}
		v := f(d.x)
		key := math.Round(100 * math.Log(v))
		if !numeric.Finite(key) {
			return nil
		}
		pools[key] = pool{pools[key].mass + mass, pools[key].moment + mass*v}
	}
	for _, key := range slices.Sorted(maps.Keys(pools)) {
		addNormal(masses, edges, pools[key].mass, 0, math.Sqrt(pools[key].moment/pools[key].mass))
	}
	return masses
}
