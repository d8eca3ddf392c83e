package typeset

import (
	"math"
	"slices"
	"strconv"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// longestFormula is the most operations and leaves that a formula may have when written out.
// A graph shares its parts, so its written form can be exponentially larger than it is.
const longestFormula = 120

// unfolder writes a graph out as a tree, until it runs out of room.
type unfolder struct {
	model *model.Model
	names map[*expr.Node]string
	room  int
}

// Unfold returns a node of a model as an expression, or nil if that would be too long to read.
// It uses the names of named expressions only where the formula is too long without them.
func Unfold(m *model.Model, names map[*expr.Node]string, n *expr.Node) *syntax.Expr {
	for _, known := range []map[*expr.Node]string{nil, names} {
		u := &unfolder{m, known, longestFormula}
		if e := u.unfold(n); u.room >= 0 {
			return e
		}
	}
	return nil
}

func named(name string) *syntax.Expr {
	return &syntax.Expr{Kind: syntax.Ref, Symbol: &syntax.Symbol{Name: name}}
}

func literal(v float64) *syntax.Expr { return &syntax.Expr{Kind: syntax.Number, Value: v} }

// constant writes a number that is not negative: as a small fraction if it is one that has no
// short decimal, and otherwise to six digits.
func constant(v float64) *syntax.Expr {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64) // FormatFloat wrote it
	switch {
	case v == math.Pi:
		return &syntax.Expr{Kind: syntax.Builtin, Name: "pi"}
	case math.IsInf(v, 0):
		return &syntax.Expr{Kind: syntax.Builtin, Name: "inf"}
	case math.IsNaN(v):
		return named("NaN")
	}
	for q := 3.0; q <= 12 && short != v && v < 100; q++ {
		if p := math.Round(v * q); p/q == v {
			return &syntax.Expr{Kind: syntax.Product, Args: []*syntax.Expr{literal(p), literal(q)}, Ops: []syntax.Op{syntax.Times, syntax.Over}}
		}
	}
	return literal(short)
}

var (
	primitives  = map[expr.Op]string{expr.Abs: "abs", expr.Sqrt: "sqrt", expr.Floor: "floor", expr.Min: "min", expr.Max: "max", expr.Select: "if"}
	connectives = map[expr.Op]string{expr.And: "and", expr.Or: "or", expr.Not: "not"}
	comparisons = map[expr.Op]syntax.Op{expr.Lt: "<", expr.Le: "<=", expr.Eq: "=="}
)

func (u *unfolder) unfold(n *expr.Node) *syntax.Expr {
	if u.room--; u.room < 0 {
		return literal(0)
	}
	if name := u.names[n]; name != "" {
		return named(name)
	}
	switch n.Op {
	case expr.Var:
		return named(u.model.States[n.Index].Name)
	case expr.Param:
		return named(u.model.Params[n.Index].Name)
	case expr.Time:
		return &syntax.Expr{Kind: syntax.Builtin, Name: "t"}
	case expr.Const, expr.Add, expr.Sub, expr.Neg, expr.Mul:
		e := &syntax.Expr{Kind: syntax.Sum}
		if u.terms(e, n, false); len(e.Args) == 1 && e.Ops[0] == syntax.Plus {
			return e.Args[0]
		}
		return e
	}
	e := &syntax.Expr{Kind: syntax.Call, Name: primitives[n.Op]}
	for _, operand := range n.Operands() {
		if operand != nil {
			e.Args = append(e.Args, u.unfold(operand))
		}
	}
	switch {
	case n.Op == expr.Div:
		e.Kind, e.Ops = syntax.Product, []syntax.Op{syntax.Times, syntax.Over}
	case n.Op == expr.Call:
		e.Name = n.Func.Name
	case comparisons[n.Op] != "":
		e.Kind, e.Ops = syntax.Compare, []syntax.Op{"", comparisons[n.Op]}
	case connectives[n.Op] != "":
		e.Kind, e.Name = syntax.Logic, connectives[n.Op]
	case e.Name == "":
		u.room = -1 // an operation that the language has no word for
	}
	return e
}

// terms adds the terms of n to a sum.
func (u *unfolder) terms(sum *syntax.Expr, n *expr.Node, negative bool) {
	if op := n.Op; u.names[n] == "" && u.room >= 0 && (op == expr.Add || op == expr.Sub || op == expr.Neg) {
		u.room--
		if u.terms(sum, n.A, negative != (op == expr.Neg)); op != expr.Neg {
			u.terms(sum, n.B, negative != (op == expr.Sub))
		}
		return
	}
	term, flipped := u.product(n)
	sign := syntax.Plus
	if negative != flipped {
		sign = syntax.Minus
	}
	sum.Args, sum.Ops = append(sum.Args, term), append(sum.Ops, sign)
}

// product writes n as a number, then powers of its other factors, and takes out its sign.
func (u *unfolder) product(n *expr.Node) (e *syntax.Expr, negative bool) {
	coefficient := 1.0
	var factors []*expr.Node
	powers := map[*expr.Node]float64{}
	for todo := []*expr.Node{n}; len(todo) > 0 && u.room >= 0; u.room-- {
		f := todo[len(todo)-1]
		switch todo = todo[:len(todo)-1]; {
		case f.Op == expr.Const:
			coefficient *= f.Value
		case f.Op == expr.Mul && u.names[f] == "" && f.A == f.B && f.A.Op == expr.Sqrt:
			todo = append(todo, f.A.A)
		case f.Op == expr.Mul && u.names[f] == "":
			todo = append(todo, f.B, f.A)
		default:
			if powers[f]++; powers[f] == 1 {
				factors = append(factors, f)
			}
		}
	}
	// Parameters come before states, and both before anything longer.
	rank := func(f *expr.Node) int {
		if !f.IsLeaf() {
			return 2
		}
		return int(f.Depends&expr.OnVar) / int(expr.OnVar)
	}
	slices.SortStableFunc(factors, func(a, b *expr.Node) int { return rank(a) - rank(b) })
	e = &syntax.Expr{Kind: syntax.Product}
	if size := math.Abs(coefficient); size != 1 || factors == nil {
		e.Args = append(e.Args, constant(size))
	}
	for _, f := range factors {
		k := powers[f]
		if f.Op == expr.Sqrt && math.Mod(k, 2) == 0 {
			f, k = f.A, k/2
		}
		factor := u.unfold(f)
		if k > 1 {
			factor = &syntax.Expr{Kind: syntax.Power, Args: []*syntax.Expr{factor, literal(k)}}
		}
		e.Args = append(e.Args, factor)
	}
	if e.Ops = slices.Repeat([]syntax.Op{syntax.Times}, len(e.Args)); len(e.Args) == 1 {
		e = e.Args[0]
	}
	return e, coefficient < 0
}
