package typeset

import (
	"fmt"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// eventTeX sets an event, a reaction or the rate of a dN as it was written.
func eventTeX(s *syntax.Statement) string {
	if s.Role == syntax.Counter {
		return subscripted(s.Name, joined(s.Index, ",", Abridged)) + Words(" is Poisson, ") + counterLaw(s)
	}
	name := ""
	if s.Name != "" {
		name = Name(s.Name) + `\colon\; `
	}
	if s.Role == syntax.Reaction {
		return name + reactionTeX(s)
	}
	var parts []string
	for _, a := range s.Assignments[:min(len(s.Assignments), mostLines)] {
		parts = append(parts, Abridged(a.Target)+` \leftarrow `+Abridged(a.Value))
	}
	if len(s.Assignments) > mostLines {
		parts = append(parts, `\dots`)
	}
	if s.Rest != nil {
		parts = append(parts, Words("rest for ")+Abridged(s.Rest))
	}
	var trigger string
	if s.When != nil {
		trigger = Words("when ") + Abridged(s.When)
	} else {
		trigger = Words("at rate ") + Abridged(s.Body)
	}
	return name + strings.Join(append([]string{trigger}, parts...), `,\;\; `)
}

func counterLaw(s *syntax.Statement) string {
	if last := len(s.Body.Args) - 1; s.Body.Kind == syntax.Product {
		if f := s.Body.Args[last]; f.Kind == syntax.Dt || s.Order == 1 && f.Kind == syntax.Builtin && f.Name == "t" {
			return Words("with mean ") + Abridged(s.Body)
		}
	}
	return Words("at rate ") + Abridged(s.Body)
}

// reactionTeX puts constants on the arrow, as chemists do, and whole propensities after the products.
func reactionTeX(s *syntax.Statement) string {
	arrow, rates := ` \longrightarrow `, `\quad`+Words("at rate ")+Abridged(s.Body)
	switch {
	case s.MassAction && s.Back != nil:
		arrow, rates = ` \underset{`+Abridged(s.Back)+`}{\overset{`+Abridged(s.Body)+`}{\rightleftharpoons}} `, ""
	case s.MassAction:
		arrow, rates = ` \xrightarrow{`+Abridged(s.Body)+`} `, ""
	case s.Back != nil:
		arrow, rates = ` \rightleftharpoons `, `\quad`+Words("at rates ")+Abridged(s.Body)+`,\; `+Abridged(s.Back)
	}
	return sideTeX(s.Sides[0]) + arrow + sideTeX(s.Sides[1]) + rates
}

func sideTeX(side []syntax.Species) string {
	if len(side) == 0 {
		return `\varnothing`
	}
	var terms []string
	for i, species := range side {
		if i == mostLines {
			return strings.Join(append(terms, `\cdots`), " + ")
		}
		term := Abridged(species.Target)
		if species.Count != nil {
			term = texAt(power)(species.Count) + `\,` + term
		}
		terms = append(terms, term)
	}
	return strings.Join(terms, " + ")
}

// questionTeX sets the whole quantity that a question asks for, in words where its symbol is not common knowledge.
func questionTeX(e *syntax.Expr) string {
	a := e.Args
	switch model.QuestionKind(e.Name) {
	case model.Passage:
		return Words("mean time until ") + TeX(a[0])
	case model.Before:
		return `\mathbb{P}` + bracket(TeX(a[0])+Words(" before ")+TeX(a[1]))
	case model.At:
		return Words("mean of ") + texAt(sum)(a[0]) + Words(" at ") + "t = " + TeX(a[1])
	case model.Autocorrelation:
		return Words("correlation of ") + texAt(sum)(a[0]) + Words(" at lag ") + TeX(a[1])
	case model.Spectrum:
		return Words("spectrum of ") + texAt(sum)(a[0]) + Words(" at ") + `\omega = ` + TeX(a[1])
	case model.Rate:
		return `\operatorname{rate}` + bracket(TeX(a[0]))
	}
	return Words("largest Lyapunov exponent")
}

// Events returns the events as they were understood: each member of a family, each propensity in
// full, each draw as a standard variate, and the states that a rest period holds.
func Events(m *model.Model, names map[*expr.Node]string) []Formula {
	var rows []Formula
	for i := range m.Events {
		if i == mostRows {
			return append(rows, remark(fmt.Sprintf("… and %d more events", len(m.Events)-i)))
		}
		rows = append(rows, understoodEvent(m, names, &m.Events[i]))
	}
	return rows
}

func understoodEvent(m *model.Model, names map[*expr.Node]string, e *model.Event) Formula {
	var f Formula
	say := func(words string) { f.TeX, f.Text = f.TeX+Words(words), f.Text+words }
	write := func(n *expr.Node) {
		if written := Unfold(m, names, n); written != nil {
			f.TeX, f.Text = f.TeX+TeX(written), f.Text+Text(written)
		} else {
			say("a long expression")
		}
	}
	if e.Name != "" {
		say("event " + e.Name + " ")
	}
	if e.Rate != nil {
		say("at rate ")
		write(e.Rate)
	} else {
		say("when ")
		write(e.Threshold.Holds)
	}
	separator := ": "
	for i, c := range e.Changes {
		if say(separator); i == mostRows {
			say("…")
			break
		}
		name := m.States[c.State].Name
		f.TeX, f.Text, separator = f.TeX+Name(name)+` \leftarrow `, f.Text+name+" = ", ", "
		write(c.Value)
	}
	for k, law := range e.Draws[:min(len(e.Draws), mostRows)] {
		say(", ")
		f.TeX, f.Text = f.TeX+Name(drawName(k))+` \sim `, f.Text+drawName(k)+" ~ "
		say([...]string{model.Normal: "normal(0, 1)", model.Uniform: "uniform(0, 1)", model.Exponential: "exponential(1)"}[law])
	}
	if e.Rest != nil {
		say(separator + "rest ")
		write(e.Rest)
	}
	if tex, text := stateNames(m, e.Held[:min(len(e.Held), mostRows)]); tex != nil {
		say(" holding ")
		f.TeX, f.Text = f.TeX+strings.Join(tex, ", "), f.Text+strings.Join(text, ", ")
	}
	return f
}

func drawName(k int) string { return fmt.Sprint("ζ", k+1) }
