package xppaut

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// setsStart reports whether a statement is `global 0 t {…}`, which is XPPAUT's way to compute starting values.
func (s *statement) setsStart() bool {
	return s.kind == global && s.sign == 0 && place{statement: s}.is(s.body, "t")
}

// writeGlobal writes an event. XPPAUT's assignments see the ones before them, and ours see the
// state before the event, so earlier values are put in for their names.
func (t *translator) writeGlobal(s *statement) []string {
	for _, j := range s.block.indices() {
		at := place{statement: s, j: j}
		if f := t.study(s.body, at, nil); f.noisy() || f.jumps {
			t.refuse("noise in the condition of a global", "Give the noise an equation of its own.")
		}
		for _, a := range s.assignments {
			f := t.study(a.value, at, nil)
			if t.noise.jumps = t.noise.jumps || f.jumps; f.noisy() {
				t.refuse("white noise in an assignment", "Draw the jump there, with normal or ran.")
			}
		}
	}
	if s.sign == 0 {
		return t.writeZeroCrossing(s)
	}
	return t.repeat(s, func(p printer) string {
		comparison := map[int]string{1: ">", -1: "<="}[s.sign]
		condition := join(p.print(s.body), comparison, atom("0"))
		if s.body.kind == binaryNode && s.body.text == "-" {
			condition = join(p.print(s.body.args[0]), comparison, p.print(s.body.args[1]))
		}
		return "when " + condition.text + ": " + strings.Join(p.assignments(s), ", ")
	})
}

func (p printer) assignments(s *statement) (written []string) {
	assigned := map[*symbol]term{}
	var names, drawn []string
	for _, a := range s.assignments {
		p.assigned = nil
		name := p.reference(a.name).text
		p.assigned = assigned
		value := p.print(a.value)
		if slices.ContainsFunc(drawn, func(mark string) bool { return strings.Contains(value.text, mark) }) {
			p.refuse("an assignment that reads a random value from an earlier one", "Draw the value in one assignment only.")
		}
		if i := slices.Index(names, name); i >= 0 {
			names, written = slices.Delete(names, i, i+1), slices.Delete(written, i, i+1)
		}
		names, written = append(names, name), append(written, name+" = "+value.text)
		if p.study(a.value, p.places[0], nil).jumps { // it cannot be written twice, so a mark stands for it
			value = atom(fmt.Sprintf("\x00%d", len(drawn)))
			drawn = append(drawn, value.text)
		}
		for _, at := range p.places {
			if target := p.lookup(a.name, at.j); target.kind != parameter { // XPPAUT sets parameters last
				assigned[target] = value
			}
		}
	}
	return written
}

// checkCall refuses a function that reads variables behind the back of an event or a start, where
// their values could not be put in.
func (p printer) checkCall(f *symbol) {
	at := place{statement: f.statement, j: f.j}
	if !p.atStart && len(p.assigned) == 0 || f.statement.body == nil {
		return
	}
	f.statement.body.visit(func(n *node) {
		defer p.descend()()
		s := p.find(nameAt(n, f.j))
		_, assigned := p.assigned[s]
		switch {
		case p.atStart && at.is(n, "t"), n.isCall("shift"):
		case s == nil || n.kind != nameNode && n.kind != callNode || at.argument(n) >= 0:
			return
		case s.kind == function:
			p.checkCall(s)
			return
		case !assigned && (!p.atStart || s.kind == table || s.kind == derived || s.kind == parameter && !s.changed):
			return
		}
		p.refuse("a call of "+quote(f.written)+", which reads variables that are being set", "Pass them to it as arguments.")
	})
}

// writeZeroCrossing deals with sign 0, which fires only on an exact zero or when another event
// jumps across it. Files add it to repeat part of a global that has a direction.
func (t *translator) writeZeroCrossing(s *statement) []string {
	repeats := func(other *statement) bool {
		t.charge(1)
		return other.kind == global && other.sign != 0 && reflect.DeepEqual(other.body, s.body) &&
			!slices.ContainsFunc(s.assignments, func(a assignment) bool {
				return !slices.ContainsFunc(other.assignments, func(b assignment) bool { return reflect.DeepEqual(a, b) })
			})
	}
	if !slices.ContainsFunc(t.statements, repeats) {
		t.refuse("a global of sign 0, which waits for an exact zero", "Give it the direction of the crossing, 1 or -1.")
	}
	t.note("zero", "this global of sign 0 repeats another, and is left out. In XPPAUT it matters only when two events fall at one instant.")
	return []string{"# " + strings.TrimSpace(s.text)}
}

// writeStartingGlobal turns the assignments of `global 0 t` into starting values and definitions.
func (t *translator) writeStartingGlobal(s *statement) []string {
	if t.options.t0 != 0 {
		t.refuse("a `global 0 t` in a run that does not start at 0", "Remove t0, or give the starting values with init.")
	}
	for _, j := range s.block.indices() {
		p := printer{translator: t, places: []place{{statement: s, j: j}}, atStart: true}
		for _, a := range s.assignments {
			target := t.lookup(a.name, j)
			a.value.visit(func(n *node) {
				if n.kind == nameNode && t.find(nameAt(n, j)) == target {
					t.refuse("a `global 0 t` that changes "+quote(target.written)+" from its own value", "XPPAUT fires it more than once. Assign the value itself.")
				}
			})
			t.study(a.value, p.places[0], nil)
			value := p.print(a.value)
			target.initial, target.start = &value, s
		}
	}
	return []string{}
}

// initialLines writes what a `global 0 t` was the last to set.
func (t *translator) initialLines(s *statement) []string {
	lines := []string{"# " + strings.TrimSpace(s.text)}
	for _, j := range s.block.indices() {
		for _, a := range s.assignments {
			if target := t.lookup(a.name, j); target.start == s {
				lines, target.start = append(lines, target.head()+" = "+target.initial.text), nil
			}
		}
	}
	return lines
}

// head returns the left side of the line that gives a symbol its first value.
func (s *symbol) head() string {
	if s.kind == parameter && !s.changed {
		return s.String()
	}
	return s.String() + "(0)"
}

// startingValue writes the value of a name at t = 0.
func (p printer) startingValue(s *symbol) (value term) {
	p.overJ, p.overInner = false, false
	switch p.places = []place{{statement: s.statement, j: s.j}}; {
	case s.initial != nil:
		value = *s.initial
	case s.kind == wiener || s.kind == fixed && p.studySymbol(s, p.places[0], nil).drawn:
		value = atom("0") // nothing has been drawn yet
	case s.kind == fixed:
		p.note("early", "XPPAUT may not have evaluated "+quote(s.written)+" when t is 0, and then takes it to be 0. The translation takes its value at the start.")
		value = p.print(s.statement.body)
	case s.kind == derived || s.kind == parameter && (s.changed || s.presetLater):
		value = p.print(s.statement.body)
	case s.kind == parameter:
		p.use(s)
		value = atom(s.spelling)
	case s.start != nil:
		p.places = []place{{statement: s.start, j: s.startJ}}
		p.study(s.start.body, p.places[0], nil)
		value, s.start.drawsUsed = p.print(s.start.body), true
	default:
		value = atom("0")
	}
	p.charge(len(value.text))
	return value
}

// writeMarkov writes an event for each transition.
func (t *translator) writeMarkov(s *statement) (lines []string) {
	t.noise.jumps = true
	for _, j := range s.block.indices() {
		z := t.lookup(s.name, j)
		p := printer{translator: t, places: []place{{statement: s, j: j}}}
		lines = append(lines, fmt.Sprintf("# %s jumps between the values 0 to %d.", z, len(s.rates)-1))
		for from, row := range s.rates {
			for to, rate := range row {
				if from != to && (rate.kind != numberNode || t.literal(rate) != 0) {
					t.quiet(t.study(rate, p.places[0], nil), "rate of a jump")
					lines = append(lines, fmt.Sprintf("at rate if(%s == %d, %s, 0): %[1]s = %[4]d", z, from, p.print(rate).text, to))
				}
			}
		}
	}
	return lines
}

// folds writes the events that keep a variable on a circle.
func (t *translator) folds() (lines []string) {
	for _, r := range t.options.folded {
		t.at = r.line
		s := t.find(r.name)
		if s == nil || s.kind != state {
			t.fail(quote(r.name)+" has no equation, so it cannot be folded.", "Name a variable.")
		}
		lines = append(lines, fmt.Sprintf("when %s > %v: %[1]s = %[1]s - %[2]v", s, t.options.period), fmt.Sprintf("when %s < 0: %[1]s = %[1]s + %v", s, t.options.period))
	}
	return lines
}
