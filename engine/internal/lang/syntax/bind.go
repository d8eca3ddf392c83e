package syntax

import (
	"slices"
	"strings"
	"unicode/utf8"

	"ergolab/engine/internal/expr"
)

// Forms lists the built-in functions that are part of the language, and not rows of the
// table of elementary functions: they take vectors, conditions or names.
var Forms = strings.Fields(`if diff sum prod mean dot cross norm trace det transpose inv solve diag eye zeros ones
	sec csc cot sech`)

// aliases gives our name for what other languages call a function.
var aliases = map[string]string{
	"ln": "log", "power": "pow", "fabs": "abs", "sgn": "sign", "heaviside": "step", "ceiling": "ceil",
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
	"arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh", "arsinh": "asinh", "arcosh": "acosh", "artanh": "atanh",
	"minimum": "min", "maximum": "max", "fmin": "min", "fmax": "max", "ifelse": "if", "where": "if",
	"grad": "diff", "tr": "trace", "identity": "eye", "inverse": "inv",
}

// BuiltinFunction returns our name for a built-in function, or "".
func BuiltinFunction(name string) string {
	if len(name) > 2 {
		name = strings.ToLower(name[:1]) + name[1:] // Sin, Exp
	}
	if plain, found := aliases[name]; found {
		return plain
	}
	if expr.FunctionNamed(name) != nil && newerFunctions[name] == "" || slices.Contains(Forms, name) {
		return name
	}
	return ""
}

var constants = map[string]string{
	"π": "pi", "PI": "pi", "e": "e", "inf": "inf", "Inf": "inf", "infinity": "inf", "Infinity": "inf", "t": "t", "drift2": "drift2", "V": "V",
}

func (p *parser) isLocal(key string) bool {
	return slices.Contains(p.statement.Params, key) || slices.Contains(p.statement.indices, key)
}

// meaning returns what a name stands for, or nil. Declared names beat built-in ones.
func (p *parser) meaning(name string, at Range) *Expr {
	if e := p.declared(name, at); e != nil {
		return e
	}
	if name == sought {
		return &Expr{Range: at, Kind: Derivative}
	}
	if name == "dt" {
		return &Expr{Range: at, Kind: Dt}
	}
	if stem, indices := p.counter(name, p.statement.indices); stem != "" && len(indices) <= MaxIndices {
		return &Expr{Range: at, Kind: Noise, Name: "d" + stem, Args: p.subscripts(indices, at), Counts: true}
	}
	if e := p.increment(name, at); e != nil {
		return e
	}
	key, role := Key(name), p.statement.Role
	if constant := constants[key]; constant != "" && (constant != "V" || p.hasLyapunov || role == Cap) {
		return &Expr{Range: at, Kind: Builtin, Name: constant}
	}
	if function := BuiltinFunction(name); function != "" {
		return &Expr{Range: at, Kind: Call, Name: function}
	}
	if symbol := p.observed[key]; symbol != nil && symbol != p.statement.Symbol && (role == Observe || role == Lyapunov || role == Cap) {
		return &Expr{Range: at, Kind: Ref, Symbol: symbol}
	}
	if name == "i" && p.hasComplex {
		return &Expr{Range: at, Kind: Builtin, Name: name}
	}
	return p.member(name, at)
}

// declared returns the argument, index or symbol of that name, or nil. X_t is X.
func (p *parser) declared(name string, at Range) *Expr {
	for _, key := range []string{Key(name), Key(timeless(name))} {
		if p.isLocal(key) {
			return &Expr{Range: at, Kind: Local, Name: key, Symbol: p.named[key]}
		}
		if symbol := p.named[key]; symbol != nil {
			return &Expr{Range: at, Kind: Ref, Symbol: symbol}
		}
	}
	return nil
}

// member returns x[1] for x1 and x[i] for x_i, if x can have members.
func (p *parser) member(name string, at Range) *Expr {
	stem, indices := memberName(timeless(name), p.statement.indices, func(key string) bool {
		return slices.Contains(p.statement.Params, key) || p.named[key] != nil && p.named[key].MayBeShaped
	})
	if indices == nil {
		return nil
	}
	return &Expr{Range: at, Kind: Index, Args: append([]*Expr{p.declared(stem, at)}, p.subscripts(indices, at)...)}
}

func (p *parser) subscripts(indices []string, at Range) []*Expr {
	var parsed []*Expr
	for _, index := range indices {
		if isNumeral(index) {
			parsed = append(parsed, p.number(token{Range: at, text: index}))
		} else {
			parsed = append(parsed, p.declared(index, at))
		}
	}
	return parsed
}

// increment returns the differential of a state, or a noise, or nil.
func (p *parser) increment(name string, at Range) *Expr {
	if rest, found := strings.CutPrefix(name, "d"); found && rest != "" {
		state := p.declared(rest, at)
		if state == nil {
			state = p.member(rest, at)
		}
		if state != nil && state.isState() {
			return &Expr{Range: at, Kind: Increment, Args: []*Expr{state}}
		}
	}
	letter, label, ok := noiseName(name)
	if !ok {
		return nil
	}
	e := &Expr{Range: at, Kind: Noise, Name: letter, White: letter == "xi"}
	if indices := indexNames(label, p.statement.indices); indices != nil && len(indices) <= MaxIndices {
		e.Args = p.subscripts(indices, at)
	} else if label != "" {
		e.Name += "_" + Key(label)
	}
	return e
}

func (e *Expr) isState() bool {
	if e.Kind == Index {
		e = e.Args[0]
	}
	return e.Kind == Ref && e.Symbol.Class == State
}

// State returns the symbol of a state or of its member.
func (e *Expr) State() *Symbol {
	if e.Kind == Index {
		return e.Args[0].Symbol
	}
	return e.Symbol
}

func (p *parser) known(name string) bool { return p.meaning(name, Range{}) != nil }

func (p *parser) isIncrement(name string) bool {
	e := p.meaning(name, Range{})
	return e != nil && (e.Kind == Dt || e.Kind == Noise || e.Kind == Increment)
}

// separate mends the tokens that only the declared names can explain: `d t` is dt, `o dW` is
// ∘ dW, and σx and xdt are products, since a Greek letter or a differential cannot be missed.
func (p *parser) separate(tokens []token) []token {
	if !p.known("d") {
		tokens = joinDifferentials(tokens, func(name string) bool { return p.isIncrement(name) && p.declared(name[1:], Range{}) == nil })
	}
	tokens = p.velocities(tokens)
	separated := make([]token, 0, len(tokens))
	for i, t := range tokens {
		if t.kind != nameToken || t.qualified || p.known(t.text) {
			separated = append(separated, t)
			continue
		}
		if next := tokenAt(tokens, i+1); t.text == "o" && next.kind == nameToken && p.isIncrement(next.text) {
			t.kind, t.text = markToken, "∘"
		}
		parts := p.segments(t.text, func(left, right string) bool {
			return startsGreek(left) || startsGreek(right) || right[0] == 'd' && p.isIncrement(right)
		})
		for _, part := range parts[:max(len(parts)-1, 0)] {
			first := t
			first.text, first.To = part, t.From
			for range utf8.RuneCountInString(part) {
				_, size := utf8.DecodeRuneInString(p.text[first.To:t.To])
				first.To += size
			}
			separated = append(separated, first)
			t.text, t.From, t.spaced = t.text[len(part):], first.To, false
		}
		separated = append(separated, t)
	}
	return separated
}

const longestRunOn = 24 // bytes: a longer word is not several names run together

// segments cuts a word into known names, longest first, or returns nil.
func (p *parser) segments(word string, mayCut func(left, right string) bool) []string {
	if len(word) > longestRunOn {
		return nil
	}
	var hopeless [longestRunOn + 1]bool
	var from func(rest string) []string
	from = func(rest string) []string {
		if p.known(rest) {
			return []string{rest}
		}
		for cut := len(rest) - 1; cut > 0 && !hopeless[len(rest)]; cut-- {
			if left, right := rest[:cut], rest[cut:]; utf8.RuneStart(right[0]) && mayCut(left, right) && p.known(left) {
				if others := from(right); others != nil {
					return append([]string{left}, others...)
				}
			}
		}
		hopeless[len(rest)] = true
		return nil
	}
	return from(word)
}

// name parses what starts with a name.
func (p *parser) name(t token) *Expr {
	e := p.meaning(t.text, t.Range)
	if t.qualified {
		e = libraryMember(t)
	}
	if p.asks(t, e) {
		return p.question(t)
	}
	if e == nil {
		if e = p.newcomer(t); e == nil {
			return p.unknownName(t)
		}
		p.extend()
		return e
	}
	p.use(e)
	p.checkImaginary(e, t)
	switch {
	case e.Kind == Call:
		return p.builtinCall(e, t)
	case e.Kind == Ref && e.Symbol.Class == Callable:
		return p.application(e.Symbol, t)
	case e.Kind == Ref && e.Symbol.Velocity != nil && p.accept("'"):
		return &Expr{Range: p.since(t.Range), Kind: Ref, Symbol: e.Symbol.Velocity}
	case e.Kind == Dt || e.Kind == Noise || e.Kind == Increment:
		p.increments++
		p.checkIncrement(e, t)
	}
	return p.slope(e)
}

func libraryMember(t token) *Expr {
	if name := strings.ToLower(t.text); name == "pi" || name == "e" || name == "inf" {
		return &Expr{Range: t.Range, Kind: Builtin, Name: name}
	}
	if function := BuiltinFunction(t.text); function != "" {
		return &Expr{Range: t.Range, Kind: Call, Name: function}
	}
	return nil
}

// use records the symbols that a name brings into the statement.
func (p *parser) use(e *Expr) {
	if e.Symbol != nil && (e.Kind == Ref || !slices.Contains(p.statement.Params, e.Name)) {
		e.Symbol.Used = true
		p.statement.Uses = append(p.statement.Uses, e.Symbol)
	}
	if e.Kind == Builtin && (e.Name == "V" || e.Name == "drift2") {
		p.statement.Late = true
	}
	for _, part := range e.Args {
		p.use(part)
	}
}

// functionPower parses the exponent of sin^2(x), if there is one.
func (p *parser) functionPower(name token) *Expr {
	if !p.accept("^") {
		return nil
	}
	negative := p.accept("-")
	exponent := p.nested(p.primary)
	if negative || exponent.Kind != Number {
		p.Fail(p.since(name.Range), "ambiguous", p.Quote(p.since(name.Range))+" could mean the inverse function, or a power of the value.",
			"Name the inverse, as in asin(x), or put the exponent last, as in "+name.text+"(x)^-1.")
	}
	return exponent
}

func (p *parser) builtinCall(e *Expr, name token) *Expr {
	exponent := p.functionPower(name)
	// The functions of NumPy and its kin act on entries. Those of SymPy and Julia's Base do not.
	e.Elementwise = p.Text(p.peek().Range) == ".(" || name.qualified && !strings.ContainsAny(p.Text(name.Range)[:1], "sB")
	switch {
	case p.peek().is("(", "{") || p.peek().is("[") && expr.FunctionNamed(e.Name) != nil:
		e.Args = p.list()
	case p.startsValue() && expr.FunctionNamed(e.Name) != nil:
		e.Args = []*Expr{p.bareArgument(name.text, name)}
	default:
		p.faulty = true
		p.Report(name.Range, "arguments", Quote(name.text)+" is a function, and has no argument here.",
			"Write "+Quote(name.text+"(x)")+", or define "+Quote(name.text)+" as a parameter.", p.makeParameter(name)...)
	}
	if e.Range = p.since(name.Range); exponent != nil {
		return &Expr{Range: e.Range, Kind: Power, Args: []*Expr{e, exponent}}
	}
	return e
}

// application parses a use of the user's function: K(z), K'(z), or K alone if its arguments
// are named after states.
func (p *parser) application(function *Symbol, name token) *Expr {
	e := &Expr{Kind: Apply, Symbol: function}
	parameters := function.Lines[0].Params
	for len(parameters) == 1 && p.accept("'") {
		e.Primes++
		if e.Primes > 1 && !p.peek().is("'", "(") {
			p.unexpected()
		}
	}
	if p.peek().is("(") {
		e.Args = p.list()
		e.Range = p.since(name.Range)
		return e
	}
	e.Range = p.since(name.Range)
	for _, key := range parameters {
		argument := p.meaning(key, name.Range)
		implied := argument != nil && (argument.isState() || argument.Kind == Local || argument.Kind == Builtin && key == "t")
		if !implied || p.startsValue() {
			call := p.Text(e.Range) + "(" + strings.Join(parameters, ", ") + ")"
			p.Fail(e.Range, "arguments", Quote(name.text)+" is a function, and has no argument here.",
				"Write "+Quote(call)+".", p.Replace(e.Range, call))
		}
		e.Args = append(e.Args, argument)
	}
	return e
}
