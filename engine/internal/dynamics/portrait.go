package dynamics

import (
	"math"
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

// Portrait is the drift of a model with one state or two. Its tables hold values at the middles
// of the bins of Axes, with the first varying fastest.
type Portrait struct {
	Axes   []result.Axis `json:"axes"`
	Arrows Arrows        `json:"arrows"`
	// Drift holds a table for each state. Its nullcline is where that is 0.
	Drift       []series     `json:"drift"`
	FixedPoints []FixedPoint `json:"fixed_points"`
	// Landscape is "potential" if the drift is −∇U, "energy" for a damped particle, and otherwise empty.
	Landscape string `json:"landscape"`
	// Height is the table of that function, whose least value is 0, and Levels are some at which to draw it.
	Height series `json:"height"`
	Levels series `json:"levels"`
	// Ceiling is, for one state, the greatest height worth showing. The outer walls would dwarf the barriers.
	Ceiling number `json:"ceiling"`
	// Notes say what the picture leaves out.
	Notes []string `json:"notes"`
}

var (
	// portraitBins is the side of the tables, by the number of states.
	portraitBins  = [3]int{1: 600, 2: 120}
	arrowsPerSide = 17
)

// mostFixedPoints is as many as can be told apart. More than that are usually a whole curve of them.
const mostFixedPoints = 40

// NewPortrait draws the drift over a region, which it widens to take in the start and any fixed points nearby.
func NewPortrait(m *model.Model, r Region) (Portrait, error) {
	f, err := newField(m)
	if err != nil {
		return Portrait{}, err
	}
	r = f.framed(f.withFixedPoints(f.framed(r.hull(f.start(), 0.05))))
	bins := portraitBins[len(r)]
	p := Portrait{Axes: f.axes(r, bins), Drift: make([]series, len(r)), Notes: f.caveats()}
	for _, x := range r.middles(bins) {
		b := f.at(x)
		for k := range r {
			p.Drift[k] = append(p.Drift[k], number(b[k]))
		}
	}
	for _, x := range r.middles(arrowsPerSide) {
		p.Arrows.add(x, f.at(x))
	}
	var gradient func(point) point
	if p.Landscape, gradient = f.landscape(r); gradient != nil {
		heights := integrate(gradient, r.middles(bins), bins)
		if p.Height, p.Levels = result.SeriesOf(heights), levels(heights); p.Levels == nil {
			p.Landscape, p.Height = "", nil
		}
	}
	roots := f.roots(r)
	if len(roots) > mostFixedPoints {
		roots, p.Notes = nil, append(p.Notes, "there are too many fixed points to mark")
	}
	for _, x := range roots {
		fixed := f.classify(x)
		if len(r) == 1 && p.Height != nil {
			fixed.Potential = p.Height[r.bin(x, bins)]
		}
		p.FixedPoints = append(p.FixedPoints, fixed)
	}
	if len(r) == 1 && p.Height != nil {
		p.Ceiling = f.ceiling(&p, r)
	}
	return p, nil
}

// ceiling leaves room for the barriers, for the start, and for the noise: with D = σ²/2 for temperature,
// the state is seldom more than 5 D above the bottom of its well.
func (f *field) ceiling(p *Portrait, r Region) number {
	bins := len(p.Height)
	bottom := r.middles(bins)[slices.Index(p.Height, slices.Min(p.Height))]
	top := max(number(2.5*f.evaluate(f.variance, bottom)[0]), 1.1*p.Height[r.bin(f.start(), bins)])
	for _, fixed := range p.FixedPoints {
		top = max(top, 2*fixed.Potential)
	}
	if !(top > p.Levels[0]) {
		return p.Levels[len(p.Levels)-1]
	}
	return min(top, slices.Max(p.Height))
}

// bin returns the bin of the first state that a point is in, or is nearest to.
func (r Region) bin(x point, bins int) int {
	return min(int(float64(bins)*(r[0].Clamp(x[0])-r[0].Low)/(r[0].High-r[0].Low)), bins-1)
}

// withFixedPoints widens a region to the fixed points near it, such as the other well of a path that never leaves one.
func (f *field) withFixedPoints(r Region) Region {
	around := slices.Clone(r)
	for k, in := range r {
		reach := max(in.High-in.Low, 3*f.units.Sizes[k])
		around[k] = numeric.Interval{Low: f.Domain[k].Clamp(in.Low - reach), High: f.Domain[k].Clamp(in.High + reach)}
	}
	const few = 9 // more are a periodic pattern, which has no natural end
	if roots := f.roots(around); len(roots) <= few {
		for _, x := range roots {
			r = r.hull(x, 0.15)
		}
	}
	return r
}

func (f *field) caveats() (notes []string) {
	if !numeric.Autonomous(f.Drift()...) {
		notes = append(notes, "the drift depends on t, and is drawn at t = 0")
	}
	if f.HasEvents() {
		notes = append(notes, "events are not drawn")
	}
	if f.Stratonovich {
		notes = append(notes, "the drift is in Itô form")
	}
	return notes
}

// landscape returns the name and the gradient of a function that the drift runs down, if there is one.
func (f *field) landscape(r Region) (name string, gradient func(point) point) {
	everywhere := func(holds func(x point, j []float64) bool) bool {
		return !slices.ContainsFunc(r.middles(7), func(x point) bool { return !holds(x, slices.Clone(f.evaluate(f.jacobian, x))) })
	}
	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(math.Abs(a)+math.Abs(b)) }
	if len(r) == 1 || everywhere(func(_ point, j []float64) bool { return same(j[1], j[2]) }) {
		return "potential", func(x point) point { b := f.at(x); return point{-b[0], -b[1]} }
	}
	for q, v := range []int{1, 0} {
		// dq = c·v dt and dv = (F(q) − γv) dt have the energy c·v²/2 − ∫ F.
		first := slices.Clone(f.evaluate(f.jacobian, r.middles(1)[0]))
		c, friction := first[2*q+v], -first[3*v]
		if c > 0 && friction >= 0 && everywhere(func(x point, j []float64) bool { return same(f.at(x)[q], c*x[v]) && same(j[3*v], -friction) }) {
			return "energy", func(x point) (g point) {
				g[v], x[v] = c*x[v], 0
				g[q] = -f.at(x)[v]
				return g
			}
		}
	}
	return "", nil
}

// integrate returns a function from its gradient, by Simpson's rule along the first row and then up each column.
func integrate(gradient func(point) point, points []point, bins int) []float64 {
	heights := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		from, k := i-1, 0
		if i >= bins {
			from, k = i-bins, 1
		}
		a, b := points[from], points[i]
		heights[i] = heights[from] + (b[k]-a[k])*(gradient(a)[k]+4*gradient(point{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2})[k]+gradient(b)[k])/6
	}
	least := slices.Min(heights)
	for i := range heights {
		heights[i] -= least
	}
	return heights
}

// levels returns heights whose contours are about evenly spaced around a well, or nil for a landscape that is flat or undefined.
func levels(heights []float64) (chosen series) {
	sorted := slices.Sorted(slices.Values(heights))
	if top := sorted[len(sorted)-1]; !numeric.Finite(sorted[0]+top) || top == 0 {
		return nil
	}
	const count = 8
	for i := 1.0; i <= count; i++ {
		chosen = append(chosen, number(sorted[int(0.9*(i/count)*(i/count)*float64(len(sorted)))]))
	}
	return chosen
}
