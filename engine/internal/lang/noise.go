package lang

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// noise is one Brownian motion, under all the spellings of its name.
type noise struct {
	letter string // with its label, if that is not a number: dW, xi, dW_v
	index  []int
	number int // its place among the noises of the equations, from 1; 0 if it is in none
	// counts marks a Poisson process, which becomes an event once a line has given it a rate.
	counts, hasRate bool
}

type noiseTable map[string]*noise

func (n *noise) String() string { return memberName(n.letter, n.index) }

// isPlain reports whether the noise has neither index nor label, and so can stand for a vector.
func (n *noise) isPlain() bool {
	return !n.counts && n.index == nil && !strings.Contains(n.letter, "_")
}

func hasPlainNoise(e entry) bool {
	return slices.ContainsFunc(e.terms, func(t term) bool { return t.noise != nil && t.noise.isPlain() })
}

func (b *builder) noise(letter string, index []int, at syntax.Range) *noise {
	b.charge(4)
	name := memberName(letter, index)
	if b.noises[name] == nil {
		if len(b.noises) >= MaxNoises {
			b.Fail(at, "limit", "The model has more than the limit of "+syntax.Count(MaxNoises)+" noises.", "Use smaller sizes.")
		}
		b.noises[name] = &noise{letter: letter, index: index}
	}
	return b.noises[name]
}

func (b *builder) noiseOf(e *syntax.Expr, s *scope) *noise {
	n := b.noise(e.Name, b.integers(e.Args, s), e.Range)
	n.counts = n.counts || e.Counts
	return n
}

// correlation is one corr line, for one value of its indices.
type correlation struct {
	noises [2]*noise
	value  *expr.Node
	line   *syntax.Statement
}

func (b *builder) correlations() (found []correlation) {
	seen := map[[2]*noise]bool{}
	b.lines(syntax.Corr, func(s *syntax.Statement) {
		b.each(s.Loops, nil, nil, func(inner *scope) {
			one, other := b.noiseOf(s.Targets[0], inner), b.noiseOf(s.Targets[1], inner)
			b.charge(20)
			rho := b.uniform(b.scalar(s.Body, inner), s.Body.Range, "A correlation")
			switch v := b.number(rho); {
			case one == other:
				b.Fail(s.Range, "correlation", "This correlates "+syntax.Quote(one.String())+" with itself.", "Name two different noises.")
			case seen[[2]*noise{one, other}]:
				b.Fail(s.Range, "duplicate", fmt.Sprintf("The correlation of `%s` and `%s` is given twice.", one, other), "Keep one of them.")
			case !(math.Abs(v) <= 1):
				b.Fail(s.Body.Range, "correlation", fmt.Sprintf("This correlation is %v.", v), "It must lie between −1 and 1.")
			}
			seen[[2]*noise{one, other}], seen[[2]*noise{other, one}] = true, true
			found = append(found, correlation{[2]*noise{one, other}, rho, s})
		})
	})
	return found
}

// assemble turns the increments into drift and σ: in Itô form, with independent noises.
func (b *builder) assemble(correlations []correlation) {
	m := b.Model
	noises := b.numberNoises()
	for i, rate := range b.rates {
		var drift []*expr.Node
		var row []model.Term
		for _, t := range rate.terms {
			if b.certain(t.coefficient, syntax.Range{}); t.noise == nil {
				drift = append(drift, t.coefficient)
			} else {
				row = append(row, model.Term{Source: t.noise.number - 1, Coefficient: t.coefficient})
			}
		}
		m.States[i].Drift, m.States[i].Noise = b.total(drift), b.collect(row)
	}
	rho := b.correlationMatrix(noises, correlations)
	if m.Stratonovich = b.isStratonovich(); m.Stratonovich {
		b.correct(rho)
	}
	if correlations != nil {
		for _, state := range m.States {
			b.sigma = append(b.sigma, state.Noise)
		}
		b.rho = rho
		b.decorrelate(rho, correlations[len(correlations)-1].line.Range)
	}
	b.dropSilentNoises(len(noises))
	b.assembled = true
}

// numberNoises orders the noises by name, so that the order of terms does not change a path.
func (b *builder) numberNoises() []*noise {
	var noises []*noise
	for _, rate := range b.rates {
		for _, t := range rate.terms {
			if t.noise != nil && t.noise.number == 0 {
				t.noise.number, noises = 1, append(noises, t.noise)
			}
		}
	}
	slices.SortFunc(noises, compareNoises)
	for i, n := range noises {
		n.number = i + 1
	}
	return noises
}

func compareNoises(x, y *noise) int {
	return cmp.Or(cmp.Compare(x.letter, y.letter), slices.Compare(x.index, y.index))
}

// collect sorts a row by source, adds up the terms of each, and drops the zeros.
func (b *builder) collect(terms []model.Term) []model.Term {
	b.charge(4 * len(terms))
	slices.SortStableFunc(terms, func(x, y model.Term) int { return x.Source - y.Source })
	var row []model.Term
	var parts []*expr.Node
	for i, t := range terms {
		if parts = append(parts, t.Coefficient); i+1 < len(terms) && terms[i+1].Source == t.Source {
			continue
		}
		if sum := b.total(parts); !sum.Is(0) {
			row = append(row, model.Term{Source: t.Source, Coefficient: sum})
		}
		parts = parts[:0]
	}
	return row
}

// correlationMatrix returns ρ by sparse rows, diagonal included.
func (b *builder) correlationMatrix(noises []*noise, correlations []correlation) [][]model.Term {
	rho := make([][]model.Term, len(noises))
	for k := range rho {
		rho[k] = []model.Term{{Source: k, Coefficient: b.g.Const(1)}}
	}
	for _, c := range correlations {
		for i, n := range c.noises {
			if n.number == 0 {
				b.Fail(c.line.Targets[i].Range, "correlation", "The noise "+syntax.Quote(n.String())+" is in no equation.",
					"Use the same name here as in the equations.")
			}
			rho[n.number-1] = append(rho[n.number-1], model.Term{Source: c.noises[1-i].number - 1, Coefficient: c.value})
		}
	}
	return rho
}

// coefficient returns the entry of a sorted sparse row, or nil.
func coefficient(row []model.Term, source int) *expr.Node {
	if i, found := slices.BinarySearchFunc(row, source, func(t model.Term, source int) int { return t.Source - source }); found {
		return row[i].Coefficient
	}
	return nil
}

// Covariance is Model.Covariance in a form fit to be read: σρσᵀ, with no Cholesky factor in it.
func (r *Reading) Covariance(i, j int) *expr.Node {
	if r.rho == nil {
		return r.Model.Covariance(i, j)
	}
	g := r.Model.Graph
	var terms []*expr.Node
	for _, own := range r.sigma[i] {
		for _, rho := range r.rho[own.Source] {
			if other := coefficient(r.sigma[j], rho.Source); other != nil {
				terms = append(terms, g.Mul(rho.Coefficient, g.Mul(own.Coefficient, other)))
			}
		}
	}
	return g.Sum(terms...)
}

// decorrelate writes the noises as L times independent ones, where ρ = L Lᵀ, and puts σ L for σ.
func (b *builder) decorrelate(rho [][]model.Term, at syntax.Range) {
	b.current = at
	factor := b.cholesky(rho, at)
	for i := range b.Model.States {
		state := &b.Model.States[i]
		var row []model.Term
		for _, t := range state.Noise {
			b.charge(len(factor[t.Source]) - 1)
			for _, weight := range factor[t.Source] {
				row = append(row, model.Term{Source: weight.Source, Coefficient: b.g.Mul(t.Coefficient, weight.Coefficient)})
			}
		}
		state.Noise = b.collect(row)
	}
}

// cholesky returns the factor of a correlation matrix by sparse rows. It touches only the entries
// that are not zero, so a band costs in proportion to its length. A singular matrix, as with a
// correlation of ±1, gets a column of zeros. The factor stays a function of the parameters, and is
// checked at their present values.
func (b *builder) cholesky(rho [][]model.Term, at syntax.Range) [][]model.Term {
	const rounding = 1e-12
	g, zero := b.g, b.g.Const(0)
	factor := make([][]model.Term, len(rho))
	columns := make([][]model.Term, len(rho)) // of the factor, below the diagonal and from the current row down
	rest := make([]*expr.Node, len(rho))      // column k of ρ, less the part that earlier columns explain
	var faults []*expr.Node                   // each is positive only if the matrix is not a correlation matrix
	for k := range rho {
		var rows []int
		for _, t := range rho[k] {
			if t.Source >= k {
				rest[t.Source], rows = t.Coefficient, append(rows, t.Source)
			}
		}
		for _, earlier := range factor[k] {
			column := columns[earlier.Source]
			b.charge(3 * len(column))
			for _, t := range column {
				if rest[t.Source] == nil {
					rest[t.Source], rows = zero, append(rows, t.Source)
				}
				rest[t.Source] = g.Sub(rest[t.Source], g.Mul(t.Coefficient, earlier.Coefficient))
			}
			columns[earlier.Source] = column[1:]
		}
		positive := g.Lt(g.Const(rounding), rest[k])
		root := g.Select(positive, g.Sqrt(g.Max(rest[k], zero)), zero)
		faults = append(faults, g.Sub(g.Const(-rounding), rest[k]))
		factor[k] = append(factor[k], model.Term{Source: k, Coefficient: root})
		slices.Sort(rows)
		for _, i := range rows[1:] {
			if !rest[i].Is(0) {
				faults = append(faults, g.Select(positive, zero, g.Sub(g.Abs(rest[i]), g.Const(math.Sqrt(rounding)))))
				weight := g.Select(positive, g.Div(rest[i], root), zero)
				factor[i] = append(factor[i], model.Term{Source: k, Coefficient: weight})
				columns[k] = append(columns[k], model.Term{Source: i, Coefficient: weight})
			}
			rest[i] = nil
		}
	}
	if slices.Max(b.numbers(faults...)) > 0 {
		b.Fail(at, "correlation", "No noises can have all these correlations: their matrix is not positive semi-definite.",
			"Make them weaker, or give the ones that are missing. A pair with no corr line has correlation 0.")
	}
	return factor
}

// dropSilentNoises renumbers the noises, leaving out those whose column of σ is zero.
func (b *builder) dropSilentNoises(count int) {
	m := b.Model
	m.Noises = count
	renumbered, kept := make([]int, count), 0
	for k, column := range m.Columns() {
		if renumbered[k] = kept; len(column) > 0 {
			kept++
		}
	}
	m.Noises = kept
	for _, state := range m.States {
		for i := range state.Noise {
			state.Noise[i].Source = renumbered[state.Noise[i].Source]
		}
	}
}
