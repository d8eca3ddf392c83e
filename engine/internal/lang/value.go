package lang

import (
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// term is a coefficient times dt, a noise's increment dW, or a white noise ξ.
type term struct {
	noise       *noise // nil for dt
	coefficient *expr.Node
	written     *syntax.Expr // the dt or the noise in the text
	white       bool
	imaginary   bool // it is multiplied by i
}

// entry is a number plus some terms. plain is nil if there are only terms.
type entry struct {
	plain *expr.Node
	terms []term
}

// value is a matrix of entries, by rows. A number is 1×1, and a vector has one column.
type value struct {
	rows, columns int
	entries       []entry
	// family is set if the value is a whole family, whose own indices then apply.
	family *family
	// lone marks a number that was made from a vector of one entry, such as a family with N = 1.
	lone bool
}

func single(e entry) value { return value{rows: 1, columns: 1, entries: []entry{e}} }

func scalar(n *expr.Node) value { return single(entry{plain: n}) }

func (v value) isScalar() bool { return len(v.entries) == 1 }

func (v value) isVector() bool { return v.rows == 1 || v.columns == 1 }

func (v value) isSquare() bool { return v.rows > 1 && v.rows == v.columns }

func (v value) at(row, column int) entry { return v.entries[row*v.columns+column] }

func (v value) hasTerms() bool {
	return slices.ContainsFunc(v.entries, func(e entry) bool { return e.terms != nil })
}

// shape names the value's shape for a message.
func (v value) shape() string {
	switch {
	case v.isScalar():
		return "a single number"
	case v.columns == 1:
		return fmt.Sprintf("a vector of %d", v.rows)
	case v.rows == 1:
		return fmt.Sprintf("a row of %d", v.columns)
	}
	return fmt.Sprintf("a %d×%d matrix", v.rows, v.columns)
}

// fill makes a matrix from a function of row and column.
func (b *builder) fill(rows, columns int, at func(row, column int) entry) value {
	if rows > MaxEntries/columns {
		b.Fail(b.current, "limit", fmt.Sprintf("A %d×%d matrix has more than the limit of %s entries.", rows, columns, syntax.Count(MaxEntries)),
			"Write the couplings that are not zero with indices, as in x[i+1] - x[i].")
	}
	b.charge(2 * rows * columns)
	v := value{rows: rows, columns: columns, entries: make([]entry, rows*columns)}
	for i := range v.entries {
		v.entries[i] = at(i/columns, i%columns)
	}
	return v
}

func (b *builder) transpose(v value) value {
	return b.fill(v.columns, v.rows, func(i, j int) entry { return v.at(j, i) })
}

func (b *builder) mapEntries(v value, f func(entry) entry) value {
	return b.fill(v.rows, v.columns, func(i, j int) entry { return f(v.at(i, j)) })
}

// mapEntry applies a linear map to an entry.
func (b *builder) mapEntry(e entry, f func(*expr.Node) *expr.Node) entry {
	b.charge(4 * len(e.terms))
	mapped := entry{terms: slices.Clone(e.terms)}
	if e.plain != nil {
		mapped.plain = f(e.plain)
	}
	for i := range mapped.terms {
		mapped.terms[i].coefficient = f(mapped.terms[i].coefficient)
	}
	return mapped
}

// broadcast gives a number the shape of another value. A plain dW becomes a vector of
// independent noises, as it does on paper.
func (b *builder) broadcast(v, like value, at syntax.Range) value {
	switch {
	case v.rows == like.rows && v.columns == like.columns:
		return v
	case !v.isScalar():
		b.Fail(at, "shape", fmt.Sprintf("%s combines %s with %s.", b.Quote(at), like.shape(), v.shape()),
			"Give them the same shape. A prime transposes: v' is a row.")
	}
	return b.fill(like.rows, like.columns, func(i, j int) entry {
		b.charge(4 * len(v.entries[0].terms))
		e := entry{v.entries[0].plain, slices.Clone(v.entries[0].terms)}
		index := []int{i + 1, j + 1}
		if like.isVector() {
			index = []int{i + j + 1}
		}
		for k, t := range e.terms {
			if t.noise != nil && t.noise.isPlain() {
				e.terms[k].noise = b.noise(t.noise.letter, index, at)
			}
		}
		return e
	})
}

// align broadcasts values to one shape.
func (b *builder) align(values []value, at syntax.Range) (like value) {
	like = values[max(slices.IndexFunc(values, func(v value) bool { return !v.isScalar() }), 0)]
	for i := range values {
		values[i] = b.broadcast(values[i], like, at)
	}
	return like
}

// zip combines values entry by entry.
func (b *builder) zip(values []value, at syntax.Range, f func([]entry) entry) value {
	like := b.align(values, at)
	entries := make([]entry, len(values))
	return b.fill(like.rows, like.columns, func(i, j int) entry {
		b.charge(len(values))
		for k, v := range values {
			entries[k] = v.at(i, j)
		}
		return f(entries)
	})
}

// total adds nodes from left to right, as they were written, or as a balanced tree if
// there are many.
func (b *builder) total(nodes []*expr.Node) *expr.Node {
	if len(nodes) == 0 || len(nodes) > 16 {
		return b.g.Sum(nodes...)
	}
	sum := nodes[0]
	for _, n := range nodes[1:] {
		sum = b.g.Add(sum, n)
	}
	return sum
}

func (b *builder) add(entries []entry) entry {
	var sum entry
	var plain []*expr.Node
	for _, e := range entries {
		if e.plain != nil {
			plain = append(plain, e.plain)
		}
		b.charge(1 + 4*len(e.terms))
		sum.terms = append(sum.terms, e.terms...)
	}
	if plain != nil || sum.terms == nil {
		sum.plain = b.total(plain)
	}
	return sum
}

// multiply returns x·y. Of the products of two terms, only ξ·dt has a meaning: it is dW.
func (b *builder) multiply(x, y entry, at syntax.Range) entry {
	if x.isComplex() || y.isComplex() {
		return b.multiplyComplex(x, y, at)
	}
	if y.terms == nil {
		x, y = y, x
	}
	if x.terms == nil {
		return b.mapEntry(y, func(n *expr.Node) *expr.Node { return b.g.Mul(x.plain, n) })
	}
	isTime := func(e entry) bool { return e.plain == nil && len(e.terms) == 1 && e.terms[0].noise == nil }
	if isTime(x) {
		x, y = y, x
	}
	if !isTime(y) || slices.ContainsFunc(x.terms, func(t term) bool { return !t.white }) {
		b.Fail(at, "nonlinear-noise", b.Quote(at)+" multiplies two increments or noises.",
			"Give each term one dt or one dW. Itô's rule dW·dW = dt must be applied by hand.")
	}
	product := b.mapEntry(x, func(n *expr.Node) *expr.Node { return b.g.Mul(n, y.terms[0].coefficient) })
	return integrated(product, y.terms[0].written)
}

// integrated returns a rate times dt. It changes the rate's terms.
func integrated(rate entry, dt *syntax.Expr) entry {
	for i := range rate.terms {
		rate.terms[i].white = false
	}
	if rate.plain != nil {
		rate.terms = append(rate.terms, term{coefficient: rate.plain, written: dt})
	}
	return entry{terms: rate.terms}
}

// plain returns the nodes of a value that may hold neither dt nor noise.
func (b *builder) plain(v value, at syntax.Range) []*expr.Node {
	nodes := make([]*expr.Node, len(v.entries))
	for i, e := range v.entries {
		if e.isComplex() {
			b.Fail(at, "complex", b.Quote(at)+" has a complex number where only a real one can stand.", "Take real(…), imag(…), abs(…) or arg(…) of it.")
		}
		if e.terms != nil {
			b.Fail(at, "nonlinear-noise", b.Quote(at)+" holds "+e.terms[0].name()+", which cannot stand here.",
				"dt and the noises belong in equations, as factors of whole terms: write f(x) dt + g(x) dW.")
		}
		nodes[i] = e.plain
	}
	return nodes
}

func (t term) name() string {
	if t.noise == nil {
		return "`dt`"
	}
	return "the noise " + syntax.Quote(t.noise.String())
}

// scalar evaluates an expression that must be one plain number.
func (b *builder) scalar(e *syntax.Expr, s *scope) *expr.Node {
	return b.asScalar(b.eval(e, s), e.Range)
}

func (b *builder) asScalar(v value, at syntax.Range) *expr.Node {
	if !v.isScalar() {
		b.Fail(at, "shape", b.Quote(at)+" is "+v.shape()+", where a single number is needed.",
			"Take one entry, as in x[1], or reduce it with sum(…), mean(…), dot(…) or |…|.")
	}
	return b.plain(v, at)[0]
}

// uniform checks that a node is the same for every state and time.
func (b *builder) uniform(n *expr.Node, at syntax.Range, what string) *expr.Node {
	if !b.certain(n, at).Uniform() {
		b.Fail(at, "not-constant", what+" cannot depend on a state or on time, but "+b.Quote(at)+" does.", "Use numbers and parameters only.")
	}
	return n
}
