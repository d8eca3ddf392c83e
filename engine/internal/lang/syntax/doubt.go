package syntax

import (
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/internal/diag"
)

// unknownName reports a name that means nothing, with the likeliest thing that was meant.
func (p *parser) unknownName(t token) *Expr {
	p.faulty = true
	if key := Key(t.text); !p.unknown[key] && !p.Full() {
		p.unknown[key] = true
		message, remedy, fixes := p.explain(t)
		p.Report(t.Range, "unknown-name", message, remedy, fixes...)
	}
	if p.peek().is("(") && !p.peek().spaced {
		p.list()
	}
	return &Expr{Range: p.since(t.Range), Kind: Bad}
}

func (p *parser) explain(t token) (message, remedy string, fixes []diag.Fix) {
	name, next := t.text, p.peek()
	message = Quote(name) + " is not defined."
	stem, differential := strings.CutPrefix(name, "d")
	switch {
	case slices.Contains([]string{"randn", "rand", "random", "normal", "uniform", "exponential", "randint", "normrnd"}, name):
		return "A model draws random numbers only in events, with normal(mean, sd), uniform(a, b) and exponential(mean).",
			"Write continuous noise as dW, or as xi in an equation for x'.", nil
	case p.statement.Drawn && next.is("("):
		return Quote(name) + " is not a law.", "Write normal(mean, sd), with the standard deviation, uniform(a, b) or exponential(mean).", nil
	case Questions[name] != "" && next.is("(") && !next.spaced:
		return Quote(name) + " is not defined, and is a question only in an observable.", "Write it as in " + Quote("observe a = "+Questions[name]) + ".", nil
	case p.eventNamed(name) != nil:
		return Quote(name) + " is an event, and has no value.", "Ask for " + Quote("rate("+name+")") + ", or count it in a state, as with `n = n + 1`.", nil
	case differential && strings.TrimRight(timeless(stem), "_0123456789ijt") == "N" && p.statement.Role == Equation:
		line := timeless(name) + " at rate 1"
		return Quote(name) + " has no rate.", "For a Poisson process, add a line such as " + Quote(line) + ".", p.addLine(t, "Add "+line, line)
	case p.statement.Role == Cap && name == "natural":
		return message, "A cap line holds a formula. The natural cap is `1/max(drift2, 1)`.", []diag.Fix{p.Replace(t.Range, "1/max(drift2, 1)")}
	case t.qualified:
		return p.Quote(t.Range) + " is not a function that a model can use.", "Write it with the elementary functions.", nil
	case differential && p.Lookup(stem) != nil && next.is("/", "}"):
		return message, "Write a derivative as in " + Quote("diff("+stem+", x)") + ".", nil
	case p.Lookup("d"+name) != nil && p.Lookup("d"+name).Class == Value:
		return message, "For " + Quote("d"+name+" = …") + " to be its equation, each term there needs dt or dW.", p.makeParameter(t)
	}
	indexing := p.statement.index != nil && slices.ContainsFunc(p.statement.index, func(i token) bool { return i.Range == t.Range })
	guess := p.guess(name)
	if remedy, fixes, found := p.explainImaginary(t); found && !indexing && (guess == "" || len(name) < 3 || guess == name[1:] || p.hasComplex) {
		return message, remedy, fixes
	}
	if guess != "" {
		return message, "Did you mean " + Quote(guess) + "?", append([]diag.Fix{p.Replace(t.Range, guess)}, p.makeParameter(t)...)
	}
	remedy = "Give it a value, as in " + Quote(name+" = 1") + "."
	switch called := next.is("(") && !next.spaced; {
	case next.is("[") && !next.spaced:
		return message, "Define the family, as in " + Quote(name+"[i] = … for i in 1..N") + ".", nil
	case indexing:
		return message, "Give the index a range: end the line with " + Quote("for "+name+" in 1..N") + ".", nil
	case isUnit(t):
		return message, "If it is a unit, put a number before it, as in " + Quote("1*"+name) + ". Otherwise give it a value.", nil
	case called && p.ahead(1).text == "t" && p.ahead(2).is(")"):
		return message, "White noise is called xi. Otherwise define the function, as in " + Quote(name+"(t) = sin(t)") + ".", nil
	case called:
		remedy = "Define it as a function, as in " + Quote(name+"(x) = …") + ", or as a parameter, as in " + Quote(name+" = 1") + "."
	case p.statement.Order > 0 && strings.ContainsAny(Key(name), "ηζ"):
		remedy = "White noise is called xi. Otherwise give it a value, as in " + Quote(name+" = 1") + "."
	case differential && isLetterName(stem):
		remedy = "A noise is called dW, dW1, dW2 or dB. Otherwise give it a value, as in " + Quote(name+" = 1") + "."
	}
	return message, remedy, p.makeParameter(t)
}

// guess returns what an unknown word was probably meant to be, or "".
func (p *parser) guess(name string) string {
	var declared []string
	for _, symbol := range p.Symbols {
		declared = append(declared, symbol.Name)
	}
	if parts := p.segments(name, func(string, string) bool { return true }); parts != nil {
		if written := p.runOn(parts); written != "" {
			return written
		}
	}
	if near := closest(name, slices.Concat(declared, p.statement.Params)); near != "" {
		return near
	}
	if stem := strings.TrimRight(name, "23456789"); len(stem) == len(name)-1 && p.Lookup(stem) != nil && p.Lookup(stem).Class == State {
		return stem + "^" + name[len(stem):] // a superscript that was lost in copying
	}
	builtin := []string{"dt", "dW", "drift2"}
	if p.peek().is("(") {
		builtin = append(builtin, Forms...)
		for _, f := range expr.Functions() {
			builtin = append(builtin, f.Name)
		}
	}
	return closest(name, builtin)
}

// runOn writes names that were run together as the product or the call that they suggest.
func (p *parser) runOn(parts []string) string {
	for i, part := range parts {
		e := p.meaning(part, Range{})
		if e.Kind == Builtin && e.Name != "pi" && len(parts) > 2 {
			return "" // e and t can be found in many a word
		}
		if e.Kind != Call && (e.Kind != Ref || e.Symbol.Class != Callable) {
			continue
		}
		if i == len(parts)-1 {
			break
		}
		return strings.Join(append(parts[:i:i], part+"("+strings.Join(parts[i+1:], "*")+")"), "*")
	}
	return strings.Join(parts, "*")
}

// makeParameter offers to define a name on a new line before the statement.
func (p *parser) makeParameter(name token) []diag.Fix {
	return p.addLine(name, "Add the parameter "+name.text, name.text+" = 1")
}

func (p *parser) addLine(name token, label, line string) []diag.Fix {
	if p.Setting(name.Range) != "" {
		return nil
	}
	at := p.locate(p.statement.lineStart).unit
	return []diag.Fix{{Label: label, From: at, To: at, Text: line + "\n"}}
}

// checkIncrement refuses a differential or a noise that the model's own names put in doubt.
func (p *parser) checkIncrement(e *Expr, t token) {
	letter, _, noise := noiseName(t.text)
	switch x := p.named["x"]; {
	case e.Counts && p.named[e.Name[1:]] != nil && p.named[e.Name[1:]].Class == State:
		p.Fail(t.Range, "ambiguous", Quote(t.text)+" could be a Poisson process, or the increment of the state "+Quote(e.Name[1:])+".", "Rename one of them.")
	case e.Kind == Increment && noise:
		other := "dW"
		if letter == "dW" {
			other = "dB"
		}
		p.Fail(t.Range, "ambiguous", Quote(t.text)+" could be a noise, or the increment of the state "+Quote(t.text[1:])+".",
			"Call the noise "+Quote(other)+", or rename the state.", p.Replace(t.Range, other))
	case e.Kind == Increment && p.named["d"] != nil:
		p.Fail(t.Range, "ambiguous", Quote(t.text)+" could be the product "+Quote("d*"+t.text[1:])+", or the increment of "+Quote(t.text[1:])+".",
			"Write the star, or rename `d`.", p.Replace(t.Range, "d*"+t.text[1:]))
	case t.text == "xi" && e.Kind == Noise && x != nil && x.shaped() && p.isLocal("i") && !p.peek().is("[", "_"):
		p.Fail(t.Range, "ambiguous", "`xi` could be white noise, or `x[i]`.",
			"Write x[i] for the state, xi[i] for its own noise, or ξ for a noise that all share.", p.Replace(t.Range, "x[i]"), p.Replace(t.Range, "xi[i]"))
	}
}

// checkEquationNumber refuses a (3), (2.1), (4-2) or (5b) that stands apart at the end of a
// statement. It was probably copied with the equation, and would multiply the last term.
func (p *parser) checkEquationNumber() {
	open, size := p.peek(), 2
	if !open.is("(") || !open.spaced || p.ahead(1).kind != numberToken {
		return
	}
	switch t := p.ahead(2); {
	case t.spaced:
	case t.is("-") && p.ahead(3).kind == numberToken:
		size = 4
	case t.kind == nameToken && len(t.text) == 1 && "a" <= t.text && t.text <= "f":
		size = 3
	}
	if !p.ahead(size).is(")") || p.ahead(size+1).kind != endToken {
		return
	}
	at := open.Through(p.ahead(size).Range)
	whole := Range{min(p.ahead(-1).To, at.From), at.To}
	remove := p.Replace(whole, "")
	remove.Label = "Remove " + p.Text(at)
	p.Fail(at, "ambiguous", p.Quote(at)+" could be the number of the equation, or a factor.",
		"Remove it, or write * before it.", remove, p.Replace(whole, "*"+p.Text(at)))
}

// checkLostExponent refuses 1.38×10−23 and 1.5 e-3, which are what copying makes of scientific
// notation, and skips to their last token. An ASCII star was typed, so 2*10-3 is a subtraction.
func (p *parser) checkLostExponent() {
	number, mark := p.peek(), p.ahead(1)
	base, size := "10", 2 // size is the number of tokens before the sign
	switch undeclared := mark.kind == nameToken && p.declared(mark.text, Range{}) == nil; {
	case p.ahead(2).text == "10" && (mark.is("*") && p.Text(mark.Range) != "*" || strings.EqualFold(mark.text, "x")):
		size = 3
	case strings.EqualFold(mark.text, "x10") && !p.known(mark.text):
	case strings.EqualFold(mark.text, "e") && undeclared:
		base = mark.text
	default:
		return
	}
	sign, digits := p.ahead(size), p.ahead(size+1)
	if !sign.is("+", "-") || sign.spaced || digits.spaced || !isNumeral(strings.TrimSuffix(digits.text, ".")) {
		return
	}
	exponent := sign.text + strings.TrimSuffix(digits.text, ".")
	scientific := number.text + "e" + exponent
	if base == "10" && p.ahead(-1).is("^", ".^") || strings.ContainsAny(number.text, "eE") {
		scientific = number.text + "*10^(" + exponent + ")"
	}
	p.ambiguous(number.Through(digits.Range), scientific, number.text+"*"+base+" "+sign.text+" "+digits.text)
	p.at += size + 1
}

// checkPowerChain refuses x.^2.^3, which MATLAB groups to the left and Julia to the right.
func (p *parser) checkPowerChain(base, exponent *Expr, elementwise bool) {
	inner := exponent
	for inner.Kind == Sum && !inner.Grouped {
		inner = inner.Args[0] // a sign
	}
	// In sin^2(x) and in a root with a degree, the exponent does not follow its base.
	if inner.Kind != Power || inner.Grouped || !elementwise && !inner.Elementwise || inner.Args[1].From < inner.Args[0].To {
		return
	}
	at := base.Through(exponent.Range)
	middle, end := max(inner.Args[0].To, at.From), max(exponent.From, at.From)
	right := p.Text(Range{at.From, end}) + "(" + p.Text(exponent.Range) + ")"
	if raised := p.Text(Range{end, max(middle, end)}); raised != lower(raised) && !strings.ContainsAny(p.Text(Range{min(base.To, end), end}), "^*") {
		// The superscript of x².^3 is both the operator and its operand.
		if raised = lower(raised); !isNumeral(raised) {
			raised = "(" + raised + ")"
		}
		right = p.Text(Range{at.From, end}) + "^(" + raised + p.Text(Range{middle, at.To}) + ")"
	}
	p.ambiguous(at, "("+p.Text(Range{at.From, middle})+")"+p.Text(Range{middle, at.To}), right)
}

// raisedIncrement reads the number of the noise dW^{(2)}, and refuses any other exponent.
func (p *parser) raisedIncrement(base *Expr) *Expr {
	p.at++
	numbered := base.Kind == Noise && base.Args == nil
	label := numbered && p.peek().is("{") && p.ahead(1).is("(")
	exponent := p.nested(p.signed)
	if p.peek().is("_") && p.ahead(1).text == "t" {
		p.at += 2
	}
	if label {
		return p.indexed(base, []*Expr{exponent})
	}
	at := p.since(base.Range)
	message := p.Quote(at) + " is a power of an increment, which has no meaning in an equation."
	if p.faulty = true; numbered && exponent.Kind == Number && isNumeral(exponent.Name) {
		noise := base.Name + exponent.Name
		p.Report(at, "nonlinear-noise", message, "For noise number "+exponent.Name+", write "+Quote(noise)+". If Itô's rule dW² = dt is meant, write `dt`.",
			p.Replace(at, noise))
	} else {
		p.Report(at, "nonlinear-noise", message, "Give each term one dt or one dW, to the first power. Itô's rule dW² = dt must be applied by hand.")
	}
	return &Expr{Range: at, Kind: Bad}
}

// indexable reports whether the square brackets that follow e are an index. After a plain
// number they are a factor, as in r[1 - x].
func (p *parser) indexable(e *Expr) bool {
	switch e.Kind {
	case Ref:
		return e.Symbol.MayBeShaped || p.looksLikeIndex()
	case Number, Builtin, Dt, Norm, Unit, Derivative:
		return false
	case Index, Noise, Increment, Local, Bad:
		return true
	}
	return p.looksLikeIndex()
}

// looksLikeIndex reports whether the brackets that start here hold only whole numbers and indices.
func (p *parser) looksLikeIndex() bool {
	for i := 1; ; i++ {
		switch t := p.ahead(i); {
		case t.depth() < 0:
			return i > 1
		case t.kind == numberToken && isNumeral(t.text), t.is("+", "-", ","):
		case t.kind != nameToken || !slices.Contains(p.statement.indices, Key(t.text)):
			return false
		}
	}
}

// timeArgument takes the (t) of x(t) or dW(t). It refuses the other brackets after a name that
// were probably not meant as a product.
func (p *parser) timeArgument(e *Expr) bool {
	named := e
	if e.Kind == Index {
		named = e.Args[0]
	}
	process := e.isState() || e.Kind == Noise || e.Kind == Increment
	if e.Grouped || !process && named.Kind != Ref {
		return false
	}
	inner, alone := p.ahead(1), p.ahead(2).is(")")
	time := inner.kind == nameToken && inner.text == "t" && p.declared("t", Range{}) == nil
	if process && time && alone {
		p.at += 3
		return true
	}
	name := p.Text(e.Range)
	var reading string
	switch {
	case process && time && p.ahead(2).is("+", "-"):
		reading = "the value at another time, which a model cannot use"
	case process && alone && inner.text == "0":
		reading = "the starting value, which a model can use only through a parameter"
	case e.Kind != Index && (e.Kind == Noise || named.Kind == Ref && named.Symbol.MayBeShaped) && p.looksLikeIndex():
		reading = "an index, which is written in square brackets"
	case !process && inner.kind == nameToken && (time && alone || (alone || p.ahead(2).is(",")) && named.Symbol.computed):
		reading = "a call, but " + Quote(name) + " is not defined as a function"
	default:
		return false
	}
	at := e.Through(p.ahead(max(closing(p.tokens[p.at:]), 0)).Range)
	p.Fail(at, "ambiguous", p.Quote(at)+" could be a product, or "+reading+".",
		"Write "+Quote(name+"*(…)")+" for the product, or "+Quote(name)+" alone for its present value.")
	return false
}

// markShapes finds the symbols that could be vectors or matrices, judging by their text.
func (f *File) markShapes() {
	users := map[*Symbol][]*Symbol{}
	var found []*Symbol
	for _, symbol := range f.Symbols {
		symbol.MayBeShaped = symbol.shaped()
		body := symbol.Lines[0].rest
		if end := find(body, "in"); end >= 0 {
			body = body[:end]
		}
		for _, t := range body {
			if symbol.Class == State {
				break
			}
			if other := f.Lookup(t.text); t.kind == nameToken && other != nil {
				users[other], symbol.computed = append(users[other], symbol), true
			}
			symbol.MayBeShaped = symbol.MayBeShaped || t.is("[", "for") || slices.Contains([]string{"diag", "eye", "identity", "zeros", "ones"}, t.text)
		}
		if symbol.MayBeShaped {
			found = append(found, symbol)
		}
	}
	for ; len(found) > 0; found = found[1:] {
		for _, user := range users[found[0]] {
			if !user.MayBeShaped {
				user.MayBeShaped, found = true, append(found, user)
			}
		}
	}
}
