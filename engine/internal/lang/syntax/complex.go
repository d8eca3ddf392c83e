package syntax

import (
	"slices"
	"strings"

	"ergolab/internal/diag"
)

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
