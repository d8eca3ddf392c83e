package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
)

// field is the logarithm of a density, up to a constant: a part that is known at each
// point, plus a part that is known by its gradient. Either may be missing.
type field struct {
	direct function
	slopes []function // by axis
}

// quality is what is asked of a grid, by its number of axes.
var quality = [...]struct {
	cuts      []float64 // of the first grid
	depth     float64   // a place is dropped if its log density is this far below the top
	roughness float64   // the error allowed to each panel's polynomial, as a share of all the mass
	slope     float64   // the error allowed to the polynomial for a slope, as a rise in the log density
}{
	1: {[]float64{0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 36, 40, 64, 96, 128, 192, reachZero}, 150, 1e-10, 1e-9},
	2: {[]float64{1, 2, 4, 8, 12}, 36, 3e-6, 1e-6},
	3: {[]float64{2, 8}, 28, 1e-4, 1e-4},
}

const (
	mostAxes  = len(quality) - 1
	mostNodes = 800_000
)

// tabulate returns the law with a given log density, or nil if it has no finite mass or
// cannot be resolved.
func (d *deriver) tabulate(f field, charts ...chart) (g *grid) {
	held := 0
	if len(charts) == 1 { // one state needs little work, unless it has no law
		held = max(0, d.work-budget/4)
	}
	d.sparing(held, func() { g = d.resolve(f, charts) })
	return g
}

// resolve starts from a coarse grid that reaches far out. Each pass trims every axis to
// where there may be mass, and halves the panels that are too rough.
func (d *deriver) resolve(f field, charts []chart) *grid {
	t := &table{field: f, x: d.x, anchor: make([]float64, len(charts))}
	for k, c := range charts {
		panels := c.firstPanels(quality[len(charts)].cuts)
		t.axes = append(t.axes, newAxis(c, panels))
		t.anchor[k] = min(max(0, panels[0].from), panels[len(panels)-1].from)
	}
	// Far out a slope may oscillate without end, so the first pass does not insist.
	t.want = accuracy{1e-9, 1e-4, 3, true}
	for pass := range 60 {
		size := t.size()
		if d.work -= 40 * size; size > mostNodes || d.work < 0 {
			return nil
		}
		t.logs = t.logs[:0]
		t.fill(0, 0)
		top := slices.Max(t.logs)
		if !numeric.Finite(top) || d.work < 0 {
			return nil
		}
		t.density = t.density[:0]
		for i := range t.logs {
			t.logs[i] -= top
			t.density = append(t.density, math.Exp(t.logs[i]))
		}
		if !t.refine() && pass > 0 {
			return t.normalised()
		}
		t.want = accuracy{quality[len(charts)].slope, quality[len(charts)].slope / 10, 50, false}
	}
	return nil
}

// table is a grid in the making.
type table struct {
	grid
	field
	x      []float64
	logs   []float64 // of the density in u; −Inf where it is undefined
	anchor []float64 // a panel's edge near the top, from which slopes are integrated
	want   accuracy
}

// fill appends the logs for axis k and those after it. The axes before it are at a node,
// where the log is base if the rest are at the anchor.
func (t *table) fill(k int, base float64) {
	if k == len(t.axes) {
		if t.direct != nil && numeric.Finite(base) {
			base += t.direct(t.x)
		}
		if math.IsNaN(base) {
			base = math.Inf(-1)
		}
		t.logs = append(t.logs, base)
		return
	}
	a := t.axes[k]
	rises := make([]float64, len(a.places))
	if base < -1e13 { // a climb back from here would be all rounding error
		base = math.Inf(-1)
	}
	if t.slopes != nil && numeric.Finite(base) {
		for later := k + 1; later < len(t.axes); later++ {
			t.x[t.axes[later].state], _ = t.axes[later].at(t.anchor[later])
		}
		t.climb(k, rises)
	}
	for i, x := range a.places {
		t.x[a.state] = x
		t.fill(k+1, base+rises[i]+a.logStretches[i])
	}
}

// climb integrates the slope along axis k, outwards from the anchor to every node, so
// that the vast numbers far out never meet the small ones near the top.
func (t *table) climb(k int, rises []float64) {
	a := t.axes[k]
	slope := func(u float64) float64 {
		x, stretch := a.at(u)
		t.x[a.state] = x
		return t.slopes[k](t.x) * stretch
	}
	first, _ := slices.BinarySearchFunc(a.panels, t.anchor[k], func(p panel, u float64) int { return int(math.Copysign(1, p.at(0)-u)) })
	for _, step := range []int{1, -1} {
		u, rise := t.anchor[k], 0.0
		for n := first + min(step, 0); n >= 0 && n < len(a.panels); n += step {
			p, out := a.panels[n], rises[n*order:(n+1)*order]
			if step < 0 {
				p = panel{p.to, p.from}
			}
			rise = panel{u, p.from}.accumulate(slope, t.want, rise, nil, nil)
			if u, rise = p.to, p.accumulate(slope, t.want, rise, p.places(), out); step < 0 {
				slices.Reverse(out)
			}
		}
	}
}

// lift bounds how far the log density may rise above a node that is higher than all its
// neighbours: a narrow well can lie between them. It is 0 for any other node.
func (t *table) lift(index int) (lift float64) {
	stride := 1
	for _, a := range slices.Backward(t.axes) {
		i, drop := index/stride%len(a.places), 0.0
		for _, step := range [2]int{-1, 1} {
			if i+step < 0 || i+step >= len(a.places) {
				continue
			}
			fall := t.logs[index] - t.logs[index+step*stride]
			if !(fall >= 0) {
				return 0
			}
			if numeric.Finite(fall) && a.adjacent(i, i+step) {
				drop = max(drop, fall)
			}
		}
		lift += drop
		stride *= len(a.places)
	}
	return lift
}

// distance returns the largest |u| of a node, to within its panel.
func (t *table) distance(index int) (distance float64) {
	for _, a := range slices.Backward(t.axes) {
		distance = max(distance, math.Abs(a.panels[index%len(a.places)/order].at(0)))
		index /= len(a.places)
	}
	return distance
}

// refine replaces the axes by better ones, and reports whether any had to change.
func (t *table) refine() (changed bool) {
	want := quality[len(t.axes)]
	// By axis and node: whether its slab may hold mass, whether that may be hidden, and its top.
	alive, doubtful := make([][]bool, len(t.axes)), make([][]bool, len(t.axes))
	highest := make([][]float64, len(t.axes))
	for k, a := range t.axes {
		alive[k], doubtful[k] = make([]bool, len(a.places)), make([]bool, len(a.places))
		highest[k] = slices.Repeat([]float64{math.Inf(-1)}, len(a.places))
	}
	// Along a curved valley every node far out seems to hide a well, so in several
	// dimensions only those within some fifty times the top's distance are believed.
	horizon := math.Inf(1)
	if len(t.axes) > 1 {
		horizon = t.distance(slices.Index(t.logs, 0)) + 4
	}
	for index, log := range t.logs {
		lift := t.lift(index)
		if lift > 0 && t.distance(index) > horizon {
			lift = 0
		}
		for k, a := range slices.Backward(t.axes) {
			i := index % len(a.places)
			highest[k][i], alive[k][i] = max(highest[k][i], log), alive[k][i] || log+lift > -want.depth
			doubtful[k][i] = doubtful[k][i] || lift > 4 && log+lift/2 > -want.depth/2
			if log == 0 {
				t.anchor[k] = a.panels[i/order].from
			}
			index /= len(a.places)
		}
	}

	mass := t.marginal().density[0]
	axes := make([]*axis, len(t.axes))
	for k, a := range t.axes {
		roughness := t.roughness(k)
		var panels []panel
		for n, p := range a.panels {
			near := func(i int) bool { return slices.Contains(alive[k][max(i-1, 0):min(i+2, len(alive[k]))], true) }
			kept, rough := a.trimmed(n, near), roughness[n] > want.roughness*mass
			rough = rough || slices.Contains(doubtful[k][max(n*order-1, 0):min((n+1)*order+1, len(alive[k]))], true)
			// A panel that plunges costs much to integrate, for the sake of its shallow end.
			rough = rough || kept.half() < 0.6*p.half() && slices.Min(highest[k][n*order:(n+1)*order]) < -1e6
			if len(t.axes) == 1 { // a tail must be right for its own size, because an observable may magnify it
				logs := t.logs[n*order : (n+1)*order]
				rough = rough || slices.Max(logs)-slices.Min(logs) > 4 && slices.Max(logs) > -want.depth
			}
			switch {
			case kept.half() == 0: // dropped
			case !rough || p.half() < 1e-11:
				panels = append(panels, p)
			case kept.half() < 0.6*p.half():
				panels, changed = append(panels, kept), true
			default:
				panels, changed = append(panels, kept.halves()...), true
			}
		}
		axes[k] = newAxis(a.chart, panels)
		t.anchor[k] = nearestEdge(panels, t.anchor[k])
	}
	if changed || t.want.lenient {
		t.axes = axes
	}
	return changed
}

func nearestEdge(panels []panel, u float64) float64 {
	best := panels[0].from
	for _, p := range panels {
		if math.Abs(p.from-u) < math.Abs(best-u) {
			best = p.from
		}
	}
	return best
}

// roughness returns, for each panel of axis k, the error of its polynomials as a mass.
func (t *table) roughness(k int) []float64 {
	a, r := t.axes[k], gauss()
	before, after := weightsOf(t.axes[:k]), weightsOf(t.axes[k+1:])
	sums := make([]float64, len(a.panels))
	for i, outer := range before {
		for n, p := range a.panels {
			for j, inner := range after {
				var v values
				for m := range v {
					v[m] = t.density[(i*len(a.places)+n*order+m)*len(after)+j]
				}
				sums[n] += outer * inner * p.half() * r.roughness(&v)
			}
		}
	}
	return sums
}

// normalised returns the finished grid with mass 1, or nil if mass escapes past its edges.
func (t *table) normalised() *grid {
	g := &t.grid
	numeric.Scale(1/g.marginal().density[0], g.density)
	for k := range g.axes {
		if g.axes[k].farApart() {
			return nil
		}
		line := g.marginal(k)
		below, above := line.axes[0].tails(line.valueAt, 1e-9)
		if math.IsNaN(below+above) || len(g.axes) > 1 && below+above > 0 || len(g.axes) == 1 && line.axes[0].levelsOff(line.valueAt) {
			return nil
		}
		numeric.Scale(1/(1+below+above), g.density)
	}
	return g
}
