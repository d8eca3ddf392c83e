package syntax

import (
	"fmt"
	"slices"
	"strings"
)

const useFamilies = "Write repeated equations as an indexed family: dx[i] = … for i in 1..N."

// Parse reads a model. Its problems, if any, are in the file's Source, and the statements
// that have them are marked Broken.
func Parse(text string, overrides ...Override) *File {
	f := &File{
		Source: newSource(text, overrides),
		named:  map[string]*Symbol{}, observed: map[string]*Symbol{}, unknown: map[string]bool{},
		events: map[string]*Statement{}, counters: map[string]bool{},
	}
	if len(f.text) > MaxText {
		f.Report(Range{}, "limit", fmt.Sprintf("The model is %s bytes long, and the limit is %s.", Count(len(f.text)), Count(MaxText)), useFamilies)
		return f
	}
	f.declare(f.pieces())
	f.markShapes()
	f.hasLyapunov = f.Lines(Lyapunov) != nil
	f.noteFeatures()
	f.stripAnnotations()
	for _, s := range f.Statements {
		s.Broken = s.Broken || f.Full() || !Attempt(func() { f.parseRest(s) })
		s.index, s.left, s.rest, s.parts = nil, nil, nil, nil
	}
	if !f.Failed() {
		f.checkUnused()
	}
	return f
}

func (f *File) pieces() []piece {
	lines, titles := f.lex(f.parts[0].Range)
	for i, title := range titles {
		if i == 0 {
			f.Title = strings.ToValidUTF8(f.Text(title), "\ufffd")
		} else {
			f.Report(title, "duplicate", "The model already has a title.", "Keep one title line.")
		}
	}
	if f.Full() {
		return nil
	}
	var pieces []piece
	for _, l := range join(lines) {
		for _, p := range f.split(l) {
			pieces = append(pieces, f.unchain(p)...)
		}
	}
	for _, override := range f.parts[1:] {
		// A line that also names its function stays, as a plain definition.
		for i, p := range pieces {
			if p.role == override.role && tokenAt(p.tokens, 1).is("=") && p.tokens[0].text != "V" {
				pieces[i].role = ""
			}
		}
		pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.role == override.role })
		own := piece{role: override.role, Range: override.Range}
		lines, _ := f.lex(override.Range)
		for _, l := range lines {
			own.tokens = append(own.tokens, l.tokens...)
		}
		if tokenAt(own.tokens, 1).is("=") {
			own.tokens = own.tokens[2:]
		}
		pieces = append(pieces, own)
	}
	return pieces
}

// parseRest parses what follows the left-hand side of a statement.
func (f *File) parseRest(s *Statement) {
	p := &parser{File: f, statement: s}
	if s.index != nil {
		p.start(s.index)
		s.Index = p.indices()
	}
	switch {
	case s.Role == Event:
		p.event()
	case s.Role == Reaction:
		p.reaction()
	case s.left != nil:
		s.Left = p.within(s.left, p.expression)
	}
	p.start(s.rest)
	switch s.Role {
	case Stratonovich, Ito, Langevin, Annotation, Event, Reaction:
	case Angle, Positive, Periodic:
		s.Targets = p.targets()
	case Reflect:
		s.Targets = p.targets()
		p.expect("in", "Write the walls as in `reflect z in [0, 2]`.")
		s.Low, s.High = p.interval()
	case Space:
		p.space()
	case Corr:
		p.correlation()
	case Hamiltonian:
		if s.Params != nil {
			s.Body = p.expression()
		}
	default:
		p.body()
	}
	if p.accept("for") || p.peek().is(",") && p.ahead(1).is("for") && p.accept(",") && p.accept("for") {
		s.Loops = append(s.Loops, p.loops()...)
	}
	if p.peek().kind != endToken {
		p.unexpected()
	}
	f.checkLoops(s)
	if p.faulty {
		Abandon()
	}
	if s.Left != nil {
		s.Body, s.Right = p.isolate(s.Left, s.Body), s.Body
	}
}

func (p *parser) body() {
	s := p.statement
	if s.Role == Exact {
		if s.Body = p.disjunction(); p.accept("if") {
			s.When = p.disjunction()
		}
		return
	}
	if s.Body = p.expression(); s.Role == Definition && p.accept("in") {
		uses := s.Uses
		s.Low, s.High = p.interval()
		s.Uses = uses
	}
}

func (p *parser) interval() (low, high *Expr) {
	const remedy = "Write the two ends in brackets, as in [0, 2]."
	if !p.accept("(") {
		p.expect("[", remedy)
	}
	low = p.expression()
	p.expect(",", remedy)
	high = p.expression()
	if !p.accept(")") {
		p.expect("]", remedy)
	}
	return low, high
}

// targets parses a list of states or members of families.
func (p *parser) targets() []*Expr {
	var targets []*Expr
	for more := true; more; more = p.accept(",") || p.peek().kind == nameToken {
		target := p.postfix()
		named := target
		if target.Kind == Index {
			named = target.Args[0]
		}
		if target.Kind != Bad && (named.Kind != Ref || named.Symbol.Class != State && p.statement.Role != Periodic) {
			p.Fail(target.Range, "not-a-state", p.Quote(target.Range)+" is not a state.", "Name a variable that has an equation.")
		}
		if named.Kind == Ref && named.Symbol.Complex && p.statement.Role != Periodic {
			p.Fail(target.Range, "complex", p.Quote(target.Range)+" is complex, so it has no walls and no sign.", "Write its two parts as real states.")
		}
		targets = append(targets, target)
	}
	return targets
}

func (p *parser) space() {
	const remedy = "Write the size as in `x in R^3`."
	if isComplexSpace(p.tokens) && p.ahead(1).kind == endToken {
		p.at++
		return
	}
	if r := p.peek(); r.kind != nameToken || r.text != "R" && !isComplexSpace(p.tokens) {
		p.Fail(p.here(), "syntax", "A state can be declared to lie in R^n, C or C^n only.",
			remedy+" For walls write `reflect x in [0, 1]`, and for a slider `a = 0.5 in [0, 1]`.")
	}
	p.at++
	p.expect("^", remedy)
	p.statement.Body = p.primary()
}

func (p *parser) correlation() {
	const remedy = "Write it as in `corr(dW1, dW2) = -0.6`."
	p.expect("(", remedy)
	for _, after := range []string{",", ")"} {
		noise := p.postfix()
		if noise.Kind != Noise && noise.Kind != Bad {
			p.Fail(noise.Range, "correlation", p.Quote(noise.Range)+" is not a noise.", remedy)
		}
		p.statement.Targets = append(p.statement.Targets, noise)
		p.expect(after, remedy)
	}
	p.expect("=", remedy)
	p.statement.Body = p.expression()
}

// loops parses what follows `for`: i in 1..N, j = 1:M, k = 1, …, K or i in range(N).
func (p *parser) loops() []Loop {
	const remedy = "Write the range as in `for i in 1..N`."
	var loops []Loop
	p.indexing++
	defer func() { p.indexing-- }()
	for more := true; more; more = p.accept("for") || p.peek().is(",") && p.ahead(2).is("in", "=") && p.accept(",") {
		if p.peek().kind != nameToken {
			p.Fail(p.here(), "syntax", "The name of an index should follow `for`.", remedy)
		}
		loop := Loop{Name: Key(p.next().text)}
		if !p.accept("=") {
			p.expect("in", remedy)
		}
		if p.peek().text == "range" {
			p.Fail(p.here(), "syntax", "A range here includes both its ends, unlike Python's.", "Write range(N) as 0..N-1.")
		}
		loop.Low = p.sum()
		if p.peek().is(",") && p.ahead(1).is("…") {
			p.at++
		}
		if !p.accept(":") {
			p.expect("…", remedy)
			p.accept(",")
		}
		loop.High = p.sum()
		loops = append(loops, loop)
	}
	return loops
}

func (f *File) checkLoops(s *Statement) {
	switch s.Role {
	case Angle, Positive, Reflect, Corr, Event, Reaction:
		return
	}
	if len(s.Loops) > 0 && s.Index == nil {
		f.Fail(s.Range, "index", "This line has a range, but no index on its left-hand side.",
			"Write a family as in `dx[i] = … for i in 1..N`, and a sum as in `sum(x[i]^2 for i in 1..N)`.")
	}
}

// checkUnused refuses the definitions that nothing uses and that look like another kind of
// line, because the model would run without what its author meant.
func (f *File) checkUnused() {
	present := map[Role]bool{}
	started := map[*Symbol]bool{}
	for _, s := range f.Statements {
		present[s.Role] = true
		started[s.Symbol] = started[s.Symbol] || s.Role == Start
	}
	for _, symbol := range f.Symbols {
		if symbol.Used || symbol.Class != Value || symbol.Lines[0].Role != Definition || symbol.Family {
			continue
		}
		s, role := symbol.Lines[0], Role(strings.ToLower(symbol.Name))
		unused := Quote(symbol.Name) + " is defined here, and never used."
		stem, zero := strings.CutSuffix(Key(symbol.Name), "0")
		switch state := f.named[stem]; {
		case zero && state != nil && state.Class == State && !started[state]:
			start := state.Name + "(0)"
			f.Report(s.NameAt, "unused", unused, "For a starting value, write "+Quote(start+" = …")+".", f.Replace(s.NameAt, start))
		case present[role]:
		case role == Lyapunov || role == Cap || role == Observe || present[Hamiltonian] && (role == Friction || role == NoiseMatrix):
			f.Report(s.NameAt, "unused", unused, "For a "+string(role)+" line, leave out the equals sign.",
				f.Replace(Range{s.NameAt.From, s.Body.From}, string(role)+" "))
		}
	}
}
