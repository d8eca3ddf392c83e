package syntax

import (
	"slices"
	"strings"
)

// enter adds a statement to the symbol that it declares, or finds the one that it is about.
func (d *declarer) enter(s *Statement) {
	switch s.Role {
	case Equation:
		d.enterEquation(s)
	case Hamiltonian:
		d.enterHamiltonian(s)
	case Event, Reaction:
		d.enterTargets(s)
	case Function:
		s.Symbol = d.add(s, s.Name, s.NameAt, Callable)
	case Definition:
		d.enterDefinition(s)
	case Lyapunov, Cap:
		if s.Name != "" {
			s.Symbol = d.add(s, s.Name, s.NameAt, Value)
		}
	case Observe:
		s.Symbol = &Symbol{Name: s.Name, At: s.NameAt, Lines: []*Statement{s}}
		if first := d.observed[Key(s.Name)]; first != nil {
			d.Fail(s.NameAt, "duplicate", Quote(s.Name)+" is already observed on "+d.lineOf(first)+".", "Give each observable its own name.")
		}
		d.observed[Key(s.Name)] = s.Symbol
	case Start:
		d.memberAsIndex(s, func(key string) bool { return d.named[key] != nil && d.named[key].shaped() })
		s.Symbol = d.state(s.Name, s.NameAt)
		d.implyLoops(s)
	case Space:
		d.enterSpace(s)
	}
}

func (s *Symbol) shaped() bool { return s.Family || s.Space != nil }

// add declares a name, or adds a line to its family.
func (d *declarer) add(s *Statement, name string, at Range, class Class) *Symbol {
	symbol := d.Lookup(name)
	switch {
	case symbol == nil:
		symbol = &Symbol{Name: name, At: at, Class: class, Family: s.index != nil}
		d.named[Key(name)] = symbol
		d.Symbols = append(d.Symbols, symbol)
	case symbol.Class == class && symbol.Family && s.index != nil:
	case symbol.Class == State && class == State:
		d.Fail(at, "duplicate", Quote(name)+" already has an equation, on "+d.lineOf(symbol)+".",
			"Give each state one equation: add the terms together, or rename one of the states.")
	case symbol.JumpOnly && class == Value:
		d.Fail(at, "duplicate", Quote(name)+" is a state, since the event on "+d.lineOf(symbol)+" changes it.",
			"For its starting value, write "+Quote(name+"(0) = …")+". An event's assignments take the rest of its line.", d.Replace(at, d.Text(at)+"(0)"))
	case symbol.Class == State && class == Value:
		d.Fail(at, "duplicate", Quote(name)+" is a state, with its equation on "+d.lineOf(symbol)+".",
			"For its starting value, write "+Quote(name+"(0) = …")+". Otherwise choose another name.", d.Replace(at, d.Text(at)+"(0)"))
	default:
		d.Fail(at, "duplicate", Quote(name)+" is already defined on "+d.lineOf(symbol)+".", "Remove one definition, or rename it.")
	}
	symbol.Lines = append(symbol.Lines, s)
	return symbol
}

func (d *declarer) enterEquation(s *Statement) {
	d.memberAsIndex(s, func(key string) bool { return d.families[key] })
	s.Symbol = d.add(s, s.Name, s.NameAt, State)
	if position := strings.TrimSuffix(s.Name, "'"); s.Order < 2 && d.Lookup(position) != nil && d.Lookup(position+"'") != nil {
		d.Lookup(position).Velocity = d.Lookup(position + "'") // dx = x' dt and dx' = … dt, in either order
	}
	if s.Order == 2 {
		if s.index != nil {
			d.Fail(s.NameAt, "index", "A family cannot have an equation of the second order.", "Write two families, with x[i]' = v[i].")
		}
		s.Symbol.Velocity = d.add(s, s.Name+"'", s.NameAt, State)
	}
}

func (d *declarer) enterDefinition(s *Statement) {
	if state := d.Lookup(s.Name); state != nil && state.Class == State && s.index != nil {
		s.Symbol, state.Ghosts = state, append(state.Ghosts, s)
		return
	}
	s.Symbol = d.add(s, s.Name, s.NameAt, Value)
}

// enterHamiltonian is called twice: with the equations, and once all names are declared.
func (d *declarer) enterHamiltonian(s *Statement) {
	if s.Targets[0].Symbol == nil {
		for _, target := range s.Targets {
			target.Symbol = d.add(s, target.Name, target.Range, State)
		}
		if s.Params != nil {
			s.Symbol = d.add(s, s.Name, s.NameAt, Callable)
		}
		return
	}
	if s.Symbol = d.Lookup(s.Name); s.Symbol == nil || s.Symbol.Class == State {
		d.Fail(s.NameAt, "unknown-name", "The Hamiltonian "+Quote(s.Name)+" is not defined.", "Add `= …` to this line.")
	}
	s.Symbol.Used = true
}

func (d *declarer) enterSpace(s *Statement) {
	for _, target := range s.Targets {
		target.Symbol = d.state(target.Name, target.Range)
		if isComplexSpace(s.rest) {
			d.extend()
			if target.Symbol.Complex = true; target.Symbol.Velocity != nil {
				target.Symbol.Velocity.Complex = true
			}
			if len(s.rest) == 1 {
				continue
			}
		}
		if target.Symbol.Space != nil {
			d.Fail(target.Range, "duplicate", "The size of "+Quote(target.Name)+" is given twice.", "Remove one of them.")
		}
		target.Symbol.Space = s
		for _, equation := range target.Symbol.Lines {
			d.implyLoops(equation)
		}
	}
}

func isComplexSpace(tokens []token) bool {
	first := tokenAt(tokens, 0)
	return first.kind == nameToken && (first.text == "C" || first.text == "ℂ")
}

// state returns the state of that name, or fails.
func (d *declarer) state(name string, at Range) *Symbol {
	symbol := d.Lookup(name)
	if symbol != nil && symbol.Class == State {
		return symbol
	}
	if d.unknown[Key(name)] {
		Abandon()
	}
	var states []string
	for _, other := range d.Symbols {
		if other.Class == State {
			states = append(states, other.Name)
		}
	}
	message := Quote(name) + " is not a state: it has no equation."
	if near := closest(name, states); near != "" {
		d.Fail(at, "not-a-state", message, "Did you mean "+Quote(near)+"?", d.Replace(at, near))
	}
	d.Fail(at, "not-a-state", message, "Add one, as in "+Quote("d"+name+" = … dt + … dW")+", or remove this.")
	return nil
}

// memberAsIndex reads the x1 on a left-hand side as x[1], if x is a family.
func (d *declarer) memberAsIndex(s *Statement, isFamily func(key string) bool) {
	if s.index != nil || d.Lookup(s.Name) != nil {
		return
	}
	if stem, indices := memberName(s.Name, nil, isFamily); indices != nil {
		s.Name, s.index = stem, indexTokens(indices, s.NameAt)
	}
}

// implyLoops lets an index that nothing binds, as in x[i](0) = i, run over the whole family.
func (d *declarer) implyLoops(s *Statement) {
	axis := 0
	for i, t := range s.index {
		if t.is(",") {
			axis++
		}
		alone := t.kind == nameToken && s.index[i-1].is("[", "{", ",") && tokenAt(s.index, i+1).is("]", "}", ",")
		if key := Key(t.text); alone && axis < MaxIndices && d.named[key] == nil && !slices.Contains(s.indices, key) {
			s.indices, s.Loops = append(s.indices, key), append(s.Loops, Loop{Name: key, Axis: axis})
		}
	}
}

// memberName splits x1, x_i, u_ij or u1_2 into the name of a family and its indices.
func memberName(name string, bound []string, isFamily func(key string) bool) (stem string, indices []string) {
	for i, r := range name {
		starts := r == '_' || isDigit(r) && i > 0 && !isDigit(rune(name[i-1])) && name[i-1] != '_'
		if i > 0 && starts && isFamily(Key(name[:i])) {
			if indices = indexNames(strings.TrimPrefix(name[i:], "_"), bound); indices != nil {
				return name[:i], indices
			}
		}
	}
	return "", nil
}

// indexNames returns the indices in a subscript such as 1, i, 1_2 or ij, or nil if it has others.
func indexNames(subscript string, bound []string) []string {
	valid := func(indices []string) bool {
		return len(indices) > 0 && !slices.ContainsFunc(indices, func(s string) bool { return !isNumeral(s) && !slices.Contains(bound, Key(s)) })
	}
	for _, separator := range []string{"_", ""} {
		if indices := strings.Split(subscript, separator); valid(indices) {
			return indices
		}
	}
	return nil
}
