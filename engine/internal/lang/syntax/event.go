package syntax

import (
	"slices"
	"strings"
)

// Assignment is one change that an event makes. x += 1 is held as x = x + 1.
type Assignment struct{ Target, Value *Expr }

// eventParts holds the tokens of an event or a reaction until every name is declared.
type eventParts struct {
	threshold   bool
	trigger     []token // the condition or the rate
	assignments [][]token
	sides       [2][][]token
	reversible  bool
}

const eventForm = "Write it as in `when v > 1: v = 0`, or `at rate 3: x = x + 1`."

func (t token) isWord(words ...string) bool {
	return t.kind == nameToken && slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(t.text, word) })
}

// eventRole returns the role of a statement that is about events, or "". None of their words is
// reserved: each form is one that a definition, an equation or `when in R^2` cannot have.
func eventRole(tokens []token) Role {
	first, second := tokenAt(tokens, 0), tokenAt(tokens, 1)
	if i := slices.IndexFunc(tokens, func(t token) bool { return t.kind != nameToken && !t.is(",") }); tokenAt(tokens, i).is("in") {
		return ""
	}
	mark := func(marks ...string) bool { return tokenAt(tokens, find(tokens, append(marks, "=")...)).is(marks...) }
	named := first.isWord("event") && second.kind == nameToken
	trigger := tokens
	if named {
		trigger = tokens[2:]
	}
	switch start := tokenAt(trigger, 0); {
	case start.isWord("when") && mark(":", "<", "<=", ">", ">=", "==", "!="), start.isWord("at") && tokenAt(trigger, 1).isWord("rate"):
		return Event
	case mark("→", "⇌") && (!named || !tokenAt(trigger, 1).isWord("when", "at")):
		return Reaction
	case named:
		return Event
	case keywordOf(tokens) == "" && counterLaw(tokens) > 0:
		return Counter
	case len(tokens) == 1 && first.isWord("langevin"), len(tokens) == 2 && first.isWord("chemical") && second.isWord("langevin"):
		return Langevin
	}
	return ""
}

// eventEnd returns where an event ends. Its assignments take the rest of the line, up to a
// semicolon that is followed by what cannot be one.
func eventEnd(tokens []token) int {
	for at := 0; ; at++ {
		size := find(tokens[at:], ";", "\n")
		if size < 0 {
			return len(tokens)
		}
		at += size
		next := tokens[at+1:]
		if end := find(next, ";", "\n"); end >= 0 {
			next = next[:end]
		}
		if _, _, ok := cutAssignment(next); tokens[at].is("\n") || !ok && !isRest(next) {
			return at
		}
	}
}

// cut divides tokens at each of the marks that is outside every bracket.
func cut(tokens []token, marks ...string) (parts [][]token) {
	for i := find(tokens, marks...); i >= 0; i = find(tokens, marks...) {
		parts, tokens = append(parts, tokens[:i]), tokens[i+1:]
	}
	return append(parts, tokens)
}

// cutLoops takes the `for …` off the end of a statement.
func cutLoops(tokens []token) (body, loops []token) {
	i := find(tokens, "for")
	if i < 0 {
		return tokens, nil
	}
	if body = tokens[:i]; tokenAt(tokens, i-1).is(",") {
		body = tokens[:i-1]
	}
	return body, tokens[i:]
}

// targetSize returns how many tokens name a state at the start: x, x', x[i] or x_{i+1}.
func targetSize(tokens []token) int {
	switch next := tokenAt(tokens, 1); {
	case tokenAt(tokens, 0).kind != nameToken:
		return 0
	case next.is("'"):
		return 2
	case next.is("["):
		return 2 + closing(tokens[1:])
	case next.is("_") && tokenAt(tokens, 2).is("{"):
		return 3 + closing(tokens[2:])
	}
	return 1
}

// cutAssignment finds the end of the target in x = …, x += …, x ← … or x → …, and the start of the value.
func cutAssignment(tokens []token) (end, value int, ok bool) {
	end = targetSize(tokens)
	if tokenAt(tokens, end).is("+", "-", "*", "/") && tokenAt(tokens, end+1).is("=") {
		return end, end + 2, end > 0
	}
	return end, end + 1, end > 0 && (tokenAt(tokens, end).is("=", "←") || tokenAt(tokens, end).is("→") && lawAt(tokens) < 0)
}

func isRest(tokens []token) bool {
	_, _, assigns := cutAssignment(tokens)
	return tokenAt(tokens, 0).isWord("rest", "refractory") && !assigns
}

// readName takes `event NAME` off the start of a statement, and the colon that may follow it.
// A reaction may also have its name alone before a colon.
func (d *declarer) readName(s *Statement, tokens []token) []token {
	if tokenAt(tokens, 0).isWord("event") && tokenAt(tokens, 1).kind == nameToken {
		tokens = tokens[1:]
	} else if s.Role == Event || !tokenAt(tokens, 1).is(":") || tokens[0].kind != nameToken {
		return tokens
	}
	d.nameEvent(s, tokens[0].text, tokens[0].Range)
	if tokenAt(tokens, 1).is(":") {
		return tokens[2:]
	}
	return tokens[1:]
}

func (d *declarer) nameEvent(s *Statement, name string, at Range) {
	s.Name, s.NameAt = name, at
	if first := d.events[Key(name)]; first != nil && (s.Role != Counter || first.Role != Counter) {
		d.Fail(at, "duplicate", "There is already an event called "+Quote(name)+", on "+d.lineOf(&Symbol{At: first.Range})+".", "Give each its own name.")
	}
	d.events[Key(name)] = s
}

func (d *declarer) readEvent(s *Statement) {
	tokens, loops := cutLoops(d.readName(s, s.rest))
	parts := &eventParts{threshold: tokenAt(tokens, 0).isWord("when")}
	switch {
	case parts.threshold:
		tokens = tokens[1:]
	case tokenAt(tokens, 0).isWord("at") && tokenAt(tokens, 1).isWord("rate"):
		tokens = tokens[2:]
	default:
		d.Fail(s.Range, "syntax", "An event has a name, and then `when` or `at rate`.", "Write it as in `event spike when v > 1: v = 0`.")
	}
	parts.trigger = tokens
	colon := find(tokens, ":")
	switch {
	case colon < 0 && s.Name != "" && find(tokens, "=", ",") < 0: // it is only counted
	case colon < 0:
		d.Fail(s.Range, "syntax", "This event has no colon before its assignments.", eventForm)
	case colon == len(tokens)-1:
		d.Fail(tokens[colon].Range, "syntax", "The assignments of an event follow its colon, on the same line or indented below it.", eventForm)
	default:
		parts.trigger, parts.assignments = tokens[:colon], cut(tokens[colon+1:], ",", ";")
	}
	for _, assignment := range parts.assignments {
		if end, _, ok := cutAssignment(assignment); ok {
			d.noteTarget(s, assignment[:end])
		}
	}
	s.parts, s.rest = parts, loops
}

// noteTarget records a name that an event changes, for enterTargets.
func (d *declarer) noteTarget(s *Statement, tokens []token) {
	name := tokens[0]
	name.text = timeless(name.text)
	stem, subscript, _ := strings.Cut(name.text, "_")
	switch {
	case tokenAt(tokens, 1).is("'"):
		return
	case len(tokens) > 1:
		d.families[Key(name.text)] = true
	case !isNumeral(subscript) && indexNames(subscript, s.indices) != nil:
		name.text, d.families[Key(stem)] = stem, true
	}
	s.targets = append(s.targets, name)
}

// enterTargets makes a state of each name that an event changes and no equation does.
func (d *declarer) enterTargets(s *Statement) {
	for _, name := range s.targets {
		symbol := d.Lookup(name.text)
		if stem, indices := memberName(name.text, nil, func(key string) bool { return d.families[key] || d.vectors[key] }); symbol == nil && indices != nil {
			name.text, symbol = stem, d.Lookup(stem)
		}
		if symbol == nil {
			symbol = d.add(s, name.text, name.Range, State)
			symbol.JumpOnly, symbol.Family = true, d.families[Key(name.text)]
		} else if symbol.JumpOnly && symbol.Lines[len(symbol.Lines)-1] != s {
			symbol.Lines = append(symbol.Lines, s)
		}
	}
}

// within parses all of a part of the statement.
func (p *parser) within(tokens []token, parse func() *Expr) *Expr {
	p.start(tokens)
	e := parse()
	if p.peek().kind != endToken {
		p.unexpected()
	}
	return e
}

// target parses a state that an event changes. To be changed is not to be used.
func (p *parser) target(tokens []token) *Expr {
	symbol := p.Lookup(timeless(tokens[0].text))
	unused := symbol != nil && !symbol.Used
	e := p.within(tokens, p.postfix)
	if e.Kind != Bad && !e.isState() {
		p.Fail(e.Range, "not-a-state", p.Quote(e.Range)+" is not a state, so an event cannot change it.", "Name a state, or a member of a family of states.")
	}
	if unused {
		symbol.Used = false
	}
	return e
}

func (p *parser) event() {
	s := p.statement
	if trigger := p.within(s.parts.trigger, p.expression); s.parts.threshold {
		s.When = trigger
	} else {
		s.Body = trigger
	}
	for _, tokens := range s.parts.assignments {
		switch end, value, ok := cutAssignment(tokens); {
		case ok:
			s.Assignments = append(s.Assignments, p.assignment(tokens, end, value))
		case isRest(tokens):
			p.restPeriod(tokens)
		default:
			p.start(tokens)
			if p.peek().kind == badToken {
				Abandon()
			}
			p.Fail(p.here(), "syntax", "An assignment should stand here.", "Write a state, = and its new value, as in `v = 0`, with commas between assignments.")
		}
	}
}

func (p *parser) assignment(tokens []token, end, value int) Assignment {
	a := Assignment{Target: p.target(tokens[:end])}
	if value == len(tokens) {
		p.Fail(tokens[value-1].Range, "syntax", "The new value is missing here.", "Finish the assignment.")
	}
	a.Value = p.within(tokens[value:], p.expression)
	switch op, whole := Op(tokens[end].text), a.Target.Through(a.Value.Range); op {
	case Plus, Minus:
		a.Value = &Expr{Range: whole, Kind: Sum, Args: []*Expr{a.Target, a.Value}, Ops: []Op{Plus, op}}
	case Times, Over:
		a.Value = &Expr{Range: whole, Kind: Product, Args: []*Expr{a.Target, a.Value}, Ops: []Op{Times, op}}
	}
	return a
}

func (p *parser) restPeriod(tokens []token) {
	switch s := p.statement; {
	case s.When == nil:
		p.Fail(tokens[0].Range, "syntax", "Only a threshold can have a rest period.", "Make the rate 0 for a while, with a state that holds the time of the last event.")
	case s.Rest != nil:
		p.Fail(tokens[0].Range, "duplicate", "This event already has a rest period.", "Keep one of them.")
	default:
		s.Rest = p.within(tokens[1:], p.expression)
	}
}
