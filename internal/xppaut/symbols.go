package xppaut

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// symbol is one of XPPAUT's names. Each member of an array has its own.
type symbol struct {
	kind      kind
	written   string // as it was declared
	statement *statement
	j         int // the pass of its block that declared it
	order     int // its place among those of its kind

	spelling string // in the translation, unless it has a family
	family   *family
	member   int

	start       *statement // the line that gives its starting value, at the pass startJ
	startJ      int
	initial     *term // what a `global 0 t` has set it to
	presetLater bool  // one will set it
	changed     bool  // an event assigns to it

	facts    map[string]facts // by the facts of its arguments
	studying bool
}

// family is an array whose members are of one kind and have no gap, so that our language can index it.
type family struct {
	spelling   string
	statements []*statement
	used       bool
}

// nameAt returns what a name comes to on one pass of an array.
func nameAt(n *node, j int) string {
	if n.index == nil {
		return n.text
	}
	return n.text + strconv.Itoa(n.index.at(j))
}

func (t *translator) find(name string) *symbol { return t.symbols[strings.ToLower(name)] }

// lookup is find for a name that must exist.
func (t *translator) lookup(n *node, j int) *symbol {
	s := t.find(nameAt(n, j))
	switch {
	case s == nil:
		t.fail(quote(nameAt(n, j))+" is not defined.", "Give it a value, as in par "+n.text+"=1. An aux cannot be used in a formula.")
	case s.kind == unreadable:
		panic(abandoned{})
	}
	return s
}

// each visits the statements as XPPAUT does, with each block repeated over its range.
func (t *translator) each(visit func(s *statement, j int)) {
	for _, first := range t.statements {
		if b := first.block; first == b.statements[0] {
			for _, j := range b.indices() {
				for _, s := range b.statements {
					t.attempt(s.line, func() { t.charge(1); visit(s, j) })
				}
				if t.hopeless {
					return
				}
			}
		}
	}
}

// declare fills the table of names, and chooses their spellings.
func (t *translator) declare() {
	t.stored, t.families = map[kind][]*symbol{}, map[string]*family{}
	var all []*symbol
	t.each(func(s *statement, j int) {
		if s.name != nil && s.kind != start && s.kind != aux {
			all = append(all, t.enter(s, j))
		}
	})
	if t.stored[state] == nil && t.stored[markov] == nil && t.problems == nil {
		t.fail("This XPPAUT file has no differential equation.", "Add one, as in x'=-x+w.")
	}
	t.findFamilies(all)
	for _, s := range all {
		if s.family == nil {
			s.spelling = t.names.of(s.written)
		}
	}
	for _, s := range t.statements {
		for _, param := range s.params {
			if s.kind != unreadable {
				s.spelt = append(s.spelt, t.spellArgument(s, param))
			}
		}
	}
	t.loop, t.inner = t.names.letter(), t.names.letter()
	t.each(t.markTargets)
	t.draw()
}

func (t *translator) enter(s *statement, j int) *symbol {
	name := nameAt(s.name, j)
	lower := strings.ToLower(name)
	switch first := t.symbols[lower]; {
	case first != nil:
		t.fail(fmt.Sprintf("%s is already defined, on line %d.", quote(name), first.statement.number), "Rename one of them. Case does not matter to XPPAUT.")
	case lower == "t" || lower == "pi" || strings.Contains(name, "-") || s.name.index != nil && s.name.index.scale != 0 && !s.block.isArray:
		t.fail(quote(name)+" cannot be declared here.", "XPPAUT keeps t and pi for itself, and [j] needs a range that stays above 0.")
	case len(t.symbols) == maxRange:
		t.exceed(maxRange, "names")
	case s.kind == state && len(t.stored[state]) == maxStates:
		t.exceed(maxStates, "states")
	}
	entered := &symbol{kind: s.kind, written: name, statement: s, j: j, order: len(t.stored[s.kind])}
	t.symbols[lower], t.stored[s.kind] = entered, append(t.stored[s.kind], entered)
	return entered
}

// findFamilies groups x0, x1 and so on, if some line declares them as an array. Members with
// lines of their own, such as the ends of a cable, are taken in.
func (t *translator) findFamilies(all []*symbol) {
	arrays := map[string]*symbol{} // the first member of each
	members := map[string][]*symbol{}
	var stems []string
	for _, s := range all {
		name := strings.ToLower(s.written)
		stem := strings.TrimRight(name, "0123456789")
		number, err := strconv.Atoi(name[len(stem):])
		if err != nil || stem+strconv.Itoa(number) != name {
			continue
		}
		s.member, members[stem] = number, append(members[stem], s)
		indexable := s.kind == state || s.kind == fixed || s.kind == wiener
		if indexable && s.statement.block.isArray && strings.EqualFold(s.statement.name.text, stem) && arrays[stem] == nil {
			arrays[stem], stems = s, append(stems, stem)
		}
	}
	for _, stem := range stems {
		group := slices.DeleteFunc(members[stem], func(s *symbol) bool { return s.kind != arrays[stem].kind })
		slices.SortFunc(group, func(a, b *symbol) int { return a.member - b.member })
		if group[len(group)-1].member-group[0].member >= len(group) {
			continue
		}
		f := &family{spelling: t.names.stem(arrays[stem].statement.name.text, t.symbols[stem] != nil)}
		t.families[stem] = f
		for _, s := range group {
			if s.family = f; len(f.statements) == 0 || f.statements[len(f.statements)-1] != s.statement {
				f.statements = append(f.statements, s.statement)
			}
		}
	}
}

// markTargets notes which line starts each state, and which parameters an event turns into states.
func (t *translator) markTargets(s *statement, j int) {
	if s.kind == start {
		target := t.lookup(s.name, j)
		if target.kind != state && target.kind != markov {
			t.fail(quote(target.written)+" has no equation, so it cannot have a starting value.", "Remove this, or give it an equation.")
		}
		if target.start == nil || s.formula || !target.start.formula {
			target.start, target.startJ = s, j
		}
	}
	for _, a := range s.assignments {
		target := t.lookup(a.name, j)
		if target.kind != state && target.kind != markov && target.kind != parameter {
			t.fail("A global cannot assign to "+quote(target.written)+".", "It can change only variables and parameters.")
		}
		target.changed, target.presetLater = target.changed || !s.setsStart(), target.presetLater || s.setsStart()
	}
}

// shifted returns what stands a number of places after a name, in XPPAUT's storage.
func (t *translator) shifted(base *symbol, places int) *symbol {
	if row := t.stored[base.kind]; base.order+places >= 0 && base.order+places < len(row) {
		return row[base.order+places]
	}
	t.refuse(fmt.Sprintf("a shift of %d from %s, beyond the names of its kind", places, quote(base.written)), "Check the ends of the sum.")
	return nil
}
