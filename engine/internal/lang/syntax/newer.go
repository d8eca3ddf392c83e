package syntax

import (
	"slices"
	"strings"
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
