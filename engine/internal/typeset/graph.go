package typeset

import (
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// A graph shares its parts, so its written form can be exponentially larger than it is.
// Both are bounded.
const (
	longestFormula = 70 // names, numbers and calls
	mostNodes      = 500
	highestPower   = 1000
)

// Unfold returns a node of a model as an expression, or nil if that would be too long to read.
// It uses the names of named expressions only where the formula is too long without them.
func Unfold(m *model.Model, names map[*expr.Node]string, n *expr.Node) *syntax.Expr {
	if e := unfold(m, nil, n); e != nil || len(names) == 0 {
		return e
	}
	return unfold(m, names, n)
}

func unfold(m *model.Model, names map[*expr.Node]string, root *expr.Node) *syntax.Expr {
	g := &gatherer{map[string]*base{}}
	values := map[*expr.Node]polynomial{}
	entered, tooLong := 0, false
	expr.Walk([]*expr.Node{root}, func(n *expr.Node) bool {
		if name := names[n]; name != "" {
			values[n] = g.base(named(name), 1, compoundRank).polynomial()
			return true
		}
		entered++
		tooLong = tooLong || entered > mostNodes
		return tooLong
	}, func(n *expr.Node) {
		if !tooLong {
			p, ok := g.gather(m, n, values)
			values[n], tooLong = p, !ok || p.size() > longestFormula || p.degree() > highestPower
		}
	})
	if tooLong {
		return nil
	}
	return values[root].written()
}

func (p polynomial) degree() (degree int) {
	for _, m := range p {
		for _, f := range m.factors {
			degree = max(degree, f.power, -f.power)
		}
	}
	return degree
}

func named(name string) *syntax.Expr {
	return &syntax.Expr{Kind: syntax.Ref, Symbol: &syntax.Symbol{Name: name}}
}

var (
	primitives  = map[expr.Op]string{expr.Abs: "abs", expr.Sqrt: "sqrt", expr.Floor: "floor", expr.Min: "min", expr.Max: "max", expr.Select: "if"}
	connectives = map[expr.Op]string{expr.And: "and", expr.Or: "or", expr.Not: "not"}
	comparisons = map[expr.Op]syntax.Op{expr.Lt: "<", expr.Le: "<=", expr.Eq: "=="}
)

// gather returns the value of a node from those of its operands. It fails on an operation that
// the language has no word for.
func (g *gatherer) gather(m *model.Model, n *expr.Node, values map[*expr.Node]polynomial) (p polynomial, ok bool) {
	a, b := values[n.A], values[n.B]
	switch n.Op {
	case expr.Const:
		return number(n.Value), true
	case expr.Var:
		return g.base(named(m.States[n.Index].Name), 1, stateRank+1+n.Index).polynomial(), true
	case expr.Param:
		return g.base(named(m.Params[n.Index].Name), 1, parameterRank+n.Index).polynomial(), true
	case expr.Noise:
		return g.base(named(drawName(n.Index)), 1, stateRank+1+len(m.States)+n.Index).polynomial(), true
	case expr.Time:
		return g.base(&syntax.Expr{Kind: syntax.Builtin, Name: "t"}, 1, stateRank).polynomial(), true
	case expr.Add:
		return a.plus(b), true
	case expr.Sub:
		return a.plus(b.scaled(-1)), true
	case expr.Neg:
		return a.scaled(-1), true
	case expr.Mul:
		return g.times(a, b, 1), true
	case expr.Div:
		return g.times(a, b, -1), true
	}
	e, size := &syntax.Expr{Kind: syntax.Call, Name: primitives[n.Op]}, 1
	for _, operand := range n.Operands() {
		if operand != nil {
			e.Args, size = append(e.Args, values[operand].written()), size+values[operand].size()
		}
	}
	switch {
	case isSign(n):
		e.Name, e.Args = "sign", []*syntax.Expr{values[n.A.B].written()}
	case n.Op == expr.Call:
		e.Name = n.Func.Name
	case comparisons[n.Op] != "" && n.Op != expr.Eq && n.A.Uniform() && !n.B.Uniform(): // x > 1 is held as 1 < x
		e.Kind, e.Ops, e.Args = syntax.Compare, []syntax.Op{"", ">" + comparisons[n.Op][1:]}, []*syntax.Expr{e.Args[1], e.Args[0]}
	case comparisons[n.Op] != "":
		e.Kind, e.Ops = syntax.Compare, []syntax.Op{"", comparisons[n.Op]}
	case connectives[n.Op] != "":
		e.Kind, e.Name = syntax.Logic, connectives[n.Op]
	case e.Name == "":
		return nil, false
	}
	whole := g.base(e, size, compoundRank)
	whole.isRoot, whole.radicand = n.Op == expr.Sqrt, a
	return whole.polynomial(), true
}

// isSign recognises sign(x), which the graph holds as two choices.
func isSign(n *expr.Node) bool {
	if n.Op != expr.Select || n.A.Op != expr.Lt || n.C.Op != expr.Select || n.C.A.Op != expr.Lt {
		return false
	}
	x, below := n.A.B, n.C
	return n.A.A.Is(0) && n.B.Is(1) && below.A.A == x && below.A.B.Is(0) && below.B.Is(-1) && below.C.Op == expr.Floor && below.C.A == x
}
