package typeset

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"ergolab/engine/internal/lang/syntax"
)

// A graph records how a value is computed, which after a derivative is not how anyone would
// write it: 0.25*(x^2*(x + x) + x^2*(x + x)). So it is first gathered into a sum of monomials,
// without multiplying any bracket out. This serves the eye alone; no result depends on it.

// base is what a monomial has powers of: a name, a call, or a sum in brackets.
type base struct {
	written  *syntax.Expr
	size     int // of its written form
	rank     int // its place in a product
	radicand polynomial
	isRoot   bool
}

type factor struct {
	*base
	power int
}

type monomial struct {
	coefficient float64
	factors     []factor // by rank
}

type polynomial []monomial

func number(v float64) polynomial {
	if v == 0 {
		return nil
	}
	return polynomial{{coefficient: v}}
}

func (b *base) polynomial() polynomial { return polynomial{{1, []factor{{b, 1}}}} }

// size counts the names, numbers and calls in the written form.
func (p polynomial) size() int {
	size := len(p)
	for _, m := range p {
		for _, f := range m.factors {
			size += f.size
		}
	}
	return size
}

func (p polynomial) scaled(k float64) polynomial {
	scaled := slices.Clone(p)
	for i := range scaled {
		scaled[i].coefficient *= k
	}
	return scaled
}

func (p polynomial) plus(q polynomial) polynomial {
	sum := slices.Clone(p)
	for _, m := range q {
		if i := slices.IndexFunc(sum, func(own monomial) bool { return slices.Equal(own.factors, m.factors) }); i >= 0 {
			sum[i].coefficient += m.coefficient
		} else {
			sum = append(sum, m)
		}
	}
	return slices.DeleteFunc(sum, func(m monomial) bool { return m.coefficient == 0 })
}

// gatherer holds the bases of one formula, so that equal ones are one pointer.
type gatherer struct{ bases map[string]*base }

// The ranks of bases: parameters come before states, and both before anything longer.
const (
	parameterRank = iota << 20
	stateRank
	compoundRank
)

func (g *gatherer) base(written *syntax.Expr, size, rank int) *base {
	key := Text(written)
	if g.bases[key] == nil {
		if rank == compoundRank {
			rank += len(g.bases)
		}
		g.bases[key] = &base{written: written, size: size, rank: rank}
	}
	return g.bases[key]
}

// monomial returns p as one term, which is p in brackets if it has several.
func (g *gatherer) monomial(p polynomial) monomial {
	switch len(p) {
	case 0:
		return monomial{}
	case 1:
		return p[0]
	}
	return g.base(p.written(), p.size(), compoundRank).polynomial()[0]
}

// times returns p · q^power, for a power of 1 or −1.
func (g *gatherer) times(p, q polynomial, power int) polynomial {
	x, y := g.monomial(p), g.monomial(q)
	product := monomial{x.coefficient * math.Pow(y.coefficient, float64(power)), slices.Clone(x.factors)}
	for _, f := range y.factors {
		if i := slices.IndexFunc(product.factors, func(own factor) bool { return own.base == f.base }); i >= 0 {
			product.factors[i].power += power * f.power
		} else {
			product.factors = append(product.factors, factor{f.base, power * f.power})
		}
	}
	product.factors = slices.DeleteFunc(product.factors, func(f factor) bool { return f.power == 0 })
	slices.SortFunc(product.factors, func(a, b factor) int { return cmp.Compare(a.rank, b.rank) })
	for i, f := range product.factors {
		if f.isRoot && f.power*f.power == 4 {
			product.factors = slices.Delete(product.factors, i, i+1)
			return g.times(polynomial{product}, f.radicand, f.power/2)
		}
	}
	return polynomial{product}
}

func (p polynomial) written() *syntax.Expr {
	if len(p) > 1 && p[0].factors == nil && p[0].coefficient < 0 {
		p = append(slices.Clone(p[1:]), p[0])
	}
	sum := &syntax.Expr{Kind: syntax.Sum}
	for _, m := range p {
		sign := syntax.Plus
		if m.coefficient < 0 {
			sign = syntax.Minus
		}
		sum.Args, sum.Ops = append(sum.Args, m.written()), append(sum.Ops, sign)
	}
	switch {
	case len(p) == 0:
		return literal(0)
	case len(p) == 1 && sum.Ops[0] == syntax.Plus:
		return sum.Args[0]
	}
	return sum
}

// written leaves out the sign.
func (m monomial) written() *syntax.Expr {
	var above, below []*syntax.Expr
	top, bottom := ratio(math.Abs(m.coefficient))
	for _, f := range m.factors {
		e := f.written
		if k := max(f.power, -f.power); k > 1 {
			e = &syntax.Expr{Kind: syntax.Power, Args: []*syntax.Expr{e, literal(float64(k))}}
		}
		if f.power > 0 {
			above = append(above, e)
		} else {
			below = append(below, e)
		}
	}
	if top != 1 || above == nil {
		above = slices.Insert(above, 0, constant(top))
	}
	if bottom != 1 {
		below = slices.Insert(below, 0, literal(bottom))
	}
	switch {
	case below == nil:
		return productOf(above)
	case top != 1 && len(below) == 1 && bottom != 1: // 8/3*z
		e := productOf(slices.Concat(above[:1], below, above[1:]))
		e.Ops[1] = syntax.Over
		return e
	}
	e := productOf(append(above, productOf(below)))
	e.Ops[len(above)] = syntax.Over
	return e
}

func productOf(factors []*syntax.Expr) *syntax.Expr {
	if len(factors) == 1 {
		return factors[0]
	}
	return &syntax.Expr{Kind: syntax.Product, Args: factors, Ops: slices.Repeat([]syntax.Op{syntax.Times}, len(factors))}
}

// ratio writes v as a small fraction if it is one and has no short decimal, and otherwise as v/1.
func ratio(v float64) (top, bottom float64) {
	const tolerance = 1e-14
	for q := 3.0; q <= 12 && v < 100 && math.Abs(rounded(v)-v) > tolerance*v; q++ {
		if p := math.Round(v * q); math.Abs(p/q-v) <= tolerance*v {
			return p, q
		}
	}
	return v, 1
}

// rounded keeps eight digits.
func rounded(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 8, 64), 64) // FormatFloat wrote it
	return short
}

func literal(v float64) *syntax.Expr { return &syntax.Expr{Kind: syntax.Number, Value: v} }

func constant(v float64) *syntax.Expr {
	switch {
	case v == math.Pi:
		return &syntax.Expr{Kind: syntax.Builtin, Name: "pi"}
	case math.IsInf(v, 0):
		return &syntax.Expr{Kind: syntax.Builtin, Name: "inf"}
	case math.IsNaN(v):
		return named("NaN")
	}
	return literal(rounded(v))
}
