package syntax

import (
	"maps"
	"slices"
	"strings"
)

// Questions gives an example of each question that an observable can be.
var Questions = map[string]string{
	"passage": "passage(x > 1)", "before": "before(x > 1, x < -1)", "at": "at(x^2, 0.5)", "rate": "rate(spike)",
	"autocorrelation": "autocorrelation(x, 1)", "spectrum": "spectrum(x, 1)", "lyapunov_exponent": "lyapunov_exponent()",
}

// asks reports whether a name, which has the given meaning, starts a question. A parameter of
// that name keeps its meaning wherever the brackets could be a factor.
func (p *parser) asks(t token, meaning *Expr) bool {
	if Questions[t.text] == "" || p.statement.Role != Observe {
		return false
	}
	if meaning == nil {
		return p.peek().is("(") || t.text == "lyapunov_exponent"
	}
	if meaning.Kind != Ref || meaning.Symbol.Class == Callable || !p.peek().is("(") {
		return false
	}
	if line := meaning.Symbol.Lines[0]; line.Role == Observe && line.Body != nil && line.Body.Kind == Question {
		return true
	}
	inside := p.tokens[p.at+1 : p.at+max(closing(p.tokens[p.at:]), 1)]
	several := tokenAt(inside, find(inside, ",", "for")).is(",")
	return len(inside) == 0 || several || t.text == "rate" && len(inside) == 1 && p.eventNamed(inside[0].text) != nil
}

// eventNamed returns the line of an event. That of dN is called N, or dN.
func (f *File) eventNamed(name string) *Statement {
	if stem, indices := f.counter(name, nil); stem != "" && indices == nil {
		return f.events[stem]
	}
	return f.events[Key(name)]
}

func (p *parser) question(name token) *Expr {
	p.extend()
	e := &Expr{Kind: Question, Name: name.text}
	switch {
	case name.text == "rate":
		e.Args = []*Expr{p.bracketed(p.eventName)}
	case p.peek().is("("):
		e.Args = p.list()
	}
	e.Range = p.since(name.Range)
	example := Questions[e.Name]
	wanted := 1 + strings.Count(example, ",")
	if strings.HasSuffix(example, "()") {
		wanted = 0
	}
	if len(e.Args) != wanted {
		p.Fail(e.Range, "arguments", Quote(e.Name)+" takes "+[]string{"no argument", "one argument", "two arguments"}[wanted]+".", "Write it as in "+Quote(example)+".")
	}
	return e
}

func (p *parser) eventName() *Expr {
	t := p.peek()
	if line := p.eventNamed(t.text); line != nil && t.kind == nameToken && p.ahead(1).is(")") {
		return &Expr{Range: p.next().Range, Kind: Label, Name: line.Name}
	}
	const message = "`rate` takes the name of an event, and nothing else."
	if near := closest(t.text, slices.Sorted(maps.Keys(p.events))); near != "" && p.ahead(1).is(")") {
		p.Fail(t.Range, "unknown-name", message, "Did you mean "+Quote(near)+"?", p.Replace(t.Range, near))
	}
	p.Fail(p.here(), "unknown-name", message, "Name one, as in `event spike when v > 1: v = 0`, and ask for `rate(spike)`.")
	return nil
}
