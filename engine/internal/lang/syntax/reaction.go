package syntax

import (
	"slices"
	"strings"
)

// Species is one term on a side of a reaction. Count is nil for a single molecule.
type Species struct{ Count, Target *Expr }

const reactionForm = "End it with its whole propensity, as in `X -> 0 at rate k*X`, or for mass action, as in `X -> 0 with constant k`."

// lawAt returns the index of the `at rate` or `with constant` that ends the products, or −1.
func lawAt(tokens []token) int {
	for i, t := range tokens {
		if t.isWord("at", "with") && tokenAt(tokens, i+1).isWord("rate", "rates", "constant", "constants") {
			return i
		}
	}
	return -1
}

// reactionEnd returns where a reaction ends. A comma ends it unless a second rate or a range follows.
func reactionEnd(tokens []token) int {
	looping := false
	for at := 0; ; at++ {
		size := find(tokens[at:], ";", "\n", ",", "for")
		if size < 0 {
			return len(tokens)
		}
		at += size
		next := tokens[at+1:]
		stop := tokenAt(next, find(next, ";", "\n", ",", "for", "=", "→", "⇌"))
		another := stop.is("→", "⇌") || stop.is("=") && !looping || keywordOf(next[:min(len(next), 2)]) != ""
		if looping = looping || tokens[at].is("for"); tokens[at].is(";", "\n") || tokens[at].is(",") && another {
			return at
		}
	}
}

func (d *declarer) readReaction(s *Statement) {
	tokens, loops := cutLoops(d.readName(s, s.rest))
	arrow, law := find(tokens, "→", "⇌"), lawAt(tokens)
	if over := tokens[arrow+1:]; arrow >= 0 && law < 0 && tokenAt(over, 0).is("{") && closing(over) > 0 { // \xrightarrow{k}
		end := closing(over) + 1
		words := []token{{Range: over[0].Range, kind: nameToken, text: "with"}, {Range: over[0].Range, kind: nameToken, text: "constant"}}
		s.OnArrow, tokens = true, slices.Concat(tokens[:arrow+1], over[end:], words, over[:end])
		law = lawAt(tokens)
	}
	if arrow < 0 || law < arrow {
		d.failHead(s, tokens, "This reaction has no rate.", reactionForm)
	}
	parts := &eventParts{trigger: tokens[law+2:], reversible: tokens[arrow].is("⇌")}
	s.MassAction = tokens[law+1].isWord("constant", "constants")
	products := tokens[arrow+1 : law]
	if tokenAt(products, len(products)-1).is(",") {
		products = products[:len(products)-1]
	}
	for i, side := range [][]token{tokens[:arrow], products} {
		if len(side) == 0 || len(side) == 1 && (side[0].is("∅") || side[0].text == "0" || side[0].text == "Ø") {
			continue
		}
		if second := find(side, "→", "⇌"); second >= 0 {
			d.failHead(s, tokens, "This reaction has more than one arrow.", "Write each step of the chain on its own line, with its own rate.")
		}
		parts.sides[i] = cut(side, "+")
		for _, term := range parts.sides[i] {
			at := speciesAt(term)
			if at < 0 {
				d.failHead(s, side, "This is not a side of a reaction.", "Write species with + between them, as in `2 A + B`, or 0 for none.")
			}
			d.noteTarget(s, term[at:])
		}
	}
	s.parts, s.rest = parts, loops
}

// speciesAt returns where the species starts in X, 2 X[i] or (n + 1)*X, or −1.
func speciesAt(term []token) int {
	at := 0
	switch first := tokenAt(term, 0); {
	case first.kind == nameToken && targetSize(term) == len(term):
		return 0
	case first.is("("):
		at = closing(term) + 1
	case first.kind == nameToken || first.kind == numberToken:
		at = 1
	}
	if tokenAt(term, at).is("*") {
		at++
	}
	if at == 0 || at >= len(term) || at+targetSize(term[at:]) != len(term) {
		return -1
	}
	return at
}

func (p *parser) reaction() {
	s := p.statement
	for i, side := range s.parts.sides {
		for _, term := range side {
			at := speciesAt(term)
			species := Species{Target: p.target(term[at:])}
			if count := term[:at]; at > 0 {
				if count[at-1].is("*") {
					count = count[:at-1]
				}
				species.Count = p.within(count, p.expression)
			}
			s.Sides[i] = append(s.Sides[i], species)
		}
	}
	p.start(s.parts.trigger)
	if s.Body = p.expression(); s.parts.reversible {
		p.expect(",", "A reversible reaction has two rates, the forward one first, as in `A <-> B with constants k1, k2`.")
		s.Back = p.expression()
	}
	if p.peek().kind != endToken {
		p.unexpected()
	}
}

// counterLaw returns where the `at rate` or the Poisson(…) starts in a line that gives dN its
// rate, or 0. In a line of LaTeX, the ~ before Poisson has become a space.
func counterLaw(tokens []token) int {
	at := targetSize(tokens)
	if at > 0 && tokenAt(tokens, at).is("(") && tokenAt(tokens, at+1).text == "t" && tokenAt(tokens, at+2).is(")") {
		at += 3
	}
	if at == 0 || at >= len(tokens) {
		return 0
	}
	if lawAt(tokens[at:min(at+2, len(tokens))]) == 0 && tokens[at+1].isWord("rate") {
		return at
	}
	if tokens[at].is("~") {
		at++
	}
	if tokenAt(tokens, at).isWord("Poisson", "Pois", "PoissonProcess") && tokenAt(tokens, at+1).is("(") {
		return at
	}
	return 0
}

// namesPoisson reports whether a statement could give the word Poisson a meaning of its own.
func namesPoisson(p piece) bool {
	for i, t := range p.tokens {
		if t.kind == nameToken && strings.Contains(strings.ToLower(t.text), "poisson") && !tokenAt(p.tokens, i-1).is("=", "~") {
			return true
		}
	}
	return false
}

// readCounter reads `dN at rate 3`, `dN ~ Poisson(3 dt)` or `N ~ Poisson(3)`. Order is 0 if the
// line speaks of the increment, and 1 if of the count.
func (d *declarer) readCounter(s *Statement) {
	tokens := s.rest
	law := counterLaw(tokens)
	h, _ := parseHead(tokens[:targetSize(tokens)])
	if s.Name, s.NameAt, s.index, s.rest = timeless(h.name.text), h.name.Range, h.index, tokens[law+1:]; len(s.Name) > 1 && s.Name[0] == 'd' {
		s.Name = s.Name[1:]
	} else {
		s.Order = 1
	}
	if tokens[law].isWord("at", "with") {
		s.Order, s.rest = 0, tokens[law+2:]
	}
	d.subscriptAsIndex(s)
	d.nameEvent(s, s.Name, s.NameAt)
	d.counters[Key(s.Name)] = true
}

// counter returns the increment dN, dN_t or dN_i of a Poisson process that has a rate, or nil.
func (f *File) counter(name string, bound []string) (stem string, indices []string) {
	if len(f.counters) == 0 || len(name) < 2 || name[0] != 'd' {
		return "", nil
	}
	name = timeless(name[1:])
	if f.counters[Key(name)] {
		return Key(name), nil
	}
	if last := len(name) - 1; name[last] == 't' && f.counters[Key(name[:last])] {
		return Key(name[:last]), nil
	}
	stem, indices = memberName(name, bound, func(key string) bool { return f.counters[key] })
	return Key(stem), indices
}

// leftLimits lists the ways to write "just before t" after a state, which is how every jump reads it.
var leftLimits = [][]string{
	{"(", "t", "-", ")"}, {"(", "t", "^", "-", ")"}, {"(", "t", "^", "{", "-", "}", ")"},
	{"_", "{", "t", "-", "}"}, {"_", "{", "t", "^", "-", "}"}, {"_", "{", "t", "^", "{", "-", "}", "}"},
}

func (p *parser) leftLimit() bool {
	for _, spelling := range leftLimits {
		if slices.EqualFunc(p.tokens[p.at:min(p.at+len(spelling), len(p.tokens))], spelling, func(t token, text string) bool { return t.text == text }) {
			p.at += len(spelling)
			p.extend()
			return true
		}
	}
	return false
}
