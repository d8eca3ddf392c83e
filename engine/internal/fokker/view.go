package fokker

import (
	"math"
	"slices"

	"ergolab/engine/internal/exact"
)

// Binned returns the mean density in each bin of a view of one state or both, with the first axis varying fastest.
func (d *Density) Binned(view []exact.Axis) []float64 {
	// A state that is not in the view has one bin, which holds all of it.
	points := [2][]binPoint{d.grid[0].binPoints(nil, 0), d.grid[1].binPoints(nil, 0)}
	bins, volume := 1, 1.0
	for _, a := range view {
		k := slices.Index(d.states, a.State)
		points[k] = d.grid[k].binPoints(&a, bins)
		bins, volume = bins*a.Bins, volume*(a.High-a.Low)/float64(a.Bins)
	}
	density := make([]float64, bins)
	for _, b := range points[1] {
		for _, a := range points[0] {
			density[a.offset+b.offset] += a.weight * b.weight * d.through(&[2]stencil{a.stencil, b.stencil}) / volume
		}
	}
	for i := range density {
		density[i] = max(density[i], 0)
	}
	return density
}

// binPoint is a point of the midpoint rule along one axis, with its bin's offset in the result.
type binPoint struct {
	stencil stencil
	weight  float64
	offset  int
}

func (a *axis) binPoints(bins *exact.Axis, stride int) (points []binPoint) {
	end := float64(a.cells) - 0.5
	if bins == nil {
		for i := range a.cells {
			points = append(points, binPoint{a.stencil(float64(i), 4), 1, 0})
		}
		return points
	}
	edge := func(i int) float64 {
		x := bins.Low + (bins.High-bins.Low)*float64(i)/float64(bins.Bins)
		return min(max(a.u(a.coordinate(x)), -0.5), end)
	}
	for bin := range bins.Bins {
		from, length := edge(bin), edge(bin+1)-edge(bin)
		pieces := math.Ceil(2 * length) // half a cell is short enough for the midpoint rule
		for piece := range int(pieces) {
			points = append(points, binPoint{a.stencil(from+length*(float64(piece)+0.5)/pieces, 4), length / pieces, bin * stride})
		}
	}
	return points
}

func (d *Density) through(s *[2]stencil) float64 {
	p, _ := d.grid.interpolate(d.ratio, s)
	if d.guide == nil {
		return p
	}
	psi, _ := d.grid.interpolate(d.guide, s)
	return p * math.Exp(psi)
}

// Current returns the probability current J at a point, and the size of its two parts, b·p and the flux of
// the noise, which cancel under detailed balance. All are 0 beyond the grid.
func (d *Density) Current(x [2]float64) (current, parts [2]float64) {
	var u, slope vector
	volume := 1.0
	for k := range d.states {
		a := &d.grid[k]
		if u[k] = a.u(a.coordinate(x[k])); !(u[k] >= -0.5 && u[k] <= float64(a.cells)-0.5) {
			return current, parts
		}
		_, slope[k], _ = a.place(u[k])
		volume *= slope[k]
	}
	c := d.onGrid(&d.grid, u)
	p, gradient := d.at(u)
	for k := range d.states {
		carried, spread := c.velocity[k]*p, c.diffusion[k][0]*gradient[0]+c.diffusion[k][1]*gradient[1]
		current[k], parts[k] = (carried-spread)*slope[k]/volume, (math.Abs(carried)+math.Abs(spread))*slope[k]/volume
	}
	return current, parts
}

// Range returns the values of the kth state between which all but a share of the law lies.
func (d *Density) Range(k int, share float64) (low, high float64) {
	masses, below := d.marginal(k), 0.0
	first, last := 0, 0
	for i, mass := range masses {
		if below < share/2 {
			first = i
		}
		if below < 1-share/2 {
			last = i
		}
		below += mass
	}
	low, _, _ = d.grid[k].place(float64(first) - 0.5)
	high, _, _ = d.grid[k].place(float64(last) + 0.5)
	return low, high
}
