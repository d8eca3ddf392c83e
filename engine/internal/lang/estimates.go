package lang

import (
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
	"ergolab/internal/suggest"
)

// momentStates is how many states are observed in a model that has no observe line.
const momentStates = 3

// estimates reads the lines that say what to estimate, and how: lyapunov, cap, observe and exact.
func (b *builder) estimates() {
	m := b.Model
	function := func(role syntax.Role) (n *expr.Node) {
		if s := b.single(role); s != nil {
			b.attempt(s.Range, func() { n = b.certain(b.asScalar(b.force(b.cellOf(s), s.Range), s.Body.Range), s.Body.Range) })
		}
		return n
	}
	m.Lyapunov, m.Cap = function(syntax.Lyapunov), function(syntax.Cap)
	if m.Cap != nil && m.Cap.Uniform() {
		s := b.single(syntax.Cap)
		b.attempt(s.Range, func() {
			if v := b.number(m.Cap); !(v > 0) {
				b.Fail(s.Body.Range, "range", fmt.Sprintf("The cap is %v, so no step could be taken.", v), "A cap must be positive.")
			}
		})
	}
	b.lines(syntax.Observe, b.observe)
	if b.File.Lines(syntax.Observe) == nil {
		for i, state := range m.States[:min(len(m.States), momentStates)] {
			x := b.g.Var(i)
			b.addObservable(state.Name, x, nil)
			b.addObservable(state.Name+"^2", b.g.Mul(x, x), nil)
		}
	}
	if !b.Failed() {
		given := map[int]bool{}
		b.lines(syntax.Exact, func(s *syntax.Statement) { b.exact(s, given) })
	}
}

// observe adds an observable, or one for each entry of a vector.
func (b *builder) observe(s *syntax.Statement) {
	var v value
	var question *model.Question
	if s.Body.Kind == syntax.Question {
		v, question = b.question(s.Body)
	} else {
		v = b.force(b.cellOf(s), s.NameAt)
	}
	nodes := b.plain(b.realEntries(v, v.isComplex()), s.Body.Range)
	if len(b.Model.Observables)+len(nodes) > MaxObservables {
		b.Fail(s.Body.Range, "limit", fmt.Sprintf("The model has more than the limit of %d observables.", MaxObservables), "Observe a mean, or a few entries.")
	}
	width := len(nodes) / len(v.entries)
	for k, n := range nodes {
		i, name, written := k/width, s.Name, s.Body
		switch {
		case v.family != nil && (question == nil || s.NameAt != s.Body.Range):
			name, written = memberName(name, v.family.index(i)), nil
		case !v.isScalar() && s.NameAt == s.Body.Range:
			name, written = bracketed(name, []int{i + 1}), nil
		case !v.isScalar():
			name, written = memberName(name, []int{i + 1}), nil
		}
		if width == 2 {
			name, written = name+partNames[k%2], nil
		}
		if b.observable(name) >= 0 {
			b.Fail(s.NameAt, "duplicate", "Two observables are called "+syntax.Quote(name)+".", "Give each its own name.")
		}
		if question == nil && s.Body.Kind == syntax.Question {
			written = nil // it is the mean of a propensity
		}
		b.addObservable(name, b.certain(n, s.Body.Range), written)
		b.Model.Observables[len(b.Model.Observables)-1].Question = question
	}
}

func (b *builder) observable(name string) int {
	return slices.Index(b.observableKeys, syntax.SettingKey(name))
}

func (b *builder) addObservable(name string, value *expr.Node, written *syntax.Expr) {
	b.Model.Observables = append(b.Model.Observables, model.Observable{Name: name, Value: value})
	b.Observed, b.observableKeys = append(b.Observed, written), append(b.observableKeys, syntax.SettingKey(name))
}

// exact gives an observable its known value, unless the line's condition fails or the value is
// not finite with the present parameters.
func (b *builder) exact(s *syntax.Statement, given map[int]bool) {
	i := b.observable(s.Name)
	if i < 0 {
		var names []string
		for _, o := range b.Model.Observables {
			names = append(names, o.Name)
		}
		message := syntax.Quote(s.Name) + " is not an observable."
		if near := suggest.Closest(s.Name, names); near != "" {
			b.Fail(s.NameAt, "unknown-name", message, "Did you mean "+syntax.Quote(near)+"?", b.Replace(s.NameAt, near))
		}
		b.Fail(s.NameAt, "unknown-name", message, "Add a line "+syntax.Quote("observe "+s.Name+" = …")+".")
	}
	n := b.uniform(b.scalar(s.Body, nil), s.Body.Range, "An exact value")
	if s.When != nil {
		test := b.uniform(b.scalar(s.When, nil), s.When.Range, "The condition of an exact value")
		if b.number(b.g.Indicator(b.condition(test, s.When.Range))) == 0 {
			return
		}
	}
	if given[i] {
		b.Fail(s.NameAt, "duplicate", syntax.Quote(s.Name)+" already has an exact value.", "Keep one of them.")
	}
	if given[i] = true; finite(b.number(n)) {
		b.Model.Observables[i].Exact = n
	}
}
