package lang

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// A complex number is an entry with terms that are multiplied by i. So whatever is linear works on
// it unchanged, and whatever refuses dt and the noises refuses it too, unless this file gives it a
// meaning. A complex state is two real ones, side by side.

// bare stands in the place of a noise in a term that has neither dt nor a noise, as 3i has.
var bare = &noise{letter: "_"}

var partNames = [2]string{"_re", "_im"}

func (e entry) isComplex() bool {
	return slices.ContainsFunc(e.terms, func(t term) bool { return t.imaginary })
}

func (v value) isComplex() bool { return slices.ContainsFunc(v.entries, entry.isComplex) }

func (v value) hasIncrements() bool {
	return slices.ContainsFunc(v.entries, func(e entry) bool {
		return slices.ContainsFunc(e.terms, func(t term) bool { return t.noise != bare })
	})
}

// parts returns the real and the imaginary part of an entry.
func (b *builder) parts(e entry) (re, im entry) {
	b.charge(4 * len(e.terms))
	re.plain = e.plain
	var plain []*expr.Node
	for _, t := range e.terms {
		switch {
		case !t.imaginary:
			re.terms = append(re.terms, t)
		case t.noise == bare:
			plain = append(plain, t.coefficient)
		default:
			t.imaginary = false
			im.terms = append(im.terms, t)
		}
	}
	if re.plain == nil && re.terms == nil {
		re.plain = b.g.Const(0)
	}
	if plain != nil || im.terms == nil {
		im.plain = b.total(plain)
	}
	return re, im
}

// joined returns re + i·im.
func joined(re, im entry) entry {
	z := entry{re.plain, slices.Clone(re.terms)}
	if im.plain != nil && !im.plain.Is(0) {
		z.terms = append(z.terms, term{noise: bare, coefficient: im.plain, imaginary: true})
	}
	for _, t := range im.terms {
		t.imaginary = true
		z.terms = append(z.terms, t)
	}
	return z
}

func complexNumber(re, im *expr.Node) entry { return joined(entry{plain: re}, entry{plain: im}) }

// components returns the two parts of an entry that may hold neither dt nor noise.
func (b *builder) components(e entry, at syntax.Range) (re, im *expr.Node) {
	x, y := b.parts(e)
	return b.plain(single(x), at)[0], b.plain(single(y), at)[0]
}

// realEntries lists a value as real states hold it: with two entries for each, if they are complex.
func (b *builder) realEntries(v value, isComplex bool) value {
	if !isComplex {
		return v
	}
	entries := make([]entry, 0, 2*len(v.entries))
	for _, e := range v.entries {
		re, im := b.parts(e)
		entries = append(entries, re, im)
	}
	return value{rows: len(entries), columns: 1, entries: entries}
}

// stored is realEntries for a value that a state is to take. It refuses a complex one for a real state.
func (b *builder) stored(v value, state *syntax.Symbol, at syntax.Range) value {
	if !state.Complex && v.isComplex() {
		b.Fail(at, "complex", "This is complex, and "+syntax.Quote(state.Name)+" is real.",
			"Add the line "+syntax.Quote(state.Name+" in C")+", or take real(…), imag(…) or abs(…).")
	}
	return b.realEntries(v, state.Complex)
}

func (b *builder) multiplyComplex(x, y entry, at syntax.Range) entry {
	xr, xi := b.parts(x)
	yr, yi := b.parts(y)
	product := func(x, y entry, negated bool) (terms []entry) {
		if x.isZero() || y.isZero() {
			return nil
		}
		if negated {
			x = b.mapEntry(x, b.g.Neg)
		}
		return []entry{b.multiply(x, y, at)}
	}
	return joined(b.add(append(product(xr, yr, false), product(xi, yi, true)...)), b.add(append(product(xr, yi, false), product(xi, yr, false)...)))
}

// divideComplex returns x·conj(y)/|y|².
func (b *builder) divideComplex(x, y entry, at syntax.Range) entry {
	re, im := b.components(y, at)
	squared := b.g.Add(b.g.Mul(re, re), b.g.Mul(im, im))
	return b.mapEntry(b.multiply(x, complexNumber(re, b.g.Neg(im)), at), func(n *expr.Node) *expr.Node { return b.divide(n, squared, at) })
}

// raiseComplex takes a small whole power by products, and any other as exp(w log z).
func (b *builder) raiseComplex(z, w entry, at syntax.Range) entry {
	const mostProducts = 16 // as for a real power
	b.components(z, at)
	b.components(w, at)
	if w.terms != nil || w.plain.Op != expr.Const || w.plain.Value != math.Floor(w.plain.Value) || math.Abs(w.plain.Value) > mostProducts {
		re, im := b.components(z, at)
		atZero := b.g.And(b.g.Eq(re, b.g.Const(0)), b.g.Eq(im, b.g.Const(0)))
		// In polar form, 0 to a positive power is ∞ · 0.
		if w.terms == nil {
			size := b.raise(b.norm(single(z), at), w.plain, at)
			phase := b.g.Select(atZero, b.g.Const(0), b.g.Mul(w.plain, b.g.Call("atan2", im, re)))
			return complexNumber(b.g.Mul(size, b.g.Call("cos", phase)), b.g.Mul(size, b.g.Call("sin", phase)))
		}
		return b.complexFunction("exp", b.multiply(w, b.complexFunction("log", z, at), at), at)
	}
	one := entry{plain: b.g.Const(1)}
	result := one
	for range int(math.Abs(w.plain.Value)) {
		result = b.multiply(result, z, at)
	}
	if w.plain.Value < 0 {
		return b.divideComplex(one, result, at)
	}
	return result
}

// complexFunction applies a function of one argument, on its principal branch.
func (b *builder) complexFunction(name string, z entry, at syntax.Range) entry {
	g := b.g
	switch re, im := b.parts(z); name { // these are linear, so they may hold dt or a noise
	case "real":
		return re
	case "imag":
		return im
	case "conj":
		return joined(re, b.mapEntry(im, g.Neg))
	}
	x, y := b.components(z, at)
	product := func(f string, u *expr.Node, h string, v *expr.Node) *expr.Node {
		return g.Mul(g.Call(f, u), g.Call(h, v))
	}
	quotient := func(top, bottom string) entry {
		return b.divideComplex(b.complexFunction(top, z, at), b.complexFunction(bottom, z, at), at)
	}
	switch name {
	case "abs":
		return entry{plain: b.norm(single(z), at)}
	case "abs2":
		return entry{plain: g.Add(g.Mul(x, x), g.Mul(y, y))}
	case "arg":
		return entry{plain: g.Call("atan2", y, x)}
	case "exp":
		return complexNumber(product("exp", x, "cos", y), product("exp", x, "sin", y))
	case "log":
		return complexNumber(g.Scale(0.5, b.risky(g.Call("log", g.Add(g.Mul(x, x), g.Mul(y, y))), at)), g.Call("atan2", y, x))
	case "sqrt":
		return b.raiseComplex(z, entry{plain: g.Const(0.5)}, at)
	case "sin":
		return complexNumber(product("sin", x, "cosh", y), product("cos", x, "sinh", y))
	case "cos":
		return complexNumber(product("cos", x, "cosh", y), g.Neg(product("sin", x, "sinh", y)))
	case "sinh":
		return complexNumber(product("sinh", x, "cos", y), product("cosh", x, "sin", y))
	case "cosh":
		return complexNumber(product("cosh", x, "cos", y), product("sinh", x, "sin", y))
	case "tan":
		return quotient("sin", "cos")
	case "tanh":
		return quotient("sinh", "cosh")
	}
	b.plain(single(z), at)
	return entry{}
}

// onComplexEntries applies a call or a power to arguments of which some are complex.
func (b *builder) onComplexEntries(e *syntax.Expr, arguments []value) value {
	return b.zip(arguments, e.Range, func(z []entry) entry {
		switch b.charge(16); {
		case len(z) == 2 && (e.Kind == syntax.Power || e.Name == "pow"):
			return b.raiseComplex(z[0], z[1], e.Range)
		case len(z) == 2:
			b.plain(value{entries: z}, e.Range)
		case e.Kind == syntax.Power:
			return b.complexFunction("exp", z[0], e.Range)
		}
		return b.complexFunction(e.Name, z[0], e.Range)
	})
}
