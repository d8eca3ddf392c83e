package pilot

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// maxDivisors bounds how many places are watched for poles.
const maxDivisors = 2048

// Poles watches the surfaces on which the drift may be infinite. The solution keeps to its
// side of one, but a step can jump across.
type Poles struct {
	*Field
	origin   []float64
	divisors []*expr.Node
	tape     *expr.Tape
	sides    []float64 // the divisors at the origin
}

// Crossing is a point at which the drift is infinite, and the states that put it there.
type Crossing struct {
	At     []float64
	States []int
}

// findPoles lists the factors of whatever the drift divides by.
func findPoles(f *Field, origin []float64) *Poles {
	p := &Poles{Field: f, origin: origin}
	var suspects []*expr.Node
	expr.Walk(f.Model.Drift(), (*expr.Node).Uniform, func(n *expr.Node) {
		switch {
		case n.Op == expr.Div:
			suspects = append(suspects, n.B)
		case n.Op == expr.Call && n.Func.Name == "pow":
			suspects = append(suspects, n.A)
		case n.Op == expr.Call && n.Func.Name == "tan":
			suspects = append(suspects, n)
		}
	})
	var seen expr.Set
	for ; len(suspects) > 0 && len(p.divisors) < maxDivisors; suspects = suspects[1:] {
		switch n := suspects[0]; {
		case n == nil || seen.Has(n) || n.Depends&expr.OnVar == 0:
		case n.Op == expr.Mul || n.Op == expr.Neg || n.Op == expr.Abs || n.Op == expr.Sqrt:
			seen.Add(n)
			suspects = append(suspects, n.A, n.B)
		case n.Depends&expr.OnTime == 0:
			seen.Add(n)
			p.divisors = append(p.divisors, n)
		}
	}
	// A tangent is infinite where its cosine changes sign. A graph that is full goes unwatched.
	if expr.Bounded(func() {
		for k, n := range p.divisors {
			if n.Op == expr.Call && n.Func.Name == "tan" {
				p.divisors[k] = f.Model.Graph.Call("cos", n.A)
			}
		}
	}) != nil {
		p.divisors = nil
	}
	p.tape = expr.NewTape(p.divisors...)
	p.sides = slices.Clone(p.tape.Eval(f.Place(origin)))
	return p
}

// Divisors returns the factors of whatever the drift divides by.
func (p *Poles) Divisors() []*expr.Node { return p.divisors }

// Crossed returns a pole between the origin and x, or nil.
func (p *Poles) Crossed(x []float64) *Crossing {
	const tries = 4 // a divisor's zero need not be a pole, as in sin(x)/x
	if p == nil || len(p.divisors) == 0 {
		return nil
	}
	var changed []int
	for k, v := range p.tape.Eval(p.Place(x)) {
		if v*p.sides[k] < 0 && len(changed) < tries {
			changed = append(changed, k)
		}
	}
	along := func(part float64) []float64 { return numeric.Between(p.origin, x, part) }
	for _, k := range changed {
		divisor, near, far := expr.NewTape(p.divisors[k]), 0.0, 0x1p-80
		short := func(part float64) bool { return divisor.Eval(p.Place(along(part)))[0]*p.sides[k] > 0 }
		for far < 1 && short(far) { // outwards, to find the nearest of several
			near, far = far, 2*far
		}
		near, far = numeric.Bisect(near, far, short)
		// At a pole, coming a thousand times closer makes the drift much larger.
		closer, farther := p.Drift(along(float64(near*(1-1e-9)))), p.Drift(along(float64(near*(1-1e-6))))
		for i, b := range closer {
			if math.Abs(b) > 30*math.Abs(farther[i]) && numeric.Finite(farther[i]) {
				return &Crossing{along(far), expr.Vars(p.divisors[k])}
			}
		}
	}
	return nil
}
