package syntax

import (
	"slices"
	"strconv"
	"strings"
)

// The units are those that models written for Brian2 use (Stimberg, Brette and Goodman, "Brian 2,
// an intuitive and efficient neural simulator"). Each is a plain number, its size in SI units.
const (
	siUnits = " second meter metre kilogram amp ampere kelvin mole mol volt ohm siemens farad hertz coulomb joule watt newton pascal henry radian "
	// shortUnits gives each abbreviation its power of ten.
	shortUnits = " mV-3 mA-3 uA-6 nA-9 pA-12 uF-6 nF-9 pF-12 mS-3 uS-6 nS-9 ms-3 us-6 Hz+0 kHz+3 MHz+6" +
		" cm-2 cm2-4 cm3-6 mm-3 mm2-6 mm3-9 um-6 um2-12 um3-18 mM+0 uM-3 nM-6 gram-3 liter-3 litre-3 molar+3 "
)

var prefixes = map[byte]int{'f': -15, 'p': -12, 'n': -9, 'u': -6, 'm': -3, 'c': -2, 'k': 3, 'M': 6, 'G': 9}

// unitPower returns the power of ten that a unit such as mV, msiemens or umetre2 stands for.
func unitPower(name string) (power int, ok bool) {
	for _, mu := range []string{"μ", "µ"} {
		name = strings.Replace(name, mu, "u", 1)
	}
	listed := func(name string) (int, bool) {
		for _, sign := range []string{"+", "-"} {
			if _, rest, found := strings.Cut(shortUnits, " "+name+sign); found {
				digits, _, _ := strings.Cut(rest, " ")
				power, _ := strconv.Atoi(sign + digits) // the table holds digits there
				return power, true
			}
		}
		return 0, strings.Contains(siUnits, " "+name+" ")
	}
	if power, ok = listed(name); ok || len(name) < len("mamp") {
		return power, ok
	}
	if last := len(name) - 1; (name[last] == '2' || name[last] == '3') && isLatin(rune(name[last-1])) && last > len("kHz") {
		power, ok = unitPower(name[:last])
		return power * int(name[last]-'0'), ok
	}
	prefix, prefixed := prefixes[name[0]]
	power, ok = listed(name[1:])
	return prefix + power, ok && prefixed && !strings.ContainsAny(name[1:], "H23")
}

func isUnit(t token) bool {
	_, ok := unitPower(t.text)
	return t.kind == nameToken && ok
}

// unit returns the number that a unit stands for, or nil. Only a model that plainly has units
// has any, since elsewhere `cm` is a parameter that was forgotten, and `mV` is m times V.
func (p *parser) unit(t token) *Expr {
	power, ok := unitPower(t.text)
	if !ok || !p.hasUnits {
		return nil
	}
	p.statement.Measured = true
	value, _ := strconv.ParseFloat("1e"+strconv.Itoa(power), 64) // it is well formed
	return &Expr{Range: t.Range, Kind: Unit, Name: t.text, Value: value}
}

// annotationAt returns where a statement's `: volt` starts and ends, or −1.
func annotationAt(tokens []token) (from, to int) {
	from = find(tokens, ":", "for")
	if !tokenAt(tokens, from).is(":") {
		return -1, -1
	}
	for to = from + 1; to < len(tokens) && flagsAt(tokens[to:]) == 0 && !tokens[to].is("for"); to++ {
		if t := tokens[to]; !isUnit(t) && t.kind != numberToken && !t.is("*", "/", "^", "-", "(", ")", "{", "}") && !t.isWord("boolean", "integer") {
			return -1, -1
		}
	}
	if to == from+1 {
		return -1, -1
	}
	return from, to + flagsAt(tokens[to:])
}

// flagsAt returns the size of the `(unless refractory)` or the like that starts here, or 0.
func flagsAt(tokens []token) int {
	if !tokenAt(tokens, 0).is("(") || !tokenAt(tokens, 1).isWord("unless", "constant", "shared", "clock") {
		return 0
	}
	size := closing(tokens) + 1
	if size == 0 || slices.ContainsFunc(tokens[1:size-1], func(t token) bool {
		return !t.is(",", "-") && !t.isWord("unless", "refractory", "constant", "over", "dt", "shared", "clock", "driven")
	}) {
		return 0
	}
	return size
}

// stripAnnotations takes `: volt` and `(unless refractory)` off each statement, and decides whether
// the model has units: it has if a line names one after a colon, or a number is multiplied by one.
func (f *File) stripAnnotations() {
	for _, s := range f.Statements {
		if s.Broken {
			continue
		}
		from, to := -1, -1
		if s.Role == Equation || s.Role == Definition || s.Role == Start {
			from, to = annotationAt(s.rest)
		}
		f.hasUnits = f.hasUnits || from >= 0
		if body, _ := cutLoops(s.rest); from < 0 && s.Role == Equation && f.Lookup("unless") == nil {
			if open := len(body) - 4; open > 0 && flagsAt(body[open:]) == 4 && body[open+1].isWord("unless") {
				from, to = open, len(body)
			}
		}
		if from >= 0 {
			f.extend()
			s.Clamped = slices.ContainsFunc(s.rest[from:to], func(t token) bool { return t.isWord("unless") })
			s.rest = slices.Concat(s.rest[:from], s.rest[to:])
		}
		f.hasUnits = f.hasUnits || f.measures(s, s.rest) || s.parts != nil && slices.ContainsFunc(slices.Concat(s.parts.assignments, [][]token{s.parts.trigger}),
			func(tokens []token) bool { return f.measures(s, tokens) })
	}
}

// measures reports whether the tokens hold a quantity such as 10*ms that can be nothing else.
func (f *File) measures(s *Statement, tokens []token) bool {
	p := &parser{File: f, statement: s}
	for i, t := range tokens {
		before := tokenAt(tokens, i-1)
		if before.is("*") {
			before = tokenAt(tokens, i-2)
		}
		// In a line of its own, 10*ms is a quantity even if the model has both an m and an s.
		alone := s.Role == Definition && i+1 == len(tokens) && i <= 3
		if before.kind == numberToken && isUnit(t) && !p.known(t.text) && (alone || p.segments(t.text, func(string, string) bool { return true }) == nil) {
			return true
		}
	}
	return false
}
