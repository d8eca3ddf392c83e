package lang

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// equation finds the increment of each state that a line is about.
func (b *builder) equation(s *syntax.Statement) {
	f := b.familyOf(s.Symbol, s.NameAt)
	if s.Order == 2 {
		if f.grid != nil {
			b.Fail(s.NameAt, "shape", "A vector cannot have an equation of the second order.", "Write two equations, with x' = v.")
		}
		velocity := b.familyOf(s.Symbol.Velocity, s.NameAt)
		for k := range f.width() {
			b.rates[f.first+k] = integrated(entry{plain: b.g.Var(velocity.first + k)}, nil)
		}
		f = velocity
	}
	if f.cells == nil {
		copy(b.rates[f.first:], b.rate(b.cellOf(s), b.whole(f, s.NameAt), s.NameAt).entries)
		return
	}
	for _, i := range f.given[s] {
		copy(b.rates[f.variable(i):], b.rate(f.cells[i], single(entry{}), s.NameAt).entries)
	}
}

// rate evaluates the right-hand side of an equation as an increment for each variable of its state.
func (b *builder) rate(c *cell, state value, at syntax.Range) value {
	s, v := c.statement, b.force(c, at)
	if !v.isScalar() && (v.rows != state.rows || v.columns != state.columns) {
		b.Fail(s.Body.Range, "shape", "The right-hand side is "+v.shape()+", and the state is "+state.shape()+".",
			"Make them agree. A vector of states is declared as in "+syntax.Quote(s.Symbol.Name+" in R^3")+".")
	}
	return b.mapEntries(b.stored(b.broadcast(v, state, s.Body.Range), s.Symbol, s.Body.Range), func(e entry) entry {
		b.charge(4 * len(e.terms))
		for _, t := range e.terms {
			if t.white != (s.Order > 0) {
				b.mixedForms(s, t)
			}
		}
		if s.Order > 0 {
			return integrated(entry{e.plain, slices.Clone(e.terms)}, nil)
		}
		if e.plain != nil && !e.plain.Is(0) {
			b.missingDt(c)
		}
		return entry{terms: e.terms}
	})
}

// mixedForms refuses an increment in an equation for a rate, or a white noise in one for an increment.
func (b *builder) mixedForms(s *syntax.Statement, t term) {
	at, name := s.Body.Range, s.Symbol.Name
	if t.written != nil {
		at = t.written.Range
	}
	increment, rate := syntax.Quote("d"+name+" = … dt + … dW"), syntax.Quote(name+"' = … + … xi")
	if s.Order == 0 {
		b.Fail(at, "mixed-forms", b.Quote(at)+" is a white noise, but this equation is for an increment.", "Write "+increment+", or "+rate+".")
	}
	b.Fail(at, "mixed-forms", b.Quote(at)+" is an increment, but this equation is for a rate.", "Write "+rate+", or "+increment+".")
}

// missingDt points at the terms that have neither dt nor a noise, and offers the brackets that
// were probably meant.
func (b *builder) missingDt(c *cell) {
	body := c.statement.Body
	if c.statement.Left != nil || c.statement.Symbol.Complex {
		b.Fail(body.Range, "missing-dt", "Part of this equation has neither dt nor a noise.", "Give each term one of them, as in `(x - x^3) dt + dW`.")
	}
	terms, signs := []*syntax.Expr{body}, []syntax.Op{syntax.Plus}
	if body.Kind == syntax.Sum && !body.Grouped {
		terms, signs = body.Args, body.Ops
	}
	values := b.evalAll(terms, c.scope)
	first := slices.IndexFunc(values, func(v value) bool {
		return slices.ContainsFunc(v.entries, func(e entry) bool { return e.plain != nil && !e.plain.Is(0) })
	})
	term := terms[first].Range
	if values[first].hasTerms() {
		b.Fail(term, "missing-dt", "Part of "+b.Quote(term)+" has neither dt nor a noise.", "Give each term one of them, as in `(x - x^3) dt + dW`.")
	}
	last := first
	for last+1 < len(terms) && !values[last+1].hasTerms() {
		last++
	}
	// The brackets take in the next term if its dt, or failing any dt its noise, ends it.
	inside, end, increment := terms[last].To, terms[last].To, "dt"
	if last+1 < len(terms) && terms[last+1].Kind == syntax.Product && !terms[last+1].Grouped {
		factors := terms[last+1].Args
		final := factors[len(factors)-1]
		hasDt := slices.ContainsFunc(values[:first], value.hasTerms)
		if final.Kind == syntax.Dt || final.Kind == syntax.Noise && hasDt {
			inside, end, increment = factors[len(factors)-2].To, final.To, b.Text(final.Range)
		}
	}
	from, text := body.From, "("
	if first > 0 {
		from, text = terms[first-1].To, " + ("
	}
	if signs[first] == syntax.Minus {
		text += "-"
	}
	text += b.Text(syntax.Range{From: term.From, To: max(inside, term.From)}) + ") " + increment
	b.Fail(term, "missing-dt", "The term "+b.Quote(term)+" has neither dt nor a noise.",
		"Put the terms that share "+increment+" in brackets: "+syntax.Quote(text)+".", b.Replace(syntax.Range{From: from, To: end}, text))
}

// increment expands the dx of another equation, as in dy = 2 dx - y dt.
func (b *builder) increment(e *syntax.Expr, s *scope) value {
	named := e.Args[0]
	if named.Kind == syntax.Index {
		named = named.Args[0]
	}
	f, states := b.familyOf(named.Symbol, e.Range), b.variables(e.Args[0], s)
	line := named.Symbol.Lines[0]
	if line.Role != syntax.Equation || line.Order == 2 {
		b.Fail(e.Range, "syntax", b.Quote(e.Range)+" cannot stand on a right-hand side.", "Write out the terms that it stands for.")
	}
	var whole value
	if f.cells == nil {
		whole = b.rate(b.cellOf(line), b.whole(f, e.Range), e.Range)
	}
	shape := b.eval(e.Args[0], s)
	return b.fill(shape.rows, shape.columns, func(i, j int) entry {
		offset := -1
		if k := f.width() * (i*shape.columns + j); k < len(states) && states[k] >= f.first {
			offset = (states[k] - f.first) / f.width()
		}
		if offset < 0 || offset >= f.size() {
			b.Fail(e.Range, "not-a-state", b.Quote(e.Range)+" is a boundary value, which has no increment.", "Write out the terms that it stands for.")
		}
		var own []entry
		if f.cells == nil {
			own = whole.entries[f.width()*offset:]
		} else {
			own = b.rate(f.cells[offset], single(entry{}), e.Range).entries
		}
		if f.symbol.Complex {
			return joined(own[0], own[1])
		}
		return own[0]
	})
}

// checkDefined refuses parameters with which a coefficient is undefined wherever the state is,
// as sqrt(2*T) is for T < 0.
func (b *builder) checkDefined() {
	reached := map[*expr.Node]bool{}
	roots := slices.Concat(b.Model.Drift(), b.Model.Coefficients())
	for _, e := range b.Model.Events {
		roots = append(roots, e.Rate)
		for _, c := range e.Changes {
			roots = append(roots, c.Value)
		}
	}
	expr.Walk(roots, func(n *expr.Node) bool { return n.Op == expr.Select || n.Op == expr.Min || n.Op == expr.Max }, func(n *expr.Node) { reached[n] = true })
	var places []place
	var nodes []*expr.Node
	for _, p := range b.places {
		switch n := p.node; {
		case !reached[n]:
		case n.Uniform():
			places, nodes = append(places, p), append(nodes, n)
		case n.Op == expr.Div && n.B.Uniform():
			places, nodes = append(places, p), append(nodes, b.g.Div(n.B, n.B))
		}
	}
	for i, v := range b.numbers(nodes...) {
		if at := places[i].at; !finite(v) {
			b.Fail(at, "not-finite", b.Quote(at)+" is not a finite real number with "+b.parametersIn(nodes[i])+".", "Change the parameters, or the expression.")
		}
	}
	for n := range reached {
		if n.Op == expr.Const && !finite(n.Value) {
			b.Fail(b.File.Symbols[0].At, "not-finite", "The equations hold a constant that is not finite.", "`inf` is for walls and comparisons. If a product overflowed, change the units.")
		}
	}
}
