package lang

import (
	"fmt"
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// scope binds the arguments of a function and the indices of loops. nil binds nothing.
type scope struct {
	key      string
	value    value
	argument bool
	serial   int // later bindings have larger ones
	outer    *scope
}

// evaluator is the state of the walk over expressions.
type evaluator struct {
	depth  int
	serial int
	// oldest is the least serial that the current expression has read. If it read no binding
	// from outside itself, its value is kept in invariant: a sum over all the states that
	// stands in each of their equations is then expanded once.
	oldest    int
	invariant map[*syntax.Expr]value
	sawLone   bool // the current expression has read a lone value
	// standsFor holds the argument that each variable from MaxStates on stands in for.
	standsFor []*expr.Node
}

func (b *builder) bind(outer *scope, key string, v value, argument bool) *scope {
	b.serial++
	return &scope{key, v, argument, b.serial, outer}
}

func (b *builder) lookUp(key string, s *scope) *scope {
	for ; s != nil; s = s.outer {
		if s.key == key {
			b.oldest = min(b.oldest, s.serial)
			break
		}
	}
	return s
}

func (b *builder) eval(e *syntax.Expr, s *scope) value {
	b.charge(2)
	if b.depth++; b.depth > MaxDepth {
		b.Fail(e.Range, "limit", fmt.Sprintf("Calls and definitions are nested here beyond the limit of %d levels.", MaxDepth), shrink)
	}
	var v value
	if s == nil || e.Args == nil {
		v = b.computeLone(e, s)
	} else if v = b.invariant[e]; v.entries == nil {
		outer, entered := b.oldest, b.serial
		b.oldest = math.MaxInt
		if v = b.computeLone(e, s); b.oldest > entered {
			b.invariant[e] = v
		}
		b.oldest = min(b.oldest, outer)
	}
	b.depth--
	b.sawLone = b.sawLone || v.lone
	return v
}

// computeLone is compute, and marks the result as lone if it is a vector of one entry or read one.
func (b *builder) computeLone(e *syntax.Expr, s *scope) value {
	outer := b.sawLone
	b.sawLone = false
	v := b.compute(e, s)
	v.lone = v.isScalar() && (v.lone || b.sawLone || v.family != nil || e.Kind == syntax.Each)
	b.sawLone = outer
	return v
}

func (b *builder) evalAll(expressions []*syntax.Expr, s *scope) []value {
	values := make([]value, len(expressions))
	for i, e := range expressions {
		values[i] = b.eval(e, s)
	}
	return values
}

func (b *builder) compute(e *syntax.Expr, s *scope) value {
	switch e.Kind {
	case syntax.Number, syntax.Unit:
		return scalar(b.g.Const(e.Value))
	case syntax.Ref:
		return b.symbol(e.Symbol, e.Range)
	case syntax.Local:
		return b.local(e, s)
	case syntax.Builtin:
		return b.builtin(e)
	case syntax.Dt:
		return single(entry{terms: []term{{coefficient: b.g.Const(1), written: e}}})
	case syntax.Noise:
		return single(entry{terms: []term{{b.noiseOf(e, s), b.g.Const(1), e, e.White, false}}})
	case syntax.Increment:
		return b.increment(e, s)
	case syntax.Sum:
		return b.sum(e, s)
	case syntax.Product:
		return b.product(e, s)
	case syntax.Power:
		return b.power(e, s)
	case syntax.Call:
		return b.call(e, s)
	case syntax.Apply:
		return b.apply(e, s)
	case syntax.Index:
		return b.index(e, s)
	case syntax.Transpose:
		return b.transposed(e, s)
	case syntax.Norm:
		return scalar(b.norm(b.eval(e.Args[0], s), e.Range))
	case syntax.Matrix:
		return b.matrix(e, s)
	case syntax.Each:
		return b.comprehension(e, s)
	case syntax.Compare:
		return b.compare(e, s)
	case syntax.Logic:
		return b.logic(e, s)
	case syntax.Slope:
		return b.primed(e, s)
	case syntax.Draw:
		return b.draw(e, s)
	case syntax.Question:
		b.Fail(e.Range, "question", b.Quote(e.Range)+" is a question, and nothing can be computed from its answer.",
			"Let it stand alone, as in "+syntax.Quote("observe a = "+syntax.Questions[e.Name])+".")
	}
	syntax.Abandon()
	return value{}
}

func (b *builder) local(e *syntax.Expr, s *scope) value {
	if binding := b.lookUp(e.Name, s); binding != nil {
		return binding.value
	}
	if e.Symbol == nil || e.Symbol.Class == syntax.Callable {
		b.Fail(e.Range, "index", "The index "+syntax.Quote(e.Name)+" is used outside its range.",
			"Move it inside the sum, or end the line with "+syntax.Quote("for "+e.Name+" in 1..N")+".")
	}
	return b.symbol(e.Symbol, e.Range)
}

func (b *builder) builtin(e *syntax.Expr) value {
	switch e.Name {
	case "pi":
		return scalar(b.g.Const(math.Pi))
	case "e":
		return scalar(b.g.Const(math.E))
	case "inf":
		return scalar(b.g.Const(math.Inf(1)))
	case "i":
		return single(complexNumber(b.g.Const(0), b.g.Const(1)))
	case "t":
		return scalar(b.g.Time())
	case "V":
		lines := b.File.Lines(syntax.Lyapunov)
		if b.charge(len(b.File.Statements) / 8); lines == nil {
			b.Fail(e.Range, "unknown-name", "`V` stands for the Lyapunov function, and the model has none.", "Add a line such as `lyapunov x^2 + 1`.")
		}
		return b.force(b.cellOf(lines[0]), e.Range)
	}
	return scalar(b.squaredDrift(e.Range))
}

func (b *builder) squaredDrift(at syntax.Range) *expr.Node {
	if b.drift2 == nil {
		if !b.assembled {
			if b.Failed() {
				syntax.Abandon()
			}
			b.Fail(at, "circular", "`drift2` is the squared length of the drift, so the equations cannot use it.", "Use it in a cap or an observable.")
		}
		drift := b.Model.Drift()
		b.drift2 = b.g.Dot(drift, drift)
	}
	return b.drift2
}

// cell is a right-hand side, with its indices bound, that is evaluated when first needed.
type cell struct {
	statement    *syntax.Statement
	scope        *scope
	value        value
	busy, failed bool
}

func (b *builder) cellOf(s *syntax.Statement) *cell {
	if b.cells[s] == nil {
		b.cells[s] = &cell{statement: s}
	}
	return b.cells[s]
}

func (b *builder) force(c *cell, at syntax.Range) value {
	switch {
	case c.value.entries != nil:
		return c.value
	case c.busy:
		b.Fail(at, "circular", "The definition of "+b.Quote(at)+" is circular: it is needed to find its own value.", "Define it without itself.")
	case c.failed || c.statement.Broken || b.circular[c.statement.Symbol]:
		syntax.Abandon()
	}
	c.busy, c.failed = true, true
	defer func() { c.busy = false }()
	oldest := b.oldest // what a cell reads is its own affair
	c.value, c.failed = b.eval(c.statement.Body, c.scope), false
	b.oldest = oldest
	return c.value
}

// symbol returns the value of a declared name.
func (b *builder) symbol(symbol *syntax.Symbol, at syntax.Range) value {
	if symbol.Class == syntax.State || symbol.Family {
		return b.whole(b.familyOf(symbol, at), at)
	}
	return b.force(b.cellOf(symbol.Lines[0]), at)
}

// apply expands a call of the user's function.
func (b *builder) apply(e *syntax.Expr, s *scope) value {
	definition := e.Symbol.Lines[0]
	if definition.Broken || b.circular[e.Symbol] {
		syntax.Abandon()
	}
	b.checkArity(e, e.Symbol.Name, len(definition.Params), len(definition.Params))
	var inner *scope
	for i, argument := range b.evalAll(e.Args, s) {
		inner = b.bind(inner, definition.Params[i], argument, true)
	}
	if e.Primes > 0 {
		return b.diffByArgument(definition.Body, inner, inner, e.Primes, e.Range)
	}
	return b.eval(definition.Body, inner)
}

func (b *builder) checkArity(e *syntax.Expr, name string, least, most int) {
	if n := len(e.Args); n < least || n > most {
		wanted := fmt.Sprint(least, " arguments")
		switch {
		case most > least:
			wanted = fmt.Sprint(least, " or more arguments")
		case least == 1:
			wanted = "one argument"
		}
		b.Fail(e.Range, "arguments", fmt.Sprintf("%s takes %s, and has %d here.", syntax.Quote(name), wanted, n),
			"Separate arguments with commas, and write decimals with a point.")
	}
}

// integer evaluates an index or a size. The parameters in it become structural.
func (b *builder) integer(e *syntax.Expr, s *scope) int {
	n := b.uniform(b.scalar(e, s), e.Range, "An index or a size")
	v := n.Value
	if n.Op != expr.Const {
		v = b.number(n)
		expr.Walk([]*expr.Node{n}, nil, func(leaf *expr.Node) {
			if leaf.Op == expr.Param {
				b.structural[b.parameters[leaf.Index]], b.resized = true, true
			}
		})
	}
	if v != math.Round(v) {
		b.Fail(e.Range, "index", fmt.Sprintf("%s is %v, where a whole number is needed.", b.Quote(e.Range), v), "Change it, or round it with floor(…).")
	}
	if math.Abs(v) > 1e9 {
		b.Fail(e.Range, "limit", fmt.Sprintf("%s is %v, and a range of indices has a limit of %s values.", b.Quote(e.Range), v, syntax.Count(MaxRange)), shrink)
	}
	return int(v)
}

func (b *builder) integers(expressions []*syntax.Expr, s *scope) []int {
	var values []int
	for _, e := range expressions {
		values = append(values, b.integer(e, s))
	}
	return values
}

// each calls visit with every value of the loops' indices. own is the grid of a loop that has
// no range of its own.
func (b *builder) each(loops []syntax.Loop, s *scope, own grid, visit func(*scope)) {
	if len(loops) == 0 {
		visit(s)
		return
	}
	if len(loops) > 2*syntax.MaxIndices {
		b.Fail(b.current, "limit", fmt.Sprintf("There are more ranges here than the limit of %d.", 2*syntax.MaxIndices), shrink)
	}
	loop := loops[0]
	var low, high int
	switch {
	case loop.Low != nil:
		if low, high = b.integer(loop.Low, s), b.integer(loop.High, s); high-low >= MaxRange {
			b.Fail(loop.Low.Through(loop.High.Range), "limit",
				fmt.Sprintf("This range has %s values, and the limit is %s.", syntax.Count(high-low+1), syntax.Count(MaxRange)), shrink)
		}
	case loop.Axis < len(own):
		low, high = own[loop.Axis].low, own[loop.Axis].high
	default:
		b.Fail(b.current, "index", "The index "+syntax.Quote(loop.Name)+" has no range.", "End the line with "+syntax.Quote("for "+loop.Name+" in 1..N")+".")
	}
	b.depth++
	for i := low; i <= high; i++ {
		b.charge(4)
		b.each(loops[1:], b.bind(s, loop.Name, scalar(b.g.Const(float64(i))), false), own, visit)
	}
	b.depth--
}

// terms evaluates `term for i in …` for each index.
func (b *builder) terms(e *syntax.Expr, s *scope) (values []value) {
	b.each(e.Loops, s, nil, func(inner *scope) { values = append(values, b.eval(e.Args[0], inner)) })
	return values
}

func (b *builder) comprehension(e *syntax.Expr, s *scope) value {
	return b.stack(b.terms(e, s), e.Range)
}

// stack makes a vector of numbers, or a matrix whose rows are the given vectors.
func (b *builder) stack(rows []value, at syntax.Range) value {
	if len(rows) == 0 {
		b.Fail(at, "index", "The range in "+b.Quote(at)+" is empty.", "Make its upper end at least its lower end.")
	}
	for _, row := range rows {
		if !row.isVector() || len(row.entries) != len(rows[0].entries) {
			b.Fail(at, "shape", fmt.Sprintf("%s mixes %s with %s.", b.Quote(at), rows[0].shape(), row.shape()),
				"Make every entry a number, or every row a vector of one length.")
		}
	}
	return b.fill(len(rows), len(rows[0].entries), func(i, j int) entry { return rows[i].entries[j] })
}

func (b *builder) matrix(e *syntax.Expr, s *scope) value {
	parts := b.evalAll(e.Args, s)
	if e.Columns == 1 {
		return b.stack(parts, e.Range)
	}
	return b.fill(len(parts)/e.Columns, e.Columns, func(i, j int) entry {
		k := i*e.Columns + j
		if !parts[k].isScalar() {
			b.asScalar(parts[k], e.Args[k].Range)
		}
		return parts[k].entries[0]
	})
}

func (b *builder) transposed(e *syntax.Expr, s *scope) value {
	v := b.eval(e.Args[0], s)
	if v.isComplex() {
		b.Fail(e.Range, "ambiguous", b.Quote(e.Range)+" could be the transpose, or the conjugate transpose.", "Write transpose(z), or conj(transpose(z)).")
	}
	if v.isScalar() && v.family == nil {
		b.Fail(e.Range, "shape", b.Quote(e.Range)+" is the transpose of a single number.",
			"For a derivative write diff(f, x). A rate such as x' can stand on the right only if x has an equation for x''. For a power of T, define T.")
	}
	return b.transpose(v)
}
