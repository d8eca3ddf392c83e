package numeric

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
)

// Units are a model's natural scales. All are powers of two.
type Units struct {
	Sizes []float64 // by state
	Rate  float64
	// Octaves is the base-2 logarithm of the largest mismatch that no choice of units
	// removes. The model may have features that many octaves from its natural sizes.
	Octaves int
}

// Units finds the natural scales by dimensional analysis.
// Things that are added or compared should have one size, the argument of a function such
// as exp should have size 1, a drift should be size · rate, and a noise size · √rate. These
// are linear equations in the logarithms of the sizes, solved by least squares, so a
// change of units changes the result by the same factors. Extra nodes take part too.
func (s *System) Units(extra ...*expr.Node) Units {
	d := len(s.States)
	b := balance{g: expr.New(), logs: map[*expr.Node]*expr.Node{}}
	g := b.g
	b.rate = g.Var(d)
	expr.Walk(append(append(s.Drift(), s.Coefficients()...), extra...), nil, func(n *expr.Node) { b.logs[n] = b.measure(n) })
	for i, state := range s.States {
		b.agree(b.logs[state.Drift], g.Add(g.Var(i), b.rate))
		for _, term := range state.Noise {
			b.agree(b.logs[term.Coefficient], g.Add(g.Var(i), g.Scale(0.5, b.rate)))
		}
		b.agree(b.constant(s.Domain[i].High-s.Domain[i].Low), g.Var(i))
	}
	logs := make([]float64, d+1) // a size that nothing determines stays near 1
	loss := NewObjective(g, g.Sum(b.squares...), d+1)
	Minimise(loss.ValueAndGradient, logs, min(400, 40+10_000_000/loss.Cost))
	var sizes []float64
	for _, l := range logs {
		sizes = append(sizes, math.Ldexp(1, int(math.Round(l))))
	}
	worst := slices.Max(expr.NewTape(append(b.squares, g.Const(0))...).Eval(&expr.Point{Vars: logs}))
	return Units{sizes[:d], sizes[d], int(math.Sqrt(worst))}
}

// balance builds the least-squares problem. A nil logarithm is that of 0, or is unknown.
type balance struct {
	g       *expr.Graph
	rate    *expr.Node
	logs    map[*expr.Node]*expr.Node // the base-2 logarithm of each node's size
	squares []*expr.Node
}

func (b *balance) constant(v float64) *expr.Node {
	if v == 0 || !Finite(v) {
		return nil
	}
	fraction, exponent := math.Frexp(math.Abs(v))
	return b.g.Const(float64(exponent-2) + 2*fraction) // near enough, and the same on every host
}

// agree asks for two sizes to be equal, and returns their mean.
func (b *balance) agree(x, y *expr.Node) *expr.Node {
	if x == nil {
		return y
	}
	if y == nil || x == y {
		return x
	}
	gap := b.g.Sub(x, y)
	b.squares = append(b.squares, b.g.Mul(gap, gap))
	return b.g.Scale(0.5, b.g.Add(x, y))
}

func (b *balance) measure(n *expr.Node) *expr.Node {
	g, x, y := b.g, b.logs[n.A], b.logs[n.B]
	switch n.Op {
	case expr.Const:
		return b.constant(n.Value)
	case expr.Var:
		return g.Var(n.Index)
	case expr.Time:
		return g.Neg(b.rate)
	case expr.Add, expr.Sub, expr.Min, expr.Max, expr.Lt, expr.Le, expr.Eq:
		return b.agree(x, y)
	case expr.Select:
		return b.agree(y, b.logs[n.C])
	case expr.Neg, expr.Abs:
		return x
	}
	if x == nil || n.B != nil && y == nil || n.IsCondition() {
		return nil
	}
	switch n.Op {
	case expr.Mul:
		return g.Add(x, y)
	case expr.Div:
		return g.Sub(x, y)
	case expr.Sqrt:
		return g.Scale(0.5, x)
	case expr.Call:
		return b.measureCall(n, x, y)
	}
	return nil // rounding, which sign and step also use, says nothing of its argument's size
}

func (b *balance) measureCall(n, x, y *expr.Node) *expr.Node {
	g := b.g
	switch name := n.Func.Name; {
	case name == "pow" && n.B.Op == expr.Const:
		return g.Scale(n.B.Value, x)
	case name == "cbrt":
		return g.Scale(1.0/3, x)
	case name == "mod":
		return b.agree(x, y)
	case name == "atan2":
		b.agree(x, y)
	default:
		b.agree(x, g.Const(0))
	}
	return g.Const(0)
}
