package lang

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/internal/diag"
)

// reciprocals names the function that each of these is one over.
var reciprocals = map[string]string{"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh"}

// call expands a built-in function.
func (b *builder) call(e *syntax.Expr, s *scope) value {
	arity := func(n int) []value {
		b.checkArity(e, e.Name, n, n)
		return b.evalAll(e.Args, s)
	}
	switch e.Name {
	case "if":
		return b.choice(e, s)
	case "diff":
		return b.diff(e, s)
	case "sum", "mean", "prod", "min", "max":
		return b.reduce(e, s)
	case "diag", "eye", "zeros", "ones":
		b.sawLone = true // if the size is 1
		return b.construct(e, s)
	case "dot":
		return single(b.dot(arity(2), e.Range))
	case "cross":
		return b.cross(arity(2), e.Range)
	case "norm":
		return scalar(b.norm(arity(1)[0], e.Range))
	case "transpose":
		return b.transpose(arity(1)[0])
	case "trace":
		return single(b.add(b.diagonal(b.square(arity(1)[0], e.Args[0])).entries))
	case "det":
		return scalar(b.determinant(arity(1)[0], e.Args[0]))
	case "inv":
		return b.invert(b.square(arity(1)[0], e.Args[0]), e.Args[0])
	case "solve":
		v := arity(2)
		return b.solve(v[0], v[1], e.Args[0])
	case "real", "imag", "conj", "arg", "abs2":
		return b.onComplexEntries(e, arity(1))
	case "trunc":
		return b.elementwise(e.Range, arity(1), func(n []*expr.Node) *expr.Node {
			return b.g.Select(b.g.Lt(n[0], b.g.Const(0)), b.g.Call("ceil", n[0]), b.g.Floor(n[0]))
		})
	case "clip":
		return b.elementwise(e.Range, arity(3), func(n []*expr.Node) *expr.Node { return b.g.Call("min", b.g.Call("max", n[0], n[1]), n[2]) })
	case "pow":
		return b.scalarFunction(e, arity(2), func(n []*expr.Node) *expr.Node { return b.raise(n[0], n[1], e.Range) })
	}
	if inner := reciprocals[e.Name]; inner != "" {
		return b.scalarFunction(e, arity(1), func(n []*expr.Node) *expr.Node {
			return b.divide(b.g.Const(1), b.g.Call(inner, n[0]), e.Range)
		})
	}
	f := expr.FunctionNamed(e.Name)
	return b.scalarFunction(e, arity(f.Arity), func(n []*expr.Node) *expr.Node {
		result := b.g.Call(f.Name, n...)
		if result.Op == expr.Const {
			b.charge(8) // it was folded, by running the function
		}
		if f.Domain != "" || result.Op == expr.Const {
			b.risky(result, e.Range)
		}
		return result
	})
}

// scalarFunction applies a call or a power entry by entry. On paper, exp(A) or sqrt(A) of a square
// matrix is the matrix function, so there the text must say that it means the entries.
func (b *builder) scalarFunction(e *syntax.Expr, arguments []value, f func([]*expr.Node) *expr.Node) value {
	if f := expr.FunctionNamed(e.Name); e.Elementwise && slices.ContainsFunc(arguments, value.isSquare) && (f == nil || !f.Rough) {
		e.OnEntries = true
	}
	if e.Elementwise || !slices.ContainsFunc(arguments, value.isSquare) || b.readingsAgree(e, arguments) {
		if slices.ContainsFunc(arguments, value.isComplex) {
			return b.onComplexEntries(e, arguments)
		}
		return b.elementwise(e.Range, arguments, f)
	}
	first, last := e.Args[0].Range, e.Args[len(e.Args)-1].Range
	dotted := e.Name + ".(" + b.Text(first.Through(last)) + ")"
	if e.Kind == syntax.Power {
		dotted = b.Text(first) + ".^" + b.Text(last)
	}
	remedy := "Write " + syntax.Quote(dotted) + " for each entry. A function of the whole matrix must be written out."
	if e.Name == "sqrt" {
		remedy += " For noise with this covariance, use `corr` lines, or `L dW` where L L' is the matrix."
	}
	if e.Grouped {
		dotted = "(" + dotted + ")"
	}
	var fixes []diag.Fix
	if head := b.Text(syntax.Range{From: e.From, To: max(first.From, e.From)}); last.From >= first.From && !strings.ContainsAny(head, "^²³") {
		fixes = append(fixes, b.Replace(e.Range, dotted)) // it would drop the exponent of sin^2(A)
	}
	b.Fail(e.Range, "ambiguous", b.Quote(e.Range)+" could be a function of the whole matrix, or of each entry.", remedy, fixes...)
	return value{}
}

// readingsAgree reports whether a function has one meaning on a square matrix: it is one such as
// abs or atan2 that is only used on entries, or the matrix is diagonal and f(0) = 0.
func (b *builder) readingsAgree(e *syntax.Expr, arguments []value) bool {
	m, zero := arguments[0], b.g.Const(0)
	f := expr.FunctionNamed(e.Name)
	if f != nil && (f.Rough || f.Name == "atan2") {
		return true
	}
	for i, x := range m.entries {
		if i%(m.columns+1) != 0 && !x.isZero() {
			return false
		}
	}
	if len(arguments) == 2 {
		exponent := arguments[1].entries[0].plain
		return arguments[1].isScalar() && exponent != nil && exponent.Value > 0
	}
	return f != nil && b.g.Call(f.Name, zero).Is(0)
}

// choice expands if(c, a, b). When c is known, as in if(i > 1, x[i-1], 0), the other branch
// is not expanded.
func (b *builder) choice(e *syntax.Expr, s *scope) value {
	b.checkArity(e, "if", 3, 3)
	test, at := b.eval(e.Args[0], s), e.Args[0].Range
	if n := b.plain(test, at); test.isScalar() && n[0].Is(1) {
		return b.eval(e.Args[1], s)
	} else if test.isScalar() && n[0].Is(0) {
		return b.eval(e.Args[2], s)
	}
	zero := b.g.Const(0)
	return b.zip([]value{test, b.eval(e.Args[1], s), b.eval(e.Args[2], s)}, e.Range, func(x []entry) entry {
		condition := b.condition(x[0].plain, at)
		if x[1].terms == nil && x[2].terms == nil {
			return entry{plain: b.g.Select(condition, x[1].plain, x[2].plain)}
		}
		return b.add([]entry{
			b.mapEntry(x[1], func(n *expr.Node) *expr.Node { return b.g.Select(condition, n, zero) }),
			b.mapEntry(x[2], func(n *expr.Node) *expr.Node { return b.g.Select(condition, zero, n) }),
		})
	})
}

// reduce expands sum, mean, prod, min and max: over a range, over the entries of one
// argument, or over several arguments.
func (b *builder) reduce(e *syntax.Expr, s *scope) value {
	b.checkArity(e, e.Name, 1, math.MaxInt)
	var terms []value
	switch first := e.Args[0]; {
	case len(e.Args) > 1 && e.Name != "min" && e.Name != "max":
		b.Fail(e.Range, "arguments", syntax.Quote(e.Name)+" takes one argument: a vector, or a term with its range.",
			"Write it as in "+syntax.Quote(e.Name+"(x[i]^2 for i in 1..N)")+".")
	case len(e.Args) > 1:
		terms = b.evalAll(e.Args, s)
	case first.Kind == syntax.Each:
		terms = b.terms(first, s)
	default:
		v := b.eval(first, s)
		if v.isScalar() && v.family == nil && (first.Kind == syntax.Index || e.Name == "min" || e.Name == "max") {
			b.Fail(e.Range, "arguments", b.Quote(e.Range)+" has only one term.", "Give it more, or a range inside the brackets, as in `for i in 1..N`.")
		}
		if e.Name == "mean" && v.isScalar() && !v.lone {
			b.Fail(e.Range, "arguments", "`mean` averages over indices, not over the law, and "+b.Quote(first.Range)+" is a single number.",
				"`observe x^2` already gives the expectation of x^2. For a mean field, write a family of particles x[i], and use mean(x).")
		}
		b.charge(2 * len(v.entries))
		for i := range v.entries {
			terms = append(terms, value{rows: 1, columns: 1, entries: v.entries[i : i+1]})
		}
	}
	switch {
	case len(terms) > 0:
	case e.Name == "sum":
		return scalar(b.g.Const(0))
	case e.Name == "prod":
		return scalar(b.g.Const(1))
	default:
		b.stack(terms, e.Range)
	}
	switch count := b.g.Const(float64(len(terms))); e.Name {
	case "sum":
		return b.zip(terms, e.Range, b.add)
	case "mean":
		return b.zip(terms, e.Range, func(x []entry) entry {
			return b.mapEntry(b.add(x), func(n *expr.Node) *expr.Node { return b.g.Div(n, count) })
		})
	}
	return b.elementwise(e.Range, terms, func(n []*expr.Node) *expr.Node {
		if b.charge(4 * len(n)); e.Name == "prod" {
			return b.g.Reduce(expr.Mul, n)
		}
		return b.extreme(e.Name, n)
	})
}

func (b *builder) extreme(function string, nodes []*expr.Node) *expr.Node {
	if len(nodes) == 1 {
		return nodes[0]
	}
	half := (len(nodes) + 1) / 2
	return b.g.Call(function, b.extreme(function, nodes[:half]), b.extreme(function, nodes[half:]))
}

// construct expands diag, eye, zeros and ones.
func (b *builder) construct(e *syntax.Expr, s *scope) value {
	b.checkArity(e, e.Name, 1, math.MaxInt)
	if e.Name == "diag" {
		v := b.eval(e.Args[0], s)
		if len(e.Args) > 1 {
			v = b.stack(b.evalAll(e.Args, s), e.Range)
		}
		if !v.isVector() {
			return b.diagonal(b.square(v, e))
		}
		return b.diagonalMatrix(len(v.entries), func(i int) entry { return v.entries[i] })
	}
	sizes := b.integers(e.Args, s)
	if slices.Min(sizes) < 1 || len(sizes) > 2 || len(sizes) > 1 && e.Name == "eye" {
		b.Fail(e.Range, "arguments", b.Quote(e.Range)+" does not give a size.", "Write eye(n), zeros(n) or zeros(rows, columns), with sizes from 1 up.")
	}
	if e.Name == "eye" {
		return b.identity(sizes[0])
	}
	filler := entry{plain: b.g.Const(0)}
	if e.Name == "ones" {
		filler.plain = b.g.Const(1)
	}
	return b.fill(sizes[0], append(sizes, 1)[1], func(_, _ int) entry { return filler })
}

func (b *builder) diagonalMatrix(n int, diagonal func(int) entry) value {
	zero := entry{plain: b.g.Const(0)}
	return b.fill(n, n, func(i, j int) entry {
		if i == j {
			return diagonal(i)
		}
		return zero
	})
}

func (b *builder) identity(n int) value {
	return b.diagonalMatrix(n, func(int) entry { return entry{plain: b.g.Const(1)} })
}

func (b *builder) diagonal(m value) value {
	return b.fill(m.rows, 1, func(i, _ int) entry { return m.at(i, i) })
}

func (b *builder) square(m value, written *syntax.Expr) value {
	if m.rows != m.columns {
		b.Fail(written.Range, "shape", b.Quote(written.Range)+" is "+m.shape()+", where a square matrix is needed.",
			"Write its rows with semicolons between them, as in [a, b; c, d].")
	}
	return m
}

func (b *builder) dot(v []value, at syntax.Range) entry {
	for i, own := range v {
		if other := v[1-i]; own.isScalar() && hasPlainNoise(own.entries[0]) {
			v[i] = b.broadcast(own, other, at)
		}
	}
	if v[0].isComplex() {
		b.Fail(at, "ambiguous", b.Quote(at)+" could take the conjugate of its first vector, or not.", "Write sum(conj(u) .* v), or sum(u .* v).")
	}
	if len(v[0].entries) != len(v[1].entries) {
		b.Fail(at, "shape", fmt.Sprintf("%s pairs %s with %s.", b.Quote(at), v[0].shape(), v[1].shape()), "Give them the same length.")
	}
	products := b.fill(len(v[0].entries), 1, func(i, _ int) entry { return b.multiply(v[0].entries[i], v[1].entries[i], at) })
	return b.add(products.entries)
}

func (b *builder) cross(v []value, at syntax.Range) value {
	if v[1].isScalar() && hasPlainNoise(v[1].entries[0]) {
		v[1] = b.broadcast(v[1], v[0], at)
	}
	x, y := v[0].entries, v[1].entries
	if len(x) != 3 || len(y) != 3 {
		b.Fail(at, "shape", fmt.Sprintf("%s pairs %s with %s.", b.Quote(at), v[0].shape(), v[1].shape()), "A cross product needs two vectors of 3.")
	}
	return b.fill(3, 1, func(i, _ int) entry {
		j, k := (i+1)%3, (i+2)%3
		return b.add([]entry{b.multiply(x[j], y[k], at), b.mapEntry(b.multiply(x[k], y[j], at), b.g.Neg)})
	})
}
