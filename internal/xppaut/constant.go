package xppaut

import (
	"math"
	"strconv"
	"strings"
)

// place is one evaluation of a formula: a pass of its array, and a term of its sum.
type place struct {
	statement *statement
	j, i      int
	inSum     bool
}

// argument returns the position of a name among the statement's own arguments, or −1.
func (p place) argument(n *node) int {
	for i, param := range p.statement.params {
		if n.kind == nameNode && strings.EqualFold(param, nameAt(n, p.j)) {
			return i
		}
	}
	return -1
}

// is reports whether n is the built-in t or pi, and not an argument of that name.
func (p place) is(n *node, builtIn string) bool {
	return n.kind == nameNode && n.index == nil && strings.EqualFold(n.text, builtIn) && p.argument(n) < 0
}

// literal returns the value of a number, perhaps with its sign.
func (t *translator) literal(n *node) float64 { return t.constant(n, place{}) }

// constant returns the value of a formula in numbers, indices and parameters, or NaN if it holds
// anything else. It has only the operations that are exact, which are enough for an index.
func (t *translator) constant(n *node, at place) float64 {
	defer t.descend()()
	switch n.kind {
	case numberNode:
		v, _ := strconv.ParseFloat(n.text, 64) // the parser has checked it
		return v
	case indexNode:
		return float64(n.index.at(at.j))
	case innerNode:
		return float64(at.i)
	case nameNode:
		if s := t.find(nameAt(n, at.j)); s != nil && s.kind == parameter && !s.changed && s.initial == nil && at.argument(n) < 0 {
			return t.constant(s.statement.body, place{j: s.j})
		}
		return math.NaN()
	}
	var v [3]float64
	for i, arg := range n.args[:min(len(n.args), len(v))] {
		if v[i] = t.constant(arg, at); math.IsNaN(v[i]) {
			return v[i]
		}
	}
	if n.kind == unaryNode && n.text == "-" {
		return -v[0]
	}
	if n.kind == callNode && t.find(nameAt(n, at.j)) != nil {
		return math.NaN()
	}
	return operate(strings.ToLower(n.text), v[0], v[1], v[2])
}

func operate(op string, a, b, c float64) float64 {
	switch op {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	case "/":
		return a / b
	case "abs":
		return math.Abs(a)
	case "flr":
		return math.Floor(a)
	case "min":
		return min(a, b)
	case "max":
		return max(a, b)
	case "mod":
		return a - float64(b*math.Floor(a/b))
	case "if":
		if a != 0 {
			return b
		}
		return c
	}
	if holds, known := map[string]bool{"<": a < b, ">": a > b, "<=": a <= b, ">=": a >= b, "==": a == b, "!=": a != b, "heav": a >= 0}[op]; !known {
		return math.NaN()
	} else if holds {
		return 1
	}
	return 0
}

// whole returns the value of an index, cut towards 0 as XPPAUT cuts it, and whether nothing was cut.
func (t *translator) whole(n *node, at place, role string) (value int, exact bool) {
	v := t.constant(n, at)
	if math.IsNaN(v) {
		t.refuse(role+" that is not plain arithmetic on indices and parameters", "It must be known before the run starts.")
	}
	if math.Abs(v) > maxRange {
		t.exceed(maxRange, "values of an index")
	}
	return int(v), v == math.Trunc(v)
}

// terms returns the places at which a sum's formula is evaluated.
func (t *translator) terms(sum *node, at place) (all []place) {
	if at.inSum {
		t.refuse("a sum inside a sum", "XPPAUT gives both the same index. Make the inner sums an array of fixed quantities.")
	}
	first, _ := t.whole(sum.args[0], at, "an end of a sum")
	last, _ := t.whole(sum.args[1], at, "an end of a sum")
	t.charge(max(last-first, 0))
	for at.inSum, at.i = true, first; at.i <= last; at.i++ {
		all = append(all, at)
	}
	return all
}

// resolve returns what a name, or shift(name, places), stands for.
func (t *translator) resolve(n *node, at place) *symbol {
	if n.kind == nameNode {
		return t.lookup(n, at.j)
	}
	if n.args[0].kind != nameNode || at.argument(n.args[0]) >= 0 {
		t.refuse("a shift of something other than a declared name", "Write it as in shift(x0,i').")
	}
	places, _ := t.whole(n.args[1], at, "a shift")
	return t.shifted(t.lookup(n.args[0], at.j), places)
}
