package xppaut

import (
	"slices"
	"strconv"
	"strings"
)

// term is a formula in our language, with how tightly it holds together.
type term struct {
	text  string
	level int
}

const (
	logicLevel = iota
	comparisonLevel
	sumLevel
	signedLevel // a product that starts with a minus
	productLevel
	powerLevel
	atomLevel
)

func atom(text string) term { return term{text, atomLevel} }

func numberTerm(v float64) term {
	if v < 0 {
		return term{strconv.FormatFloat(v, 'g', -1, 64), signedLevel}
	}
	return atom(strconv.FormatFloat(v, 'g', -1, 64))
}

func call(name string, args ...term) term {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = arg.text
	}
	return atom(name + "(" + strings.Join(texts, ", ") + ")")
}

// at returns the text, in brackets if it holds together less tightly than the level.
func (t term) at(level int) string {
	if t.level < level {
		return "(" + t.text + ")"
	}
	return t.text
}

// truth returns the term as a condition. To XPPAUT any number but 0 is true.
func (t term) truth() term {
	if t.level <= comparisonLevel {
		return t
	}
	return join(t, "!=", atom("0"))
}

func join(a term, op string, b term) term {
	switch op {
	case "+", "-":
		return term{a.at(sumLevel) + " " + op + " " + b.at(productLevel), sumLevel}
	case "*", "/":
		level := productLevel
		if a.level == signedLevel {
			level = signedLevel
		}
		return term{a.at(signedLevel) + op + b.at(powerLevel), level}
	case "^":
		return term{a.at(atomLevel) + op + b.at(atomLevel), powerLevel}
	case "&":
		return term{a.truth().at(comparisonLevel) + " and " + b.truth().at(comparisonLevel), logicLevel}
	case "|":
		return term{a.truth().at(comparisonLevel) + " or " + b.truth().at(comparisonLevel), logicLevel}
	}
	return term{a.at(sumLevel) + " " + op + " " + b.at(sumLevel), comparisonLevel}
}

// plus adds a number, and writes no 0.
func (t term) plus(v float64) term {
	switch {
	case v == 0:
		return t
	case v < 0:
		return join(t, "-", numberTerm(-v))
	}
	return join(t, "+", numberTerm(v))
}

// printer writes one formula that is to hold at several places. If j or i' differs between
// them it is written as a name, and otherwise as its value.
type printer struct {
	*translator
	places           []place
	overJ, overInner bool
	// assigned holds what the earlier steps of an event have set.
	assigned map[*symbol]term
	// atStart writes the value at t = 0, in parameters alone.
	atStart bool
}

// irregular is the panic for a formula that no single text fits at all its places.
type irregular struct{}

// regular reports whether the work found a single text.
func regular(work func()) (found bool) {
	defer func() {
		if thrown := recover(); thrown != nil && thrown != (irregular{}) {
			panic(thrown)
		}
	}()
	work()
	return true
}

func (p printer) print(n *node) term {
	defer p.descend()()
	at := p.places[0]
	switch {
	case n.kind == numberNode:
		return atom(n.text)
	case n.kind == indexNode:
		return p.index(*n.index)
	case n.kind == innerNode && p.overInner:
		return atom(p.inner)
	case n.kind == innerNode:
		return numberTerm(float64(at.i))
	case at.is(n, "pi"):
		return atom("pi")
	case at.is(n, "t") && p.atStart:
		return numberTerm(p.options.t0)
	case at.is(n, "t"):
		return atom("t").plus(p.options.t0)
	case at.argument(n) >= 0 && at.statement.kind == table && at.statement.draws != nil:
		return atom(p.loop)
	case at.argument(n) >= 0:
		return atom(at.statement.spelt[at.argument(n)])
	case n.kind == nameNode:
		return p.reference(n)
	case n.kind == callNode:
		return p.call(n)
	case n.kind == binaryNode:
		return join(p.print(n.args[0]), n.text, p.print(n.args[1]))
	case n.text == "not":
		return term{"not " + p.print(n.args[0]).truth().at(sumLevel), logicLevel}
	}
	return term{"-" + p.print(n.args[0]).at(productLevel), signedLevel}
}

func (p printer) index(i index) term {
	switch {
	case !p.overJ || i.scale == 0:
		return numberTerm(float64(i.at(p.places[0].j)))
	case i.scale == 1:
		return atom(p.loop).plus(float64(i.offset))
	}
	return join(numberTerm(float64(i.scale)), "*", atom(p.loop))
}

// reference writes a name or a shift: one symbol, or members of one family that follow an index.
func (p printer) reference(n *node) term {
	first := p.resolve(n, p.places[0])
	name := n
	if n.kind == callNode {
		name = n.args[0]
	}
	same, follows := true, first.family != nil && !p.atStart
	p.charge(len(p.places))
	for _, at := range p.places {
		s, base := p.resolve(n, at), p.lookup(name, at.j)
		places, exact := 0, true
		if n.kind == callNode {
			places, exact = p.whole(n.args[1], at, "a shift")
		}
		_, assigned := p.assigned[s]
		same = same && s == first
		follows = follows && exact && !assigned && s.family == first.family && base.family == s.family && s.member == base.member+places &&
			(name.index == nil || name.index.at(at.j) == base.member)
	}
	switch {
	case same:
		return p.symbol(first)
	case !follows:
		panic(irregular{})
	}
	p.use(first)
	var where term
	switch {
	case n.kind == nameNode:
		where = p.index(*n.index)
	case name.index == nil:
		where = p.print(n.args[1]).plus(float64(p.lookup(name, 0).member))
	default:
		where = join(p.index(*name.index), "+", p.print(n.args[1]))
	}
	return atom(first.family.spelling + "[" + where.text + "]")
}

func (p printer) symbol(s *symbol) term {
	if value, assigned := p.assigned[s]; assigned {
		p.charge(len(value.text))
		return value
	}
	if p.atStart {
		return p.startingValue(s)
	}
	p.use(s)
	return atom(s.String())
}

func (s *symbol) String() string {
	if s.family == nil {
		return s.spelling
	}
	return s.family.spelling + "[" + strconv.Itoa(s.member) + "]"
}

func (p printer) call(n *node) term {
	at := p.places[0]
	name, own := strings.ToLower(nameAt(n, at.j)), p.find(nameAt(n, at.j))
	switch {
	case n.index != nil && n.index.scale != 0 && p.overJ:
		panic(irregular{})
	case own != nil && own.statement.draws != nil:
		return p.entry(own, n.args[0])
	case own != nil:
		p.checkCall(own)
		p.use(own)
	case name == "shift":
		return p.reference(n)
	case name == "sum":
		return p.sum(n)
	}
	args := make([]term, len(n.args))
	for i, arg := range n.args {
		args[i] = p.print(arg)
	}
	switch {
	case own != nil:
		name = own.spelling
	case name == "normal" || name == "ran":
		return p.random(n, args)
	case name == "erfc":
		return join(atom("1"), "-", call("erf", args...))
	case name == "if":
		args[0] = args[0].truth()
	default:
		name = strings.NewReplacer("heav", "step", "flr", "floor", "ln", "log").Replace(name)
	}
	return call(name, args...)
}

// sum writes a sum with its index if it can, and else term by term.
func (p printer) sum(n *node) (written term) {
	inner := p
	inner.places, inner.overInner = nil, true
	fits := true
	for _, at := range p.places {
		terms := p.terms(n, at)
		_, firstExact := p.whole(n.args[0], at, "an end of a sum")
		_, lastExact := p.whole(n.args[1], at, "an end of a sum")
		inner.places, fits = append(inner.places, terms...), fits && firstExact && lastExact && terms != nil
	}
	if fits && regular(func() {
		ends := p.print(n.args[0]).at(signedLevel) + ".." + p.print(n.args[1]).at(productLevel)
		written = atom("sum(" + inner.print(n.args[2]).text + " for " + p.inner + " in " + ends + ")")
	}) {
		return written
	}
	if p.overJ {
		panic(irregular{})
	}
	texts := []string{"0"}
	for _, at := range inner.places {
		p.places = []place{at}
		texts = append(texts, p.print(n.args[2]).at(productLevel))
	}
	return term{strings.Join(slices.Delete(texts, 0, min(len(texts)-1, 1)), " + "), sumLevel}
}
