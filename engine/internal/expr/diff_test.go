package expr

import (
	"math"
	"math/rand/v2"
	"testing"
)

const testVars = 3

// generate builds a random expression that reuses its own parts.
func generate(g *Graph, r *rand.Rand) *Node {
	pool := []*Node{g.Var(0), g.Var(1), g.Var(2), g.Param(0), g.Time(), g.Const(r.NormFloat64())}
	pick := func() *Node { return pool[max(r.IntN(len(pool)), r.IntN(len(pool)))] }
	for range 3 + r.IntN(10) {
		var n *Node
		switch a, b := pick(), pick(); r.IntN(8) {
		case 0, 1, 2:
			n = g.Apply([]Op{Add, Sub, Mul, Div}[r.IntN(4)], a, b, nil)
		case 3:
			n = g.Select(g.Lt(pick(), pick()), a, b)
		case 4:
			n = g.Pow(a, g.Const(float64(r.IntN(15)-6)/2))
		default:
			n = g.Call(functions[r.IntN(len(functions))].Name, a, b)
		}
		pool = append(pool, n)
	}
	return g.Add(pool[len(pool)-1], pick())
}

// difference estimates the slope of f along a direction in (variables, parameter, time).
// It is unsure at a jump or a kink, and wherever rounding or curvature spoils it.
func difference(f *Tape, at, direction []float64) (slope float64, sure bool) {
	value := func(h float64) float64 {
		moved := make([]float64, len(at))
		for i := range at {
			moved[i] = at[i] + h*direction[i]
		}
		return f.Eval(pointAt(moved))[0]
	}
	const h = 1e-6
	slope = (value(h) - value(-h)) / (2 * h)
	coarse := (value(16*h) - value(-16*h)) / (32 * h)
	bend := (value(h) - 2*value(0) + value(-h)) / h
	size := 1 + math.Abs(slope)
	return slope, math.Abs(slope-coarse) < 1e-7*size && math.Abs(bend) < 1e-3*size && math.Abs(value(0)) < 1e3
}

func pointAt(x []float64) *Point {
	return &Point{Vars: x[:testVars], Params: x[testVars : testVars+1], Time: x[testVars+1]}
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	compared, undefined := 0, 0
	met := map[string]bool{}
	for trial := range 3000 {
		g := New()
		f := generate(g, r)
		if trial%3 == 0 {
			f = g.Diff(f, g.Var(r.IntN(testVars))) // so that second derivatives are tested too
		}
		leaves := []*Node{g.Var(0), g.Var(1), g.Var(2), g.Param(0), g.Time()}
		at, direction := make([]float64, len(leaves)), make([]float64, len(leaves))
		tangents := map[*Node]*Node{}
		for i, leaf := range leaves {
			at[i], direction[i] = r.NormFloat64(), r.NormFloat64()
			tangents[leaf] = g.Const(direction[i])
		}
		tape := NewTape(f)
		compare := func(method string, derivative *Node, direction []float64) {
			want, sure := difference(tape, at, direction)
			if !sure {
				return
			}
			compared++
			got := Eval(derivative, pointAt(at))
			if math.IsNaN(got) || math.IsInf(got, 0) {
				undefined++ // such as sqrt(max(x, 0)), whose chain rule gives ∞ · 0
			} else if math.Abs(got-want) > 1e-5*(1+math.Abs(want)) {
				t.Fatalf("trial %d: %s gives %v, and a finite difference %v", trial, method, got, want)
			}
			Walk([]*Node{derivative}, nil, func(n *Node) {
				if n.Op == Call {
					met[n.Func.Name] = true
				}
			})
		}
		compare("Directional", g.Directional([]*Node{f}, func(leaf *Node) *Node { return tangents[leaf] })[0], direction)
		gradient := []*Node{g.Const(0), g.Const(0), g.Const(0)}
		for _, partial := range g.Gradient(f) {
			gradient[partial.Var] = partial.Value
		}
		for i, leaf := range leaves {
			axis := make([]float64, len(leaves))
			axis[i] = 1
			compare("Diff", g.Diff(f, leaf), axis)
			if i < testVars {
				compare("Gradient", gradient[i], axis)
			}
		}
	}
	if compared < 15000 || undefined > compared/50 {
		t.Errorf("only %d comparisons, of which %d had no value", compared, undefined)
	}
	for _, f := range Functions() {
		if f.Derivative != nil && !met[f.Name] {
			t.Errorf("%s was never differentiated", f.Name)
		}
	}
}

func TestGradientIgnoresBranchesNotTaken(t *testing.T) {
	g := New()
	x, y := g.Var(0), g.Var(1)
	shared := g.Mul(x, y)
	inner := g.Select(g.Lt(y, g.Const(5)), g.Sqrt(shared), g.Call("log", x))
	f := g.Add(g.Select(g.Lt(g.Const(0), x), inner, shared), g.Max(y, g.Sqrt(g.Add(x, g.Const(2)))))
	for _, c := range []struct{ at, want [2]float64 }{
		{[2]float64{-2, 3}, [2]float64{3, -1}},
		{[2]float64{2, 8}, [2]float64{0.5, 1}},
		{[2]float64{1, 4}, [2]float64{1, 1.25}},
	} {
		for _, partial := range g.Gradient(f) {
			if got := Eval(partial.Value, &Point{Vars: c.at[:]}); got != c.want[partial.Var] {
				t.Errorf("at %v, entry %d is %v, want %v", c.at, partial.Var, got, c.want[partial.Var])
			}
		}
	}
}

func TestPowerHasSlopesAtZero(t *testing.T) {
	g := New()
	x, n := g.Var(0), g.Param(0)
	f := g.Pow(x, n)
	first := g.Diff(f, x)
	got := NewTape(first, g.Diff(first, x), g.Diff(f, n)).Eval(&Point{Vars: []float64{0}, Params: []float64{1}})
	if got[0] != 1 || got[1] != 0 || got[2] != 0 {
		t.Errorf("x^n at x = 0, n = 1 has slopes %v, want 1, 0 and 0", got)
	}
}
