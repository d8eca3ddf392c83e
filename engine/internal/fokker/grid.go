package fokker

import (
	"math"

	"ergolab/engine/internal/numeric"
)

// vector has an entry for each of up to two states.
type vector = [2]float64

// chart gives a state a coordinate y in which an end that the noise cannot cross is infinitely far away.
type chart struct {
	// open holds such ends: x = y if there is none, y is a logarithm if there is one, and a logit if there are two.
	open numeric.Interval
	// walls holds the reflecting ends, in y.
	walls numeric.Interval
	// reach is as far as y can go before x is an open end to within rounding. Scouts turn back at near, since
	// square-root noise does touch its end, and would take for ever to get there in y.
	reach, near numeric.Interval
	angle       bool
	size        float64 // a natural length in y
}

// place returns x at y, with x′ and x″/x′.
func (c *chart) place(y float64) (x, slope, bend float64) {
	switch low, high := c.open.Low, c.open.High; {
	case c.open.Whole():
		return y, 1, 0
	case c.open.Bounded():
		below, above := 1/(1+math.Exp(-y)), 1/(1+math.Exp(y))
		return low + (high-low)*below, (high - low) * below * above, above - below
	case numeric.Finite(low):
		e := math.Exp(y)
		return low + e, e, 1
	default:
		e := math.Exp(-y)
		return high - e, e, -1
	}
}

// coordinate returns y at x.
func (c *chart) coordinate(x float64) (y float64) {
	if c.open.Whole() {
		return x
	}
	x = c.open.Clamp(x)
	if numeric.Finite(c.open.Low) {
		y += math.Log(x - c.open.Low)
	}
	if numeric.Finite(c.open.High) {
		y -= math.Log(c.open.High - x)
	}
	return y
}

// within returns the range of y that keeps x from the open ends: by a gap, and by a share of their size.
func (c *chart) within(gap, share float64) numeric.Interval {
	in := c.open
	if numeric.Finite(in.Low) {
		in.Low += gap + share*math.Abs(in.Low)
	}
	if numeric.Finite(in.High) {
		in.High -= gap + share*math.Abs(in.High)
	}
	return numeric.Interval{Low: c.coordinate(in.Low), High: c.coordinate(in.High)}
}

// confine brings y back between the walls, or around the circle.
func (c *chart) confine(y float64) float64 {
	if c.angle {
		return math.Remainder(y, 2*math.Pi)
	}
	return c.walls.Clamp(2*c.walls.Clamp(y) - y)
}

// axis cuts a range of y into cells. Cell i has its middle at u = i. Cells are nearly equal within a
// distance core of centre, and grow geometrically beyond, so that a long tail takes few of them.
type axis struct {
	*chart
	span         numeric.Interval
	centre, core float64
	cells        int
	first, width float64 // of asinh((y − centre)/core): at u = 0, and across a cell
}

// uniform is a core, in spans, for which the cells are equal to one part in a million.
const uniform = 1000

func newAxis(c *chart, span numeric.Interval, centre, core float64, cells int) axis {
	if span = (numeric.Interval{Low: c.reach.Clamp(c.walls.Clamp(span.Low)), High: c.reach.Clamp(c.walls.Clamp(span.High))}); c.angle {
		span, centre, core = c.walls, 0, uniform*2*math.Pi
	}
	low, high := math.Asinh((span.Low-centre)/core), math.Asinh((span.High-centre)/core)
	width := (high - low) / float64(cells)
	return axis{c, span, centre, core, cells, low + width/2, width}
}

func (a *axis) with(span numeric.Interval, cells int) axis {
	return newAxis(a.chart, span, a.centre, a.core, cells)
}

func (a *axis) y(u float64) float64 { return a.centre + a.core*math.Sinh(a.first+a.width*u) }

func (a *axis) u(y float64) float64 { return (math.Asinh((y-a.centre)/a.core) - a.first) / a.width }

// place is as for a chart, with derivatives in u.
func (a *axis) place(u float64) (x, slope, bend float64) {
	sinh := math.Sinh(a.first + a.width*u)
	cosh := math.Sqrt(1 + sinh*sinh)
	stretch := a.core * a.width * cosh
	x, slope, bend = a.chart.place(a.centre + a.core*sinh)
	return x, slope * stretch, bend*stretch + a.width*sinh/cosh
}

// walled reports whether the low (0) or the high (1) end is the model's own, and not a place where the grid stops.
func (a *axis) walled(side int) bool {
	return side == 0 && a.span.Low == a.walls.Low || side == 1 && a.span.High == a.walls.High
}

// cell returns the cell that an index stands for: around the circle, or mirrored in the ends.
func (a *axis) cell(i int) int {
	switch {
	case i >= 0 && i < a.cells:
		return i
	case a.angle:
		return (i%a.cells + a.cells) % a.cells
	case i < 0:
		return min(-1-i, a.cells-1)
	}
	return max(2*a.cells-1-i, 0)
}

// stencil is the polynomial through some neighbouring cells, as weights for its value and its slope at a point.
type stencil struct {
	count        int
	cells        [5]int
	value, slope [5]float64
}

// stencil takes up to count cells around u. At a wall they move inwards. Where the grid merely stops they
// become fewer, since a one-sided stencil can be unstable.
func (a *axis) stencil(u float64, count int) (s stencil) {
	count = min(count, a.cells)
	first := int(math.Floor(u + 1 - float64(count)/2))
	for !a.angle && count > 2 && (first < 0 && !a.walled(0) || first+count > a.cells && !a.walled(1)) {
		first, count = first+1, count-2
	}
	if !a.angle {
		first = min(max(first, 0), a.cells-count)
	}
	s.count = count
	for i := range count {
		value, slope, scale := 1.0, 0.0, 1.0
		for j := range count {
			if gap := u - float64(first+j); j != i {
				value, slope, scale = value*gap, slope*gap+value, scale*float64(i-j)
			}
		}
		s.cells[i], s.value[i], s.slope[i] = a.cell(first+i), value/scale, slope/scale
	}
	return s
}

// grid is the product of two axes, with the first varying fastest. For one state the second has one cell.
type grid [2]axis

func (g *grid) size() int { return g[0].cells * g[1].cells }

func (g *grid) index(i, j int) int { return g[0].cell(i) + g[1].cell(j)*g[0].cells }

func (g *grid) middle(index int) vector {
	return vector{float64(index % g[0].cells), float64(index / g[0].cells)}
}

func (g *grid) u(y vector) vector { return vector{g[0].u(y[0]), g[1].u(y[1])} }

func (g *grid) y(u vector) vector { return vector{g[0].y(u[0]), g[1].y(u[1])} }

func (g *grid) nearest(y vector) int {
	u := g.u(y)
	return g.index(int(math.Round(u[0])), int(math.Round(u[1])))
}

// interpolate returns the value and the gradient of a function on the cells.
func (g *grid) interpolate(values []float64, s *[2]stencil) (value float64, gradient vector) {
	x := &s[0] // its weights past its count are 0
	for j := range s[1].count {
		row := values[s[1].cells[j]*g[0].cells:]
		a, b, c, d, e := row[x.cells[0]], row[x.cells[1]], row[x.cells[2]], row[x.cells[3]], row[x.cells[4]]
		along := x.value[0]*a + x.value[1]*b + x.value[2]*c + x.value[3]*d + x.value[4]*e
		slope := x.slope[0]*a + x.slope[1]*b + x.slope[2]*c + x.slope[3]*d + x.slope[4]*e
		value += s[1].value[j] * along
		gradient[0] += s[1].value[j] * slope
		gradient[1] += s[1].slope[j] * along
	}
	return value, gradient
}

func (g *grid) cubic(u vector) *[2]stencil {
	return &[2]stencil{g[0].stencil(u[0], 4), g[1].stencil(u[1], 4)}
}

// scattered returns point k of n that cover the grid evenly. If n is a Fibonacci number they form the best
// lattice rule of its size. No two share a coordinate, so a step along an axis is placed to one part in n.
func (g *grid) scattered(k, n int) vector {
	_, turn := math.Modf((float64(k)*math.Round(float64(n)/math.Phi) + 0.5) / float64(n))
	return vector{(float64(k)+0.5)/float64(n)*float64(g[0].cells) - 0.5, turn*float64(g[1].cells) - 0.5}
}
