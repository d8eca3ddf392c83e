package syntax

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// An equation such as m x'' + c x' + k x = f has more than a derivative on its left. It is solved
// for the highest derivative as it is parsed, so that the rest of the language sees x'' = (f − c x' − k x)/m.

const (
	sought = "∂" // the name that stands for the highest derivative. The lexer never makes it

	longestLeft = 400 // tokens of such a left-hand side
	longestHead = 24  // tokens of one derivative with its indices
)

// derivative is a spelling such as x”, dx/dt or dx, from token from up to token to.
type derivative struct {
	head
	order, from, to int
}

// matches returns how many tokens spell a pattern, or 0. In the pattern, ? is any name, whose
// token is returned, and 2 may stand in braces.
func matches(tokens []token, pattern string) (size int, name token) {
	for part := range strings.FieldsSeq(pattern) {
		switch t := tokenAt(tokens, size); {
		case part == "?" && t.kind == nameToken:
			name = t
		case part == "2" && t.is("{") && tokenAt(tokens, size+1).text == "2" && tokenAt(tokens, size+2).is("}"):
			size += 2
		case t.text != part:
			return 0, name
		}
		size++
	}
	return size, name
}

// primed rewrites the first of the patterns that each place matches, as the name and some primes.
// rename gives the name, or "" to leave that place alone.
func primed(tokens []token, primes int, rename func(name token) string, patterns ...string) []token {
	out := make([]token, 0, len(tokens))
	for i := 0; i < len(tokens); i++ {
		out = append(out, tokens[i])
		for _, pattern := range patterns {
			size, name := matches(tokens[i:], pattern)
			if size == 0 {
				continue
			}
			if name.text = rename(name); name.text != "" {
				name.Range, name.spaced = tokens[i].Through(tokens[i+size-1].Range), tokens[i].spaced
				out = append(append(out[:len(out)-1], name), slices.Repeat([]token{{Range: name.Range, kind: markToken, text: "'"}}, primes)...)
				i += size - 1
				break
			}
		}
	}
	return out
}

// secondDerivatives writes d²x/dt² as x”.
func secondDerivatives(tokens []token) []token {
	return primed(tokens, 2, func(name token) string { return name.text },
		"d ^ 2 ? / dt ^ 2", string(fraction)+" { d ^ 2 ? } { dt ^ 2 }", string(fraction)+" { d ^ 2 ? } { d t ^ 2 }")
}

// velocities writes dx/dt, \dot X_t and \dot{x}_1 as x', X' and x_1', where that is a state.
func (p *parser) velocities(tokens []token) []token {
	if !p.hasVelocity {
		return tokens
	}
	has := func(name string) bool {
		symbol := p.Lookup(timeless(name))
		return symbol != nil && symbol.Velocity != nil && !p.isLocal(Key(name))
	}
	tokens = primed(tokens, 1, func(name token) string {
		if state, differential := strings.CutPrefix(name.text, "d"); differential && has(state) && p.declared(name.text, Range{}) == nil {
			p.extend()
			return state
		}
		return ""
	}, "? / dt", string(fraction)+" { ? } { dt }")
	out := make([]token, 0, len(tokens))
	for i := 0; i < len(tokens); i++ {
		t, size, subscript := tokens[i], 3, tokenAt(tokens, i+3)
		if subscript.is("{") && tokenAt(tokens, i+5).is("}") {
			size, subscript = 5, tokens[i+4]
		}
		dotted := t.kind == nameToken && tokenAt(tokens, i+1).is("'") && tokenAt(tokens, i+2).is("_") && subscript.kind != markToken
		if name := t.text + "_" + subscript.text; dotted && has(name) && (has(t.text) || !p.known(t.text)) {
			p.extend()
			t.text = name
			prime := tokens[i+1]
			prime.Range = prime.Through(tokens[i+size].Range)
			out, i = append(out, t, prime), i+size
			continue
		}
		out = append(out, t)
	}
	return out
}

// withoutTimes drops the _{t} of each \dot{X}_{t} on a left-hand side, where it would be read as an index.
func (d *declarer) withoutTimes(s *Statement, left []token) []token {
	if len(left) > longestLeft || d.defined["t"] || slices.Contains(s.indices, "t") {
		return left
	}
	for i := 0; i < len(left); i++ {
		if size, _ := matches(left[i:], "' _ { t }"); size > 0 {
			d.extend()
			left = slices.Concat(left[:i+1], left[i+size:])
		}
	}
	return left
}

// derivativeAt returns the longest spelling of a derivative that starts at a token.
func (d *declarer) derivativeAt(left []token, from int, right []token) (found derivative, ok bool) {
	if left[from].text == "d" && d.defined["d"] {
		return found, false
	}
	for to := min(from+longestHead, len(left)); to > from; to-- {
		h, parsed := parseHead(left[from:to])
		if !parsed || h.called && (len(h.brackets) != 1 || h.brackets[0].text != "t") {
			continue
		}
		state, differential := strings.CutPrefix(timeless(h.name.text), "d")
		_, _, noise := noiseName(h.name.text)
		differential = differential && state != "" && state != "t" && h.primes == 0 && !isDigit(rune(state[0])) && state[0] != '_'
		switch next := tokenAt(left, to); {
		case d.defined[Key(timeless(h.name.text))], next.is("'"), h.primes == 1 && next.is("(") && !next.spaced:
			return found, false // a transpose, or U'(x)
		case differential && h.rate:
			h.name.text = state
			return derivative{h, 1, from, to}, true
		case !h.rate && (h.primes == 1 || h.primes == 2):
			h.name.text = timeless(h.name.text)
			return derivative{h, h.primes, from, to}, true
		case differential && !noise && (d.mentioned[Key(state)] || isLetterName(state)) && d.hasIncrement(slices.Concat(left, right)):
			h.name.text = state
			return derivative{h, 0, from, to}, true
		}
	}
	return found, false
}

// hasIncrement reports whether dt stands in the tokens as a factor, or else a dW does.
func (d *declarer) hasIncrement(tokens []token) bool {
	noises, divided := false, false
	for i, t := range tokens {
		letter, _, noise := noiseName(t.text)
		noises = noises || noise && letter != "xi" && !d.defined[Key(t.text)]
		if t.text == "dt" || t.text == "t" && tokenAt(tokens, i-1).text == "d" && !d.defined["d"] {
			if !tokenAt(tokens, i-len(t.text)%2-1).is("/", "{", "(") {
				return true
			}
			divided = true
		}
	}
	return noises && !divided
}

// separateFactors cuts mẍ and γx' after the parameter, if x also stands in the equation in another way.
func (d *declarer) separateFactors(left, right []token) (separated []token) {
	for i, t := range left {
		_, size := utf8.DecodeLastRuneInString(t.text)
		factor, state := t.text[:len(t.text)-size], t.text[len(t.text)-size:]
		elsewhere := func(other token) bool {
			return other.kind == nameToken && other.text != t.text && strings.HasSuffix(other.text, state)
		}
		if t.kind == nameToken && tokenAt(left, i+1).is("'") && d.defined[Key(factor)] && !d.defined[Key(t.text)] && isLetterName(state) &&
			!isNumeral(state) && (slices.ContainsFunc(left, elsewhere) || slices.ContainsFunc(right, elsewhere)) {
			first := t
			first.text, t.text, t.spaced = factor, state, false
			separated = append(separated, first)
		}
		separated = append(separated, t)
	}
	return separated
}

// readImplicit reports whether a left-hand side holds a derivative, and if so makes the statement its equation.
func (d *declarer) readImplicit(s *Statement, left, right []token) bool {
	if len(left) > longestLeft {
		return false
	}
	left = d.separateFactors(secondDerivatives(left), right[:min(len(right), longestLeft)])
	var highest []derivative
	for i := 0; i < len(left); i++ {
		found, ok := d.derivativeAt(left, i, right[:min(len(right), longestLeft)])
		switch {
		case !ok:
			continue
		case highest == nil || found.order > highest[0].order:
			highest = []derivative{found}
		case found.order == highest[0].order:
			highest = append(highest, found)
		}
		i = found.to - 1
	}
	if highest == nil {
		return false
	}
	top := highest[0]
	if len(highest) > 1 {
		d.failHead(s, left, "The left-hand side has more than one derivative of its highest order.", "Solve the equations for those derivatives, so that each has one.")
	}
	d.extend()
	at := left[top.from].Through(left[top.to-1].Range)
	s.Role, s.Name, s.NameAt, s.index, s.Order = Equation, top.name.text, top.name.Range, top.index, top.order
	s.left = slices.Concat(left[:top.from], []token{{Range: at, kind: nameToken, text: sought, spaced: left[top.from].spaced}}, left[top.to:])
	return true
}

func (e *Expr) holdsDerivative() bool {
	return e.Kind == Derivative || slices.ContainsFunc(e.Args, (*Expr).holdsDerivative)
}

// isolate returns the highest derivative, given that left equals right.
func (p *parser) isolate(left, right *Expr) *Expr {
	if left.Kind == Derivative {
		return right
	}
	own := slices.IndexFunc(left.Args, (*Expr).holdsDerivative)
	if own < 0 {
		Abandon() // it stood in the arguments of an unknown name
	}
	if left.Kind != Sum && (left.Kind != Product || left.Ops[own] != Times) {
		p.Fail(left.Range, "syntax", "The equation is not linear in its highest derivative.", "Solve it for that derivative.")
	}
	opposite := map[Op]Op{Plus: Minus, Minus: Plus, Times: Over, Over: Times, DotTimes: DotOver, DotOver: DotTimes}
	moved := &Expr{Range: p.statement.Range, Kind: Sum, Args: []*Expr{right}, Ops: []Op{Plus}}
	if left.Kind == Product {
		// A fault in the division is shown at its first factor, which must then be the whole line.
		moved = &Expr{Range: moved.Range, Kind: Product, Args: []*Expr{moved}, Ops: []Op{Times}}
	}
	for i, other := range left.Args {
		if i != own {
			moved.Args, moved.Ops = append(moved.Args, other), append(moved.Ops, opposite[left.Ops[i]])
		}
	}
	if left.Ops[own] == Minus {
		moved = &Expr{Range: moved.Range, Kind: Sum, Args: []*Expr{moved}, Ops: []Op{Minus}}
	}
	return p.isolate(left.Args[own], moved)
}

// mostChained bounds the names in a = b = c, each of which reads the value again.
const mostChained = 32

// unchain writes a = b = 2 as a = 2 and b = 2.
func (s *Source) unchain(p piece) []piece {
	var heads [][]token
	value := p.tokens
	for eq := equals(value); eq > 0 && value[eq].is("=") && len(heads) <= mostChained; eq = equals(value) {
		if _, ok := parseHead(value[:eq]); !ok {
			return []piece{p}
		}
		heads, value = append(heads, value[:eq+1]), value[eq+1:]
	}
	random := slices.ContainsFunc(value, isDraw)
	if p.role != "" || len(heads) < 2 || len(heads) > mostChained || len(value) > longestLeft || random || LooksLikeReset(heads[0][0].text) {
		return []piece{p}
	}
	s.extend()
	pieces := make([]piece, len(heads))
	for i, head := range heads {
		pieces[i] = piece{line{p.start, slices.Concat(head, value)}, "", head[0].Through(p.Range)}
	}
	return pieces
}
