package syntax

import (
	"math"
	"slices"
	"strconv"
)

var closers = map[string]string{"(": ")", "[": "]", "{": "}", "|": "|", "‖": "‖"}

func (p *parser) primary() *Expr {
	switch t := p.peek(); {
	case t.kind == numberToken:
		p.checkLostExponent()
		return p.number(p.next())
	case t.kind == nameToken:
		return p.name(p.next())
	case t.kind == badToken:
		Abandon()
	case t.is("["):
		return p.matrix()
	case t.is("(", "{"):
		e := p.bracketed(p.entry)
		e.Grouped, e.Range = true, p.since(t.Range)
		return e
	case t.is("|", "‖"):
		operand := p.bracketed(p.sum)
		return &Expr{Range: p.since(t.Range), Kind: Norm, Args: []*Expr{operand}}
	case t.is("√"):
		return p.nested(p.root)
	case t.is(string(fraction)):
		return p.nested(p.fraction)
	case t.is("∑"):
		return p.nested(p.bigSum)
	case t.is("if"):
		return p.nested(p.choice)
	case t.is("'") && p.at == 0:
		p.Fail(p.here(), "syntax", "A model has no quoted text.", "Leave out the quotes. A threshold and its reset are one event, as in `when v > 1: v = 0`.")
	case t.kind == endToken:
		p.Fail(p.here(), "syntax", "The line ends where a value should follow.", "Finish the expression.")
	}
	p.Fail(p.here(), "syntax", "A value is missing before "+p.Quote(p.here())+".", "Put a number, a name or a bracket there.")
	return nil
}

func (p *parser) number(t token) *Expr {
	value, err := strconv.ParseFloat(t.text, 64)
	if err != nil || math.IsInf(value, 0) {
		p.Fail(t.Range, "not-finite", Quote(t.text)+" is too large a number.", "The largest is about 1.8e308: change the units.")
	}
	return &Expr{Range: t.Range, Kind: Number, Name: t.text, Value: value}
}

// bracketed parses what stands between the next token, a bracket, and its partner.
func (p *parser) bracketed(inside func() *Expr) *Expr {
	open, outer := p.next(), p.bar
	p.bar = open.text
	e := p.nested(inside)
	p.bar = outer
	switch t, closer := p.peek(), closers[open.text]; {
	case p.accept(closer):
	case t.kind == endToken && open.is("‖"):
		p.Fail(open.Range, "bracket", p.Quote(open.Range)+" opens a norm that is never closed.", "Close it, or write `or` between two conditions.")
	case t.kind == endToken || t.depth() < 0:
		p.Fail(open.Range, "bracket", p.Quote(open.Range)+" is never closed.", "Add the missing "+Quote(closer)+".")
	default:
		p.unexpected()
	}
	return e
}

// entry parses an expression, or a vector of them such as `x[i]^2 for i in 1..N`.
func (p *parser) entry() *Expr {
	e := p.expression()
	if !p.accept("for") {
		return e
	}
	loops := p.loops()
	return &Expr{Range: p.since(e.Range), Kind: Each, Args: []*Expr{e}, Loops: loops}
}

// list parses the arguments in the brackets that start here.
func (p *parser) list() (entries []*Expr) {
	p.bracketed(func() *Expr {
		for more := p.peek().depth() >= 0; more; more = p.accept(",") || p.accept(";") {
			entries = append(entries, p.entry())
		}
		return nil
	})
	return entries
}

// matrix parses square brackets: a vector [a, b], rows [a, b; c, d], or one value in brackets.
func (p *parser) matrix() *Expr {
	open := p.peek()
	spaced := p.spacedEntries()
	rows := [][]*Expr{nil}
	p.bracketed(func() *Expr {
		for more := true; more; {
			row := &rows[len(rows)-1]
			if spaced {
				*row = append(*row, p.signedNumber())
			} else {
				*row = append(*row, p.entry())
			}
			comma := p.accept(",")
			newRow := p.accept(";")
			if more = (comma || newRow || spaced) && !p.peek().is("]"); more && newRow {
				rows = append(rows, nil)
			}
		}
		return nil
	})
	e := &Expr{Range: p.since(open.Range), Kind: Matrix, Args: slices.Concat(rows...), Columns: len(rows[0])}
	if len(e.Args) == 1 {
		e.Args[0].Grouped, e.Args[0].Range = true, e.Range
		return e.Args[0]
	}
	if len(rows) == 1 {
		e.Columns = 1
	}
	for _, row := range rows[1:] {
		if len(row) != e.Columns {
			p.Fail(row[0].Through(row[len(row)-1].Range), "shape", "This row is not as long as the first.",
				"Give every row the same number of entries, with commas between them.")
		}
	}
	return e
}

// spacedEntries reports whether the brackets that start here hold numbers with only spaces
// between them, as in [1 0; 0 -1]. With names, a space could as well be a product, so rows
// written that way are refused.
func (p *parser) spacedEntries() bool {
	inside := p.tokens[p.at+1 : p.at+max(closing(p.tokens[p.at:]), 1)]
	if find(inside, ",", "for") >= 0 {
		return false
	}
	numeric, gaps, depth := true, 0, 0
	for i, t := range inside {
		before, after := tokenAt(inside, i-1), tokenAt(inside, i+1)
		sign := t.is("+", "-") && !after.spaced && (t.spaced || i == 0 || before.is(";"))
		numeric = numeric && (t.kind == numberToken || t.is(";") || sign && after.kind == numberToken)
		if depth == 0 && t.spaced && endsValue(before) && (sign || t.kind != markToken || t.depth() > 0) {
			gaps++
		}
		depth += t.depth()
	}
	if gaps > 0 && !numeric && find(inside, ";") >= 0 {
		p.Fail(p.peek().Through(inside[len(inside)-1].Range), "ambiguous", "A space in these rows could separate two entries, or multiply them.",
			"Write commas between entries, and * for products.")
	}
	return gaps > 0 && numeric
}

func (p *parser) signedNumber() *Expr {
	sign := p.peek()
	if !p.accept("-") {
		p.accept("+")
	}
	if p.peek().kind != numberToken {
		p.unexpected()
	}
	number := p.number(p.next())
	if sign.is("-") {
		return &Expr{Range: p.since(sign.Range), Kind: Sum, Args: []*Expr{number}, Ops: []Op{Minus}}
	}
	return number
}

// root parses √x, √(…) and \sqrt[n]{…}.
func (p *parser) root() *Expr {
	sign := p.next()
	if !p.peek().is("[") || !p.ahead(2).is("]") || !p.ahead(3).is("{") {
		return p.call("sqrt", sign.Range, p.bareArgument("sqrt", sign))
	}
	degree, radicand := p.matrix(), p.primary()
	if degree.Kind == Number && degree.Value == 3 {
		return p.call("cbrt", sign.Range, radicand)
	}
	one := &Expr{Range: degree.Range, Kind: Number, Name: "1", Value: 1}
	exponent := &Expr{Range: degree.Range, Kind: Product, Args: []*Expr{one, degree}, Ops: []Op{Times, Over}}
	return &Expr{Range: p.since(sign.Range), Kind: Power, Args: []*Expr{radicand, exponent}}
}

// bareArgument parses the argument of √x or sin x, which is one factor unless it is in brackets.
func (p *parser) bareArgument(function string, name token) *Expr {
	if p.peek().depth() > 0 {
		return p.primary()
	}
	argument := p.nested(p.power)
	t, root := p.peek(), name.is("√")
	anotherFunction := t.is("√") || t.kind == nameToken && p.Lookup(t.text) == nil && BuiltinFunction(t.text) != ""
	plainNumber := root && argument.Kind == Number && t.spaced
	divided := !root && t.is("/")
	if divided || p.startsValue() && !anotherFunction && !plainNumber {
		operator, inner := "*", p.Text(argument.Range)
		if p.accept("/") {
			operator = "/"
		}
		rest := operator + p.Text(p.nested(p.power).Range)
		p.ambiguous(p.since(name.Range), function+"("+inner+")"+rest, function+"("+inner+rest+")")
	}
	return argument
}

func (p *parser) fraction() *Expr {
	command := p.next()
	var parts [2]*Expr
	for i := range parts {
		if !p.peek().is("{") {
			p.Fail(command.Range, "syntax", `\frac needs two groups in braces.`, `Write it as in \frac{8}{3}.`)
		}
		parts[i] = p.primary()
	}
	e := &Expr{Range: command.Range, Kind: Product, Grouped: true, Args: []*Expr{parts[0]}, Ops: []Op{Times}}
	if e.multiply(Over, parts[1]); len(e.Args) == 1 {
		parts[0].Range = e.Range
		return parts[0]
	}
	return e
}

// bigSum parses ∑_{i=1}^N and the product that follows it.
func (p *parser) bigSum() *Expr {
	const remedy = `Write \sum_{i=1}^{N} x_i, or sum(x[i] for i in 1..N).`
	sign := p.next()
	if !p.accept("_") || !p.accept("{") || p.peek().kind != nameToken || !p.ahead(1).is("=") {
		p.Fail(sign.Range, "syntax", "This sum has no range.", remedy)
	}
	loop := Loop{Name: Key(p.next().text)}
	p.at++
	loop.Low = p.sum()
	p.expect("}", remedy)
	p.expect("^", remedy)
	loop.High = p.primary()
	term := p.product()
	return p.call("sum", sign.Range, &Expr{Range: term.Range, Kind: Each, Args: []*Expr{term}, Loops: []Loop{loop}})
}

// choice parses if(c, a, b), and `if c then a else b`.
func (p *parser) choice() *Expr {
	const remedy = "Write a choice as if(condition, a, b), or as `if condition then a else b`."
	word := p.next()
	if rest := p.tokens[p.at:]; p.peek().is("(") && find(rest[1:max(closing(rest), 1)], ",") >= 0 {
		return p.call("if", word.Range, p.list()...)
	}
	condition := p.disjunction()
	p.expect("then", remedy)
	yes := p.disjunction()
	p.expect("else", remedy)
	return p.call("if", word.Range, condition, yes, p.expression())
}
