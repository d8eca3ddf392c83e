package exact

import (
	"math"
	"slices"
	"sync"

	"ergolab/engine/internal/numeric"
)

// order is the number of Gauss–Legendre nodes on a panel.
const order = 12

// values holds a number for each node of a panel.
type values = [order]float64

// gaussRule is the rule on [−1, 1], and what it takes to treat the values at its nodes
// as a polynomial.
type gaussRule struct {
	nodes, weights values
	barycentric    values
	toLegendre     [order]values // row k gives the coefficient of P_k
	partial        [order]values // row i gives the integral from −1 to node i
	left, right    values        // give the values at −1 and 1
}

// legendre returns P_0(t) to P_order(t).
func legendre(t float64) (p [order + 1]float64) {
	p[0], p[1] = 1, t
	for k := 1; k < order; k++ {
		p[k+1] = (float64(2*k+1)*t*p[k] - float64(k)*p[k-1]) / float64(k+1)
	}
	return p
}

var gauss = sync.OnceValue(func() *gaussRule {
	r := new(gaussRule)
	for i := range order {
		t, slope := -math.Cos(math.Pi*(float64(i)+0.75)/(order+0.5)), 0.0
		for range 8 {
			p := legendre(t)
			slope = order * (t*p[order] - p[order-1]) / (t*t - 1)
			t -= p[order] / slope
		}
		r.nodes[i], r.weights[i], r.barycentric[i] = t, 2/((1-t*t)*slope*slope), 1/slope
		p := legendre(t)
		for k := range order {
			r.toLegendre[k][i] = (float64(k) + 0.5) * r.weights[i] * p[k]
		}
	}
	for i, t := range r.nodes {
		r.partial[i] = r.integralTo(t)
	}
	r.left, r.right = r.valueAt(-1), r.valueAt(1)
	return r
})

// valueAt returns the weights that interpolate at t.
func (r *gaussRule) valueAt(t float64) (weights values) {
	sum := 0.0
	for i, node := range r.nodes {
		if t == node {
			weights = values{}
			weights[i] = 1
			return weights
		}
		weights[i] = r.barycentric[i] / (t - node)
		sum += weights[i]
	}
	numeric.Scale(1/sum, weights[:])
	return weights
}

// integralTo returns the weights that integrate from −1 to t.
func (r *gaussRule) integralTo(t float64) (weights values) {
	p := legendre(t)
	numeric.AddScaled(weights[:], t+1, r.toLegendre[0][:])
	for k := 1; k < order; k++ {
		numeric.AddScaled(weights[:], (p[k+1]-p[k-1])/float64(2*k+1), r.toLegendre[k][:])
	}
	return weights
}

func dot(a, b *values) float64 { return numeric.Dot(a[:], b[:]) }

// roughness is the size of the last two Legendre coefficients, which stands for the
// error of the polynomial.
func (r *gaussRule) roughness(v *values) float64 {
	return math.Abs(dot(&r.toLegendre[order-1], v)) + math.Abs(dot(&r.toLegendre[order-2], v))
}

// panel is an interval that carries the rule.
type panel struct{ from, to float64 }

func (p panel) half() float64           { return (p.to - p.from) / 2 }
func (p panel) at(t float64) float64    { return p.from + (t+1)*p.half() }
func (p panel) local(u float64) float64 { return (u-p.from)/p.half() - 1 }
func (p panel) halves() []panel         { return []panel{{p.from, p.at(0)}, {p.at(0), p.to}} }

// accuracy asks that each piece of an integral be right to within absolute, plus relative
// times the piece's size. After so many halvings a piece is NaN. If lenient, it is let pass, and
// every piece is lowered by its likely error, so that a vast fall and a vast rise cannot add up to a false peak.
type accuracy struct {
	absolute, relative float64
	halvings           int
	lenient            bool
}

// places returns the nodes.
func (p panel) places() []float64 {
	places := make([]float64, order)
	for i, t := range gauss().nodes {
		places[i] = p.at(t)
	}
	return places
}

// sample returns f at the nodes, and whether a polynomial through them is accurate enough.
// It also looks just inside the ends, where a jump could hide from the nodes.
func (p panel) sample(f func(float64) float64, want accuracy) (v values, resolved bool) {
	r, size := gauss(), 0.0
	for i, t := range r.nodes {
		v[i] = f(p.at(t))
		size += r.weights[i] * math.Abs(v[i])
	}
	if math.IsInf(want.absolute, 1) {
		return v, true
	}
	const end = 1 - 0x1p-36
	miss := r.roughness(&v) + (math.Abs(f(p.at(-end))-dot(&r.left, &v))+math.Abs(f(p.at(end))-dot(&r.right, &v)))/32
	width := math.Abs(p.half())
	return v, miss*width <= want.absolute+want.relative*size*width
}

// integrate returns the integral of f over the panel, or NaN.
func (p panel) integrate(f func(float64) float64, want accuracy) float64 {
	return p.accumulate(f, want, 0, nil, nil)
}

// accumulate returns start plus the integral of f over the panel, or NaN. On the way it
// writes the running total at some places: none, or the panel's nodes in the order met.
func (p panel) accumulate(f func(float64) float64, want accuracy, start float64, places, totals []float64) float64 {
	if p.from == p.to || !numeric.Finite(start) {
		for i := range totals {
			totals[i] = start
		}
		return start
	}
	r := gauss()
	v, resolved := p.sample(f, want)
	sum := p.half() * dot(&r.weights, &v)
	if !resolved && want.halvings > 0 && (numeric.Finite(sum) || len(places) > 0) {
		want.halvings--
		halves, n := p.halves(), 0
		for n < len(places) && p.local(places[n]) < 0 {
			n++
		}
		start = halves[0].accumulate(f, want, start, places[:n], totals[:n])
		return halves[1].accumulate(f, want, start, places[n:], totals[n:])
	}
	if want.lenient {
		start -= 2 * math.Abs(p.half()) * r.roughness(&v)
	} else if !resolved {
		start = math.NaN()
	}
	for i, place := range places {
		t := p.local(place)
		switch {
		case !resolved: // the polynomial may swing wildly, but a plain sum keeps its sign
			n, _ := slices.BinarySearch(r.nodes[:], t)
			totals[i] = start + p.half()*numeric.Dot(r.weights[:n], v[:])
			for j := max(n-1, 0); j <= min(n, order-1); j++ {
				totals[i] -= math.Abs(p.half() * r.weights[j] * v[j])
			}
		case len(places) == order:
			totals[i] = start + p.half()*dot(&r.partial[i], &v)
		default:
			weights := r.integralTo(t)
			totals[i] = start + p.half()*dot(&weights, &v)
		}
	}
	return start + sum
}
