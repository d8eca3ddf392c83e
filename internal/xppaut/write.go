package xppaut

import (
	"fmt"
	"slices"
	"strings"
)

// writeAll writes the statements that make the model, and then the definitions that they use.
func (t *translator) writeAll() {
	for _, s := range t.stored[wiener] {
		if s.family == nil {
			s.spelling = t.noiseName(s.spelling)
		} else if !s.family.used {
			s.family.spelling, s.family.used = t.noiseName(s.family.spelling), true
		}
	}
	for _, chosen := range []func(*statement) bool{
		(*statement).setsStart, // first, since it overrides other lines
		func(s *statement) bool {
			return slices.Contains([]kind{state, markov, global, start, aux, wiener}, s.kind)
		},
	} {
		for _, s := range t.statements {
			if chosen(s) {
				t.want(s)
			}
		}
		for ; len(t.wanted) > 0; t.wanted = t.wanted[1:] {
			s := t.wanted[0]
			t.attempt(s.line, func() {
				s.output = t.write(s)
				for _, line := range s.output {
					t.charge(len(line) / 4) // so that text too long to return is never built
				}
			})
		}
	}
}

func (t *translator) want(s *statement) {
	if !s.queued {
		s.queued, t.wanted = true, append(t.wanted, s)
	}
}

// use asks for a symbol's definition. A family is written whole or not at all.
func (t *translator) use(s *symbol) {
	if t.want(s.statement); s.family != nil && !s.family.used {
		s.family.used = true
		for _, statement := range s.family.statements {
			t.want(statement)
		}
	}
}

// repeat writes a statement once, with a loop if it is an array, or failing that once for each pass.
func (t *translator) repeat(s *statement, write func(printer) string) (lines []string) {
	p := printer{translator: t, overJ: true}
	for _, j := range s.block.indices() {
		p.places = append(p.places, place{statement: s, j: j})
	}
	if first, last := s.block.first, s.block.last; first != last && regular(func() {
		lines = []string{fmt.Sprintf("%s  for %s in %d..%d", write(p), t.loop, min(first, last), max(first, last))}
	}) {
		return lines
	}
	for _, at := range p.places {
		if line := write(printer{translator: t, places: []place{at}}); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func (t *translator) write(s *statement) []string {
	switch {
	case s.setsStart():
		return t.writeStartingGlobal(s)
	case s.kind == global:
		return t.writeGlobal(s)
	case s.kind == markov:
		return t.writeMarkov(s)
	case s.kind == table:
		return t.writeTable(s)
	case s.kind == start:
		return t.writeStart(s)
	case s.kind == aux:
		return t.writeAux(s)
	case s.kind == wiener:
		first := t.lookup(s.name, s.block.first)
		noise, _, _ := strings.Cut(first.String(), "[")
		return []string{fmt.Sprintf("# wiener %s is the white noise %s.", s.name.text, noise)}
	}
	for _, j := range s.block.indices() {
		if at := (place{statement: s, j: j}); s.kind == state {
			t.noise = t.noise.with(t.study(s.body, at, nil))
		} else {
			t.studySymbol(t.lookup(s.name, j), at, make([]facts, len(s.params)))
		}
	}
	return t.repeat(s, func(p printer) string {
		name := p.reference(s.name).text
		switch own := t.lookup(s.name, p.places[0].j); {
		case s.kind == state:
			name += "'"
		case s.kind == function:
			name += "(" + strings.Join(s.spelt, ", ") + ")"
		case own.initial != nil:
			return ""
		case own.changed:
			return own.head() + " = " + p.print(s.body).text
		}
		return name + " = " + p.print(s.body).text + s.slider
	})
}

// writeStart writes the starting values that no later line overrides.
func (t *translator) writeStart(s *statement) []string {
	for _, j := range s.block.indices() {
		if f := t.study(s.body, place{statement: s, j: j}, nil); f.state || f.time || f.noisy() {
			t.refuse("a starting value that depends on variables", "Write it in numbers and parameters.")
		}
	}
	lines := t.repeat(s, func(p printer) string {
		for _, at := range p.places {
			if target := t.lookup(s.name, at.j); target.start == s && target.startJ == at.j {
				continue
			}
			if p.overJ {
				panic(irregular{})
			}
			return ""
		}
		return p.reference(s.name).text + "(0) = " + p.print(s.body).text
	})
	if s.draws != nil && (lines != nil || s.drawsUsed) {
		return append(s.draws.lines(), lines...)
	}
	return lines
}

// writeAux makes an observable of each aux that has a mean.
func (t *translator) writeAux(s *statement) (lines []string) {
	for _, j := range s.block.indices() {
		p := printer{translator: t, places: []place{{statement: s, j: j}}}
		var why string
		switch f := t.study(s.body, p.places[0], nil); {
		case f.noisy():
			why = "it holds white noise, which has no value at an instant"
		case !f.state:
			why = "it does not depend on the state"
		case len(t.observed) == maxObservables-shownStates:
			why = fmt.Sprintf("a model has at most %d observables", maxObservables)
		default:
			name := t.observables.fresh(nameAt(s.name, j))
			lines, t.observed = append(lines, "observe "+name+" = "+p.print(s.body).text), append(t.observed, name)
			continue
		}
		t.note("aux "+why, "the aux "+quote(nameAt(s.name, j))+" is not observed, since "+why+".")
		return append(lines, "# "+strings.TrimSpace(s.text))
	}
	return lines
}

// shownStates is how many states are observed besides the aux lines: as many as in a model that observes nothing.
const shownStates = 3

// observeStates observes the states that the file plots, and then its first ones.
func (t *translator) observeStates() []string {
	if t.observed == nil {
		return nil
	}
	var plotted []*symbol
	for _, r := range t.options.plotted {
		if s := t.find(r.name); s != nil && s.kind == state {
			plotted = append(plotted, s)
		}
	}
	var lines []string
	for _, s := range slices.Concat(plotted, t.stored[state]) {
		if key := sameness(strings.NewReplacer("[", "", "]", "").Replace(s.String())); len(lines) < shownStates && !t.observables.taken[key] {
			t.observables.taken[key], lines = true, append(lines, "observe "+s.String())
		}
	}
	return lines
}
