package syntax

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// declarer finds the role and the name of each statement.
type declarer struct {
	*File
	mentioned map[string]bool // keys of the names on right-hand sides
	defined   map[string]bool // keys of the names that stand alone before an =
	families  map[string]bool
	vectors   map[string]bool // keys of the names that are said to lie in R^n
}

func (f *File) declare(pieces []piece) {
	d := &declarer{f, map[string]bool{}, map[string]bool{}, map[string]bool{}, map[string]bool{}}
	poissonIsFree := !slices.ContainsFunc(pieces, namesPoisson)
	for _, p := range pieces {
		for i, t := range p.tokens {
			switch {
			case t.kind != nameToken:
			case i == 0 && p.role == "" && tokenAt(p.tokens, 1).is("="):
				d.defined[Key(t.text)] = true
			default:
				d.mentioned[Key(t.text)], d.mentioned[Key(timeless(t.text))] = true, true
			}
		}
	}
	for _, p := range pieces {
		s := &Statement{Range: p.Range, Role: p.role, lineStart: p.start, rest: p.tokens, indices: loopNames(p.tokens)}
		if at := targetSize(p.tokens); poissonIsFree && p.role == "" && tokenAt(p.tokens, at).is("=") && p.tokens[0].text[0] == 'd' {
			if drawn := slices.Concat(p.tokens[:at], p.tokens[at+1:]); tokenAt(drawn, at).isWord("Poisson") && counterLaw(drawn) > 0 {
				s.Role, s.rest = Counter, drawn // dN = Poisson(3 dt), as programs spell it
			}
		}
		f.Statements = append(f.Statements, s)
	}
	// The Poisson processes go first, since dx = 2 dN is an equation only if N is one of them.
	for _, counters := range []bool{true, false} {
		for _, s := range f.Statements {
			if (s.Role == Counter) == counters {
				s.Broken = f.Full() || !Attempt(func() { d.readHead(s) })
			}
		}
	}
	// Equations go first, so that the other lines can tell a state from any other name.
	for _, roles := range [][]Role{{Equation, Hamiltonian}, {Event, Reaction}, {Definition, Function, Lyapunov, Cap}, {Space}, {Start, Observe, Hamiltonian}} {
		for _, s := range f.Statements {
			if slices.Contains(roles, s.Role) && !s.Broken {
				s.Broken = f.Full() || !Attempt(func() { d.enter(s) })
			}
		}
	}
}

// loopNames returns the keys of the indices that the tokens bind.
func loopNames(tokens []token) []string {
	var names []string
	looping := false
	for i, t := range tokens {
		before := tokenAt(tokens, i-1)
		looping = looping || t.is("for")
		binds := before.is("for") || (looping && before.is(",") || before.is("{")) && tokenAt(tokens, i+1).is("in", "=")
		if binds && t.kind == nameToken && len(names) < MaxArguments && !slices.Contains(names, Key(t.text)) {
			names = append(names, Key(t.text))
		}
	}
	return names
}

func (d *declarer) readHead(s *Statement) {
	tokens, eq := s.rest, equals(s.rest)
	switch s.Role {
	case "":
		if eq < 0 {
			d.readBare(s)
			return
		}
		d.classify(s, tokens[:eq], tokens[eq+1:])
		if s.Drawn = tokens[eq].is("~"); s.Drawn && s.Role != Definition {
			d.Fail(tokens[eq].Range, "syntax", "~ gives a name a law, as in `J ~ normal(0, 1)`.", "Write = here.", d.Replace(tokens[eq].Range, "="))
		}
	case Event:
		d.extend()
		d.readEvent(s)
	case Reaction:
		d.extend()
		d.readReaction(s)
	case Counter:
		d.extend()
		d.readCounter(s)
	case Langevin:
		d.extend()
		s.rest = nil
	case Hamiltonian:
		d.readHamiltonian(s)
	case Lyapunov, Cap, Observe:
		if eq == 1 && tokens[0].kind == nameToken && tokens[1].is("=") {
			s.Name, s.NameAt, s.rest = tokens[0].text, tokens[0].Range, tokens[2:]
		} else if s.Role == Observe && len(tokens) > 0 {
			s.NameAt = tokens[0].Through(tokens[len(tokens)-1].Range)
			s.Name = strings.Trim(d.Quote(s.NameAt), "`")
		}
	case Exact:
		if eq < 1 || tokens[eq].is("~") {
			d.Fail(s.Range, "syntax", "An exact line needs an observable and a value.", "Write it as in `exact m2 = 0.5`.")
		}
		s.NameAt, s.rest = tokens[0].Through(tokens[eq-1].Range), tokens[eq+1:]
		if s.Name = tokens[0].text; eq > 1 {
			s.Name = strings.Trim(d.Quote(s.NameAt), "`")
		}
	}
}

// readBare reads a statement with neither a keyword nor an equals sign: `q, p in R^3`, or a fault.
func (d *declarer) readBare(s *Statement) {
	tokens := s.rest
	if from, to := annotationAt(tokens); from == 1 && to == len(tokens) && tokens[0].kind == nameToken {
		d.extend()
		s.Role, s.rest, d.hasUnits = Annotation, nil, true
		return
	}
	if tokenAt(tokens, 0).is("if") && find(tokens, "=") > 0 {
		d.failHead(s, tokens, "A line cannot start with `if`.", "For a reset write `when v > 1: v = 0`, and for a choice `a = if(x > 1, 2, 3)`.")
	}
	in := find(tokens, "in")
	if in < 1 || slices.ContainsFunc(tokens[:in], func(t token) bool { return t.kind != nameToken && !t.is(",") }) {
		d.failHead(s, tokens, "This line is neither an equation nor a definition.",
			"Write an equation as in `dx = -x dt + dW`, and put # before a comment.")
	}
	s.Role, s.rest = Space, tokens[in+1:]
	for _, t := range tokens[:in] {
		if t.kind == nameToken {
			s.Targets = append(s.Targets, &Expr{Range: t.Range, Kind: Ref, Name: t.text})
			d.vectors[Key(t.text)] = len(s.rest) > 1
		}
	}
}

// failHead refuses a left-hand side. The names in it are taken as reported, since the line
// may have been meant to declare them.
func (d *declarer) failHead(s *Statement, tokens []token, message, remedy string) {
	for _, t := range tokens {
		d.unknown[Key(t.text)], d.unknown[Key(strings.TrimPrefix(timeless(t.text), "d"))] = true, true
	}
	if slices.ContainsFunc(tokens, func(t token) bool { return t.kind == badToken }) {
		Abandon()
	}
	if len(tokens) == 0 {
		d.Fail(s.Range, "syntax", message, remedy)
	}
	first, known := tokens[0], []string{"title"}
	for _, role := range keywords {
		known = append(known, string(role))
	}
	if keyword := closest(first.text, known); keyword != "" && !strings.EqualFold(keyword, first.text) {
		d.Fail(first.Range, "unknown-keyword", Quote(first.text)+" is not a keyword.", "Did you mean "+Quote(keyword)+"?",
			d.Replace(first.Range, keyword))
	}
	d.Fail(first.Through(tokens[len(tokens)-1].Range), "syntax", message, remedy)
}

// classify decides what a statement with an equals sign does.
func (d *declarer) classify(s *Statement, left, right []token) {
	left = d.withoutTimes(s, left)
	h, ok := parseHead(left)
	only := token{}
	if len(h.brackets) == 1 {
		only = h.brackets[0]
	}
	timed := !h.called || only.text == "t"
	state, differential := strings.CutPrefix(h.name.text, "d")
	differential = differential && state != "" && !isDigit(rune(state[0])) && state[0] != '_' && h.primes == 0
	s.Name, s.NameAt, s.index, s.rest = h.name.text, h.name.Range, h.index, right
	switch {
	case !ok:
	case h.name.text == "dt":
		d.Fail(s.Range, "reserved", "`dt` is the increment of time, and cannot be given a value.",
			"Remove this line. The scheme's settings choose the step.")
	case only.kind == numberToken && strings.Trim(only.text, "0.") == "" && !h.rate && h.primes < 2:
		s.Role, s.Name = Start, timeless(s.Name)+strings.Repeat("'", h.primes)
	case timed && !h.rate && h.primes == 1 && h.index == nil && d.isVelocity(h.name.text, right):
		d.extend()
		s.Role, s.Name = Equation, timeless(state)+"'"
	case timed && differential && h.rate:
		s.Role, s.Name, s.Order = Equation, timeless(state), 1
	case timed && !h.rate && (h.primes == 1 || h.primes == 2):
		s.Role, s.Name, s.Order = Equation, timeless(s.Name), h.primes
	case h.rate || h.primes > 0:
	case timed && differential && len(state) > 2 && strings.HasSuffix(state, "dt") && !d.mentioned[Key(s.Name)]:
		s.Role, s.Name, s.Order = Equation, strings.TrimSuffix(state[:len(state)-2], "_"), 1 // dxdt, as programs spell it
	case timed && differential && d.isEquation(h, timeless(state), right):
		s.Role, s.Name = Equation, timeless(state)
	case !h.called:
		s.Role = Definition
		if params, body := d.anonymous(right); params != nil && h.index == nil {
			s.Role, s.Params, s.rest = Function, params, body
		}
	case differential && only.kind == numberToken && h.index == nil:
		d.failHead(s, left, "An index is written in square brackets.",
			"Write "+Quote(h.name.text+"["+only.text+"]")+", and likewise on the right-hand side.")
	case h.index == nil:
		if s.Params = d.parameterNames(h.brackets); s.Params != nil {
			s.Role = Function
		}
	}
	if s.Role == "" && !d.readImplicit(s, left, right) {
		d.failHead(s, left, "The left-hand side is not one that a model can have.",
			"Write dx, x', dx/dt, x(0), a name or a function such as K(z), and move everything else to the right.")
	}
	d.subscriptAsIndex(s)
}

// isVelocity decides whether `dx' = …` is the increment of x', and not the rate of a state called dx.
func (d *declarer) isVelocity(name string, right []token) bool {
	position, differential := strings.CutPrefix(timeless(name), "d")
	return differential && d.mentioned[Key(position)] && d.hasIncrement(right)
}

// anonymous reads Python's `lambda x: …` and MATLAB's `@(x) …`. It returns no parameters for anything else.
func (d *declarer) anonymous(right []token) (params []string, body []token) {
	switch first := tokenAt(right, 0); {
	case first.text == "lambda" && tokenAt(right, 2).is(":"):
		return d.parameterNames(right[1:2]), right[3:]
	case d.Text(first.Range) == "@" && tokenAt(right, 1).is("("):
		if end := 1 + closing(right[1:]); end > 1 {
			return d.parameterNames(right[2:end]), right[end+1:]
		}
	}
	return nil, nil
}

// isEquation decides whether `dx = …` is the equation of x, or defines the name dx.
func (d *declarer) isEquation(h head, state string, right []token) bool {
	var hasDt, hasNoise, hasName bool
	bound := loopNames(right)
	for i, t := range right {
		if t.kind != nameToken {
			continue
		}
		text := t.text
		if tokenAt(right, i-1).text == "d" && !d.defined["d"] {
			text = "d" + text
		}
		_, _, noise := noiseName(text[max(strings.LastIndex(text, "d"), 0):])
		hasDt = hasDt || strings.HasSuffix(text, "dt") && !d.defined[Key(text)]
		hasNoise = hasNoise || noise && strings.Contains(text, "d") && (!d.defined[Key(text)] || text[0] == 'd')
		counter, _ := d.counter(text, bound)
		hasNoise, hasName = hasNoise || counter != "", true
	}
	used, wanted := d.mentioned[Key(h.name.text)], d.mentioned[Key(state)]
	if h.index != nil || h.called {
		return hasDt || hasNoise
	}
	if hasDt || hasNoise {
		// dZ = a dW1 + b dW2, or drift = -x dt, names a term if that is how it is used.
		return wanted || !used || hasDt && isLetterName(state)
	}
	// An equation that lacks its dt is refused later, with that as the reason.
	return !used && !d.defined[Key(state)] && (wanted || hasName && isLetterName(state))
}

// parameterNames returns the keys in a list of distinct names, or nil if it is anything else.
func (d *declarer) parameterNames(tokens []token) []string {
	if len(tokens) > 2*MaxArguments && tokens[1].is(",", ";") {
		d.Fail(tokens[0].Range, "limit", fmt.Sprintf("This function has more than the limit of %d arguments.", MaxArguments), "Pass them as a vector.")
	}
	var names []string
	for i, t := range tokens {
		switch {
		case i%2 == 1 && t.is(",", ";") && i+1 < len(tokens):
		case i%2 == 0 && t.kind == nameToken && !slices.Contains(names, Key(t.text)):
			names = append(names, Key(t.text))
		default:
			return nil
		}
	}
	return names
}

// subscriptAsIndex reads the x_i of a line that loops over i as x[i], and notes each family.
func (d *declarer) subscriptAsIndex(s *Statement) {
	if s.index == nil && s.Role != Function {
		if stem, subscript, _ := strings.Cut(s.Name, "_"); strings.ContainsFunc(subscript, unicode.IsLetter) {
			if indices := indexNames(subscript, s.indices); indices != nil {
				s.Name, s.index = stem, indexTokens(indices, s.NameAt)
			}
		}
	}
	if s.index != nil && s.Role == Equation {
		d.families[Key(s.Name)] = true
	}
}

// indexTokens returns the tokens of [a, b, …].
func indexTokens(indices []string, at Range) []token {
	var tokens []token
	for _, index := range indices {
		kind := nameToken
		if isNumeral(index) {
			kind = numberToken
		}
		tokens = append(tokens, token{Range: at, kind: markToken, text: ","}, token{Range: at, kind: kind, text: index})
	}
	tokens[0].text = "["
	return append(tokens, token{Range: at, kind: markToken, text: "]"})
}

// readHamiltonian reads `hamiltonian H(q, p) = …`, with or without the definition.
func (d *declarer) readHamiltonian(s *Statement) {
	left, eq := s.rest, equals(s.rest)
	if s.rest = nil; eq >= 0 && left[eq].is("=") {
		left, s.rest = left[:eq], left[eq+1:]
	}
	h, ok := parseHead(left)
	names := d.parameterNames(h.brackets)
	paired := len(names) == 2 || len(names)%2 == 0 && find(h.brackets, ";") == len(names)-1
	if !ok || names == nil || !paired || h.index != nil || h.primes > 0 || h.rate {
		d.failHead(s, left, "A Hamiltonian needs its positions and as many momenta.",
			"Write `hamiltonian H(q, p) = …`, or `hamiltonian H(x, y; px, py) = …` for several of each.")
	}
	if s.Name, s.NameAt = h.name.text, h.name.Range; s.rest != nil {
		s.Params = names
	}
	for i := 0; i < len(h.brackets); i += 2 {
		s.Targets = append(s.Targets, &Expr{Range: h.brackets[i].Range, Kind: Ref, Name: h.brackets[i].text})
	}
}

func (d *declarer) lineOf(symbol *Symbol) string { return fmt.Sprintf("line %d", d.Line(symbol.At)) }
