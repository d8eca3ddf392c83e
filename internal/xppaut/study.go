package xppaut

import (
	"fmt"
	"slices"
	"strings"
)

// facts is what a formula depends on.
type facts struct {
	state, time bool
	// wiener and drawn say that it holds white noise: from a wiener, or from normal or ran.
	wiener, drawn bool
	jumps         bool // it holds chance that is not white noise
	multiplied    bool // some of the white noise has a strength that depends on the state
	heard         bool // some of it has a strength that is not 0
	// zeros are the parameters that make the formula 0, and silencers those that do so to a noise in it.
	zeros, silencers []*symbol
}

func (f facts) noisy() bool { return f.wiener || f.drawn }

// with returns the facts of a sum.
func (f facts) with(g facts) facts {
	return facts{
		f.state || g.state, f.time || g.time, f.wiener || g.wiener, f.drawn || g.drawn, f.jumps || g.jumps,
		f.multiplied || g.multiplied, f.heard || g.heard, nil, union(f.silencers, g.silencers),
	}
}

// times returns the facts of a product, of which g holds no noise.
func (f facts) times(g facts) facts {
	product := f.with(g)
	product.zeros = union(f.zeros, g.zeros)
	product.multiplied = f.multiplied || f.noisy() && g.state
	if f.heard && g.zeros != nil {
		product.heard, product.silencers = false, union(f.silencers, g.zeros)
	}
	return product
}

// union keeps only as many names as a note can show.
func union(a, b []*symbol) []*symbol {
	const most = 6
	for _, s := range b {
		if len(a) < most && !slices.Contains(a, s) {
			a = append(slices.Clip(a), s)
		}
	}
	return a
}

// arity gives the number of arguments of each built-in function that has a translation.
func arity(name string) int {
	for count, names := range []string{
		1: "sin cos tan asin acos atan sinh cosh tanh exp ln log log10 sqrt abs sign heav flr ceil erf erfc ran",
		2: "atan2 min max mod normal shift",
		3: "if sum",
	} {
		if slices.Contains(strings.Fields(names), name) {
			return count
		}
	}
	return 0
}

// study checks a formula, and returns its facts, given those of its statement's arguments.
func (t *translator) study(n *node, at place, args []facts) facts {
	defer t.descend()()
	if n.index != nil && n.index.scale != 0 && !at.statement.block.isArray {
		t.fail("This line uses [j], but has no range.", "Give it one, as in x[0..9]'=…")
	}
	switch {
	case n.kind == innerNode && !at.inSum:
		t.refuse("i' outside a sum", "Pass it to the function as an argument.")
	case n.kind == numberNode || n.kind == indexNode || n.kind == innerNode || at.is(n, "pi"):
		return facts{}
	case at.argument(n) >= 0:
		return args[at.argument(n)]
	case at.is(n, "t"):
		return facts{time: true}
	case n.kind == nameNode:
		return t.studySymbol(t.resolve(n, at), at, nil)
	case n.kind == callNode:
		return t.studyCall(n, at, args)
	}
	a := t.study(n.args[0], at, args)
	if n.kind == unaryNode && n.text == "-" {
		return a
	}
	b := t.study(n.args[len(n.args)-1], at, args)
	if left := n.args[0]; left.kind == indexNode && !left.grouped && left.index.at(at.j) < 0 && (n.text == "^" || n.isComparison()) {
		t.refuse("a negative index before "+quote(n.text), "XPPAUT applies its sign last. Put the index in round brackets.")
	}
	switch {
	case n.text == "+" || n.text == "-":
		return a.with(b)
	case n.text == "*" && !a.noisy():
		return b.times(a)
	case n.text == "*" && !b.noisy():
		return a.times(b)
	case n.text == "/" && !b.noisy():
		b.zeros = nil
		return a.times(b)
	}
	return t.quiet(a.with(b), "operation "+quote(n.text))
}

// quiet refuses white noise where it has no meaning.
func (t *translator) quiet(f facts, inside string) facts {
	if f.noisy() {
		t.refuse("noise inside the nonlinear "+inside, "Such a model changes with dt, and tends to no SDE with that noise. Add the noise outside, or give it an equation of its own.")
	}
	return f
}

func (t *translator) studyCall(n *node, at place, outer []facts) facts {
	name, own := strings.ToLower(nameAt(n, at.j)), t.find(nameAt(n, at.j))
	switch {
	case own != nil:
	case name == "delay" || name == "del_shft":
		t.refuse("a delay", "A chain of first-order equations can stand in for it.")
	case slices.Contains(strings.Fields("besselj bessely besseli lgamma poisson ishift set hom_bcs"), name):
		t.refuse("the function "+quote(name), "Write it with elementary functions.")
	case arity(name) == 0:
		t.lookup(n, at.j)
	case arity(name) != len(n.args):
		t.fail(fmt.Sprintf("%s takes %d argument(s).", quote(name), arity(name)), "Check its commas and brackets.")
	case name == "shift":
		t.study(n.args[1], at, outer)
		return t.studySymbol(t.resolve(n, at), at, nil)
	case name == "sum":
		total := t.study(n.args[0], at, outer).with(t.study(n.args[1], at, outer))
		for _, term := range t.terms(n, at) {
			total = total.with(t.study(n.args[2], term, outer))
		}
		return total
	case name == "mod" && t.constant(n.args[1], at) < 0:
		t.refuse("mod with a negative period", "Make the period positive.")
	}
	var args []facts
	var all facts
	for _, arg := range n.args {
		args = append(args, t.study(arg, at, outer))
		all = all.with(args[len(args)-1])
	}
	switch {
	case own != nil:
		return t.studySymbol(own, at, args)
	case name == "if":
		t.quiet(args[0], "condition of an `if`")
		return args[1].with(args[2]).times(facts{state: args[0].state, time: args[0].time})
	case name == "normal" || name == "ran":
		return t.studyDraw(at.statement, args[len(args)-1]).with(t.quiet(all, "function "+quote(name)))
	case name == "sqrt" || name == "abs":
		all.zeros = args[0].zeros
	}
	return t.quiet(all, "function "+quote(name))
}

// studyDraw returns the facts of normal or ran, which are white noise only on the way to an equation.
func (t *translator) studyDraw(s *statement, spread facts) facts {
	switch {
	case s.kind == start || s.kind == table:
		return facts{}
	case s.kind == global && !s.setsStart():
		return facts{jumps: true}
	case s.kind != state && s.kind != fixed && s.kind != aux:
		t.refuse("normal or ran in a function, a rate, a derived parameter or a `global 0 t`", "Draw it in an equation, a fixed quantity or an array's starting values.")
	case t.options.method.variance == "":
		t.refuse("normal or ran under "+t.options.method.name, "Its strength would depend on the steps that the method takes. Use wiener, or choose meth=euler.")
	}
	return facts{drawn: true, heard: true}.times(spread)
}

// studySymbol returns the facts of a name, or of a call if there are arguments.
func (t *translator) studySymbol(s *symbol, from place, args []facts) facts {
	if s.kind == unreadable { // carry on, since the rest of the line may have a fault of its own
		return facts{}
	}
	if len(args) != len(s.statement.params) {
		t.fail(fmt.Sprintf("%s takes %d argument(s).", quote(s.written), len(s.statement.params)), "Check its commas and brackets. A product needs a *.")
	}
	switch s.kind {
	case state, markov:
		return facts{state: true}
	case wiener:
		return facts{wiener: true, heard: true}
	case parameter:
		if s.changed || s.initial != nil || t.constant(s.statement.body, place{j: s.j}) != 0 {
			return facts{state: s.changed}
		}
		return facts{zeros: []*symbol{s}}
	case table:
		t.quiet(args[0], "table "+quote(s.written))
	case fixed:
		if user := from.statement; user.kind == fixed && s.statement.number > user.number && user.block != s.statement.block {
			t.note("order", quote(s.written)+" is used before it is defined. XPPAUT then takes the value from its previous evaluation; the translation takes the present one.")
		}
	}
	key := ""
	for _, arg := range args {
		key += fmt.Sprint(arg.state, arg.time, arg.wiener, arg.drawn, arg.jumps, arg.multiplied, arg.heard, arg.zeros != nil)
	}
	if known, found := s.facts[key]; found {
		return known
	}
	if s.studying {
		t.refuse(quote(s.written)+" defined in terms of itself", "Give it an equation of its own.")
	}
	s.studying = true
	defer func() { s.studying = false }()
	caller := t.at
	if !slices.ContainsFunc(args, facts.noisy) { // or else the fault is the caller's
		t.at = s.statement.line
	}
	found := t.study(s.statement.body, place{statement: s.statement, j: s.j}, args)
	if s.kind == table || s.kind == derived {
		t.checkConstant(s)
	}
	if t.at = caller; s.facts == nil {
		s.facts = map[string]facts{}
	}
	s.facts[key] = found
	return found
}

// checkConstant refuses a table or a derived parameter that would change during a run, since
// XPPAUT evaluates them before it.
func (t *translator) checkConstant(s *symbol) {
	f := t.study(s.statement.body, place{statement: s.statement, j: s.j}, []facts{{}})
	moves := false
	s.statement.body.visit(func(n *node) {
		used := t.find(nameAt(n, s.j))
		moves = moves || used != nil && used.kind != parameter && used.kind != derived && (f.state || s.kind == table && used.kind == fixed)
	})
	if moves || f.time || f.noisy() {
		t.refuse("a table or a derived parameter that depends on variables", "Make it a function or a fixed quantity.")
	}
}
