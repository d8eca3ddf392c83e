package syntax

import (
	"fmt"
	"slices"
)

// parser reads the expressions of one statement. From loosest to tightest, they bind as:
// if, or, and, not, comparisons, sums, products, signs, powers, and indices and primes.
type parser struct {
	*File
	statement *Statement
	tokens    []token
	at        int
	depth     int
	bar       string // the | or ‖ that would close the innermost bracket
	faulty    bool   // a problem was reported, and parsing went on to find more
	indexing  int    // how many indices or ranges are open
	// increments counts the dt and dW read so far.
	increments int
}

func (p *parser) start(tokens []token) { p.tokens, p.at = p.separate(tokens), 0 }

func (p *parser) ahead(n int) token { return tokenAt(p.tokens, p.at+n) }

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) next() token {
	p.at++
	return p.ahead(-1)
}

func (p *parser) accept(mark string) bool {
	found := p.peek().is(mark)
	if found {
		p.at++
	}
	return found
}

// here is the place of the next token, or of the last one at the end of the statement.
func (p *parser) here() Range {
	if len(p.tokens) == 0 {
		return p.statement.Range
	}
	return p.tokens[min(p.at, len(p.tokens)-1)].Range
}

// since returns the range from first to the last token read.
func (p *parser) since(first Range) Range { return first.Through(p.ahead(-1).Range) }

func (p *parser) expect(mark, remedy string) {
	if p.accept(mark) {
		return
	}
	if p.peek().kind == badToken {
		Abandon()
	}
	p.Fail(p.here(), "syntax", Quote(mark)+" is missing here.", remedy)
}

// unexpected refuses the next token, where an operator or the end should be.
func (p *parser) unexpected() {
	t, before, after := p.peek(), p.ahead(-1), p.ahead(1)
	message, remedy := p.Quote(t.Range)+" is not expected here.", "Remove it, or put an operator before it."
	switch {
	case t.kind == badToken:
		Abandon()
	case t.is(",") && before.kind == numberToken && after.kind == numberToken && !after.spaced:
		at, number := before.Through(after.Range), before.text+"."+after.text
		p.Fail(at, "decimal-comma", "A comma in a model separates values, so "+p.Quote(at)+" is not a number.",
			"Write a decimal point, as in "+Quote(number)+", and no mark between thousands.", p.Replace(at, number))
	case t.depth() < 0:
		message, remedy = p.Quote(t.Range)+" closes no bracket.", "Remove it, or add the bracket that it should close."
	case t.is("="):
		message, remedy = "This statement has a second equals sign.", "Put each statement on its own line. To compare two values, write ==."
		if LooksLikeReset(p.statement.Name) {
			remedy = "A reset is part of an event, as in `when v > 1: v = 0`."
		}
	case t.is(":") && after.kind == nameToken:
		remedy = "Only a unit, such as `volt` or `1`, can follow a colon here. A range belongs after `for`, as in `for i in 1..N`."
	case t.is("…", ":"):
		remedy = "A range belongs after `for`, as in `for i in 1..N`."
	case t.is("in"):
		remedy = "Only a parameter has a range, as in `a = 1 in [0, 2]`."
	}
	p.Fail(t.Range, "syntax", message, remedy)
}

// nested parses something inside the current expression, within the limit on nesting.
func (p *parser) nested(parse func() *Expr) *Expr {
	p.deepen()
	e := parse()
	p.depth--
	return e
}

func (p *parser) deepen() {
	if p.depth++; p.depth > MaxNesting {
		p.Fail(p.here(), "limit", fmt.Sprintf("The nesting here is deeper than the limit of %d levels.", MaxNesting),
			"Give the inner parts names, on lines of their own.")
	}
}

func (p *parser) call(name string, first Range, arguments ...*Expr) *Expr {
	return &Expr{Range: p.since(first), Kind: Call, Name: name, Args: arguments}
}

func (p *parser) expression() *Expr {
	e := p.disjunction()
	if !p.accept("if") {
		return e
	}
	condition := p.disjunction()
	p.expect("else", "Write a choice as `a if condition else b`.")
	return p.call("if", e.Range, condition, e, p.nested(p.expression))
}

func (p *parser) disjunction() *Expr { return p.logic("or", p.conjunction) }

func (p *parser) conjunction() *Expr { return p.logic("and", p.comparison) }

func (p *parser) logic(word string, operand func() *Expr) *Expr {
	first := operand()
	if !p.peek().is(word) {
		return first
	}
	e := &Expr{Kind: Logic, Name: word, Args: []*Expr{first}}
	for p.accept(word) {
		e.Args = append(e.Args, operand())
	}
	e.Range = p.since(first.Range)
	return e
}

func (p *parser) comparison() *Expr {
	if t := p.peek(); p.accept("not") {
		operand := p.nested(p.comparison)
		return &Expr{Range: p.since(t.Range), Kind: Logic, Name: "not", Args: []*Expr{operand}}
	}
	first := p.sum()
	relation := func() bool { return p.peek().is("<", "<=", ">", ">=", "==", "!=") }
	if !relation() {
		return first
	}
	e := &Expr{Kind: Compare, Args: []*Expr{first}, Ops: []Op{""}}
	for relation() {
		e.Ops = append(e.Ops, Op(p.next().text))
		e.Args = append(e.Args, p.sum())
	}
	e.Range = p.since(first.Range)
	return e
}

func (p *parser) sum() *Expr {
	from := p.here()
	var terms []*Expr
	var signs []Op
	for len(terms) == 0 || p.peek().is("+", "-") {
		sign := Plus
		if p.peek().is("+", "-") {
			sign = Op(p.next().text)
		}
		term := p.product()
		if terms == nil && sign == Plus && !p.peek().is("+", "-") {
			return term
		}
		terms, signs = append(terms, term), append(signs, sign)
	}
	return &Expr{Range: p.since(from), Kind: Sum, Args: terms, Ops: signs}
}

// startsFactor reports whether the next token would begin a product written without a star.
func (p *parser) startsFactor() bool {
	t := p.peek()
	return t.kind == nameToken || t.kind == numberToken || t.depth() > 0 || t.is("√", "∑", string(fraction)) ||
		t.is("|", "‖") && t.text != p.bar
}

// startsValue is startsFactor, but false before dt or a noise, which can join nothing but a product.
func (p *parser) startsValue() bool {
	t := p.peek()
	return p.startsFactor() && (t.kind != nameToken || !p.isIncrement(t.text))
}

func (p *parser) product() *Expr {
	first := p.signed()
	var e *Expr
	for p.peek().is("*", "/", ".*", "./", "∘") || p.startsFactor() {
		if e == nil {
			e = &Expr{Range: first.Range, Kind: Product, Args: []*Expr{first}, Ops: []Op{Times}}
		}
		switch t := p.peek(); {
		case t.is("∘"), t.is("*") && p.ahead(1).is("∘") && p.accept("*"):
			e.multiply(Times, p.stratonovich())
		case t.is("*", "/", ".*", "./"):
			e.multiply(Op(p.next().text), p.signed())
		default:
			e.multiply(Times, p.juxtaposed(e))
		}
	}
	if e == nil {
		return first
	}
	if len(e.Args) == 1 {
		return e.Args[0]
	}
	return e
}

// multiply adds a factor to a product. dW/dt becomes one factor, a white noise.
func (e *Expr) multiply(op Op, factor *Expr) {
	e.Range = e.Through(factor.Range)
	if last := e.Args[len(e.Args)-1]; op == Over && factor.Kind == Dt && last.Kind == Noise && !last.White {
		last.White, last.Range = true, last.Through(factor.Range)
		return
	}
	e.Args, e.Ops = append(e.Args, factor), append(e.Ops, op)
}

func (p *parser) stratonovich() *Expr {
	circle := p.next()
	noise := p.power()
	if noise.Kind != Noise && noise.Kind != Bad {
		p.Fail(circle.Range, "syntax", "∘ marks Stratonovich noise, so a noise must follow it.", "Write it as in `x ∘ dW`, and a product with *.")
	}
	noise.Circle, noise.Range = true, circle.Through(noise.Range)
	return noise
}

// juxtaposed parses a factor that follows a product with no operator between them.
func (p *parser) juxtaposed(product *Expr) *Expr {
	t, last, op := p.peek(), product.Args[len(product.Args)-1], product.Ops[len(product.Ops)-1]
	if t.kind == numberToken || last.Kind == Number && !t.spaced && t.is("(") && t.Range == p.ahead(1).Range {
		at := last.Through(t.Range)
		p.Fail(at, "missing-operator", "There is no operator in "+p.Quote(at)+".",
			"Write * for a product, ^ for a power, or a comma between the entries of a vector.")
	}
	p.checkEquationNumber()
	before := p.increments
	factor := p.power()
	plainNumber := last.Kind == Number && !last.Grouped && t.spaced
	if (op == Over || op == DotOver) && p.increments == before && !plainNumber {
		numerator, right := p.Text(Range{product.From, max(last.From, product.From)}), p.Text(factor.Range)
		p.ambiguous(product.Through(factor.Range),
			"("+p.Text(product.Range)+")*"+right, numerator+"("+p.Text(last.Range)+"*"+right+")")
	}
	return factor
}

// ambiguous reports text that has two readings, and offers each as a fix.
func (p *parser) ambiguous(at Range, one, other string) {
	if p.Full() {
		Abandon()
	}
	p.faulty = true
	p.Report(at, "ambiguous", p.Quote(at)+" could mean "+Quote(one)+" or "+Quote(other)+".", "Write the one that you mean.",
		p.Replace(at, one), p.Replace(at, other))
}

func (p *parser) signed() *Expr {
	t := p.peek()
	if t.is("∘") {
		return p.stratonovich()
	}
	if !t.is("+", "-") {
		return p.power()
	}
	p.at++
	operand := p.nested(p.signed)
	if t.is("+") {
		return operand
	}
	return &Expr{Range: p.since(t.Range), Kind: Sum, Args: []*Expr{operand}, Ops: []Op{Minus}}
}

func (p *parser) power() *Expr {
	base := p.postfix()
	if !p.peek().is("^", ".^") {
		return base
	}
	if !base.Grouped && (base.Kind == Noise || base.Kind == Dt) {
		return p.raisedIncrement(base)
	}
	elementwise := p.next().is(".^")
	exponent := p.nested(p.signed)
	p.checkPowerChain(base, exponent, elementwise)
	if !exponent.Grouped && p.startsValue() && p.peek().kind != numberToken {
		// x^2y is x²·y to everyone, but e^2x and e^-a t are often meant as one exponent.
		spaced, number := p.peek().spaced, exponent.Kind == Number
		if natural := base.Kind == Builtin && base.Name == "e"; !spaced && (natural || !number) || natural && (number || exponent.Kind == Sum) {
			whole := p.since(base.Range)
			factor := p.Text(p.nested(p.power).Range)
			p.ambiguous(p.since(base.Range), "("+p.Text(whole)+")*"+factor, p.Text(base.Range)+"^("+p.Text(exponent.Range)+"*"+factor+")")
		}
	}
	return &Expr{Range: p.since(base.Range), Kind: Power, Args: []*Expr{base, exponent}, Elementwise: elementwise}
}

// transposes returns how many tokens spell a transpose here: ', ᵀ, ^T or ^{\top}.
func (p *parser) transposes() int {
	sign := func(t token) bool { return t.is("⊤") || t.kind == nameToken && t.text == "T" && !p.known("T") }
	switch t := p.peek(); {
	case t.is("'", "⊤"):
		return 1
	case t.is("^") && sign(p.ahead(1)):
		return 2
	case t.is("^") && p.ahead(1).is("{") && sign(p.ahead(2)) && p.ahead(3).is("}"):
		return 4
	}
	return 0
}

func (p *parser) postfix() *Expr {
	e, depth := p.primary(), p.depth
	for ; ; p.deepen() {
		switch t, size := p.peek(), p.transposes(); {
		case size > 0:
			p.at += size
			e = &Expr{Range: p.since(e.Range), Kind: Transpose, Args: []*Expr{e}}
		case p.hasComplex && t.is(".") && (p.ahead(1).text == "real" || p.ahead(1).text == "imag"):
			p.at += 2
			e = p.call(p.ahead(-1).text, e.Range, e)
		case p.conjugation() > 0:
			p.at += p.conjugation()
			e = p.call("conj", e.Range, e)
		case t.is("_", "(") && e.isState() && p.leftLimit():
			e.Range = p.since(e.Range)
		case t.is("_") && p.ahead(1).is("{") && p.accept("_"), t.is("[") && !t.spaced && p.indexable(e):
			e = p.indexed(e, p.indices())
		case t.is("(") && !t.spaced && p.timeArgument(e):
			e.Range = p.since(e.Range)
		default:
			p.depth = depth
			return e
		}
	}
}

func (p *parser) indexed(e *Expr, indices []*Expr) *Expr {
	switch e.Kind {
	case Bad:
	case Noise:
		e.Args = append(e.Args, indices...)
	case Increment:
		e.Args[0] = p.indexed(e.Args[0], indices)
	case Index: // A[i][j]
		e.Args = append(e.Args, indices...)
	default:
		e = &Expr{Range: e.Range, Kind: Index, Args: slices.Concat([]*Expr{e}, indices)}
	}
	e.Range = p.since(e.Range)
	return e
}

// indices parses [i, j] or {i, j}.
func (p *parser) indices() []*Expr {
	p.indexing++
	indices := p.list()
	p.indexing--
	if len(indices) == 0 || len(indices) > MaxIndices {
		p.Fail(p.ahead(-1).Range, "limit", fmt.Sprintf("There must be at least one index, and the limit is %d.", MaxIndices),
			"Write it as in x[i] or u[i, j].")
	}
	return indices
}
