package syntax

import (
	"slices"
	"strings"

	"ergolab/internal/diag"
)

// newerFunctions gives our name for each function that came with version 2 of the language.
var newerFunctions = map[string]string{
	"exprel": "exprel", "clip": "clip", "clamp": "clip", "int": "trunc", "trunc": "trunc",
	"real": "real", "Re": "real", "re": "real", "imag": "imag", "Im": "imag", "im": "imag",
	"conj": "conj", "conjugate": "conj", "arg": "arg", "Arg": "arg", "angle": "arg", "abs2": "abs2",
}

func isDraw(t token) bool { return t.isWord("normal", "uniform", "exponential") }

// newcomer parses what starts with a name that came with version 2 of the language, or returns nil.
// Such a name is tried only when it has no other meaning.
func (p *parser) newcomer(t token) *Expr {
	role, next := p.statement.Role, p.peek()
	mayDraw := role == Event || role == Definition || role == Function || role == Equation && len(p.counters) > 0
	switch function := newerFunctions[t.text]; {
	case isDraw(t) && mayDraw && next.is("("):
		e := p.call(strings.ToLower(t.text), t.Range, p.list()...)
		e.Kind = Draw
		return e
	case function != "" && (next.is("(", "{") && (t.text != "im" || !next.spaced) || t.text == "exprel"):
		return p.builtinCall(&Expr{Range: t.Range, Kind: Call, Name: function}, t)
	case next.is("'") && p.whiteNoise(t.text) != nil:
		return p.dottedNoise(t)
	case !p.hasComplex:
	case t.text == "im", t.text == "j" && p.isSuffix():
		return &Expr{Range: t.Range, Kind: Builtin, Name: "i"}
	case (t.text == "Re" || t.text == "Im" || t.text == "arg") && p.startsValue():
		return p.call(function, t.Range, p.bareArgument(t.text, t))
	}
	return p.unit(t)
}

// whiteNoise returns dW/dt for W, or nil if the name is not that of a Brownian motion.
func (p *parser) whiteNoise(name string) *Expr {
	e := p.meaning("d"+name, Range{})
	if e == nil || e.Kind != Noise {
		return nil
	}
	e.White = true
	return e
}

// dottedNoise parses the rest of \dot{W}, \dot W_t or \dot{W}_{1}.
func (p *parser) dottedNoise(t token) *Expr {
	p.at++
	name := t.text
	size, subscript := 2, p.ahead(1)
	if subscript.is("{") && p.ahead(3).is("}") {
		size, subscript = 4, p.ahead(2)
	}
	if p.peek().is("_") && subscript.kind != markToken && p.whiteNoise(name+"_"+subscript.text) != nil {
		p.at, name = p.at+size, name+"_"+subscript.text
	}
	p.increments++
	e := p.whiteNoise(name)
	e.Range = p.since(t.Range)
	p.use(e)
	return e
}

// HasComplex reports whether any state is complex.
func (f *File) HasComplex() bool { return f.hasComplex }

// isSuffix reports whether the name that was just read is joined to a number, as in 3i.
func (p *parser) isSuffix() bool { return !p.ahead(-1).spaced && p.ahead(-2).kind == numberToken }

// checkImaginary refuses what may be √−1 in a complex model that also has an i of its own.
func (p *parser) checkImaginary(e *Expr, t token) {
	switch {
	case !p.hasComplex || e.Kind == Builtin || p.indexing > 0:
	case t.text == "i" && e.Kind == Local && slices.Contains(p.statement.indices, "i"):
		unit := "(1im)"
		if p.isSuffix() {
			unit = "im"
		}
		p.Fail(t.Range, "ambiguous", "This `i` could be √−1, or the index.", "Write `1im` for √−1, or give the index another name.", p.Replace(t.Range, unit))
	case (t.text == "i" || t.text == "j") && p.isSuffix():
		number := p.ahead(-2)
		p.ambiguous(number.Through(t.Range), number.text+"im", number.text+"*"+t.text)
	}
}

// explainImaginary says what to do about an i that may be √−1. It never offers `i = 1`, which
// would run another model.
func (p *parser) explainImaginary(t token) (remedy string, fixes []diag.Fix, found bool) {
	rest, prefixed := strings.CutPrefix(t.text, "i")
	runOn := prefixed && rest != "" && p.segments(rest, func(string, string) bool { return true }) != nil
	unit := t.text == "i" || t.text == "im" || t.text == "j" && p.isSuffix()
	if p.hasComplex && (t.text == "I" || t.text == "j") {
		return "If it is √−1, write `i`. Otherwise define it.", nil, true
	}
	if !unit && !runOn {
		return "", nil, false
	}
	if p.hasComplex {
		return "Did you mean " + Quote("i*"+rest) + "?", []diag.Fix{p.Replace(t.Range, "i*"+rest)}, runOn
	}
	line := "z in C"
	if s := p.statement; s.Role == Equation {
		line = s.Name + " in C"
		if p.isSuffix() || runOn && (startsGreek(rest) || rest[0] == 'd') || unit && (p.peek().is("*") || p.startsValue()) {
			fixes = p.addLine(t, "Make "+s.Name+" complex", line)
		}
	}
	return "If i is √−1, declare each complex state, as in " + Quote(line) + ". Otherwise define " + Quote(t.text) + ", or give an index its range with `for`.", fixes, true
}

// conjugation returns how many tokens spell a complex conjugate here: a bar, ^* or ^{*}.
func (p *parser) conjugation() int {
	switch t := p.peek(); {
	case t.is("¯") && !p.hasComplex:
		p.Fail(t.Range, "character", "A bar is the complex conjugate, and this model has no complex state.", "For a name, write it out, as in `gbar`. For a mean, write mean(x).")
	case t.is("¯"):
		return 1
	case !p.hasComplex || !t.is("^"):
	case p.ahead(1).is("*"):
		return 2
	case p.ahead(1).is("{") && p.ahead(2).is("*") && p.ahead(3).is("}"):
		return 4
	}
	return 0
}

// slope parses the primes of U'(x), where U is a named expression. A model with vectors has none,
// since u'(v) is a product there.
func (p *parser) slope(e *Expr) *Expr {
	if e.Kind != Ref || e.Symbol.Class != Value || p.hasShapes || p.Lookup(e.Symbol.Name) != e.Symbol || !p.peek().is("'") {
		return e
	}
	p.extend()
	slope := &Expr{Kind: Slope, Symbol: e.Symbol}
	for p.accept("'") {
		slope.Primes++
	}
	if next := p.peek(); next.is("(") && (!next.spaced || p.ahead(2).is(")")) {
		slope.Args = p.list()
	}
	slope.Range = p.since(e.Range)
	return slope
}

// noteFeatures looks at the whole model for what changes the reading of its right-hand sides.
func (f *File) noteFeatures() {
	for _, symbol := range f.Symbols {
		f.hasVelocity, f.hasComplex = f.hasVelocity || symbol.Velocity != nil, f.hasComplex || symbol.Complex
		f.hasShapes = f.hasShapes || symbol.MayBeShaped
	}
	for _, s := range f.Statements {
		f.hasShapes = f.hasShapes || slices.ContainsFunc(s.rest, func(t token) bool {
			return t.kind == nameToken && slices.ContainsFunc([]string{"diag", "eye", "identity", "zeros", "ones"}, func(maker string) bool {
				return len(t.text) >= len(maker) && strings.EqualFold(t.text[len(t.text)-len(maker):], maker)
			})
		})
	}
}

// LooksLikeReset reports whether a name is one that people give to the value after a spike.
func LooksLikeReset(name string) bool {
	name = strings.ToLower(name)
	return strings.Contains(name, "reset") && !strings.Contains(name, "preset")
}
