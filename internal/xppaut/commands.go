package xppaut

import (
	"slices"
	"strconv"
	"strings"
)

// command reads a line such as `par a=1`. XPPAUT looks only at its first letter or two.
func (r *reader) command(word, rest string) {
	starts := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(word, prefix) })
	}
	left, right, _ := strings.Cut(rest, "=")
	switch {
	case starts("d"):
		r.done = true
	case starts("p", "n"):
		r.list(parameter, rest)
	case starts("i"):
		r.list(start, rest)
	case starts("w"):
		r.list(wiener, rest)
	case starts("au"):
		r.define(aux, left, right)
	case starts("ma"):
		r.markov(rest)
	case starts("ta"):
		r.table(rest)
	case starts("gr"):
		r.refuse("a group", "Write its parts as lines of their own.")
	case starts("g"):
		r.global(rest)
	case starts("sp"):
		r.add(unreadable).name = r.target(left)
		form, _ := cutName(strings.TrimSpace(right))
		if strings.EqualFold(form, "import") {
			r.refuseLibrary()
		}
		r.refuse("the special function "+quote(form), "Write the coupling with sum and shift.")
	case starts("ex"):
		r.refuseLibrary()
	case starts("so"):
		r.add(unreadable).name = r.target(left)
		r.refuse("an algebraic variable", "Solve for it, and write it as a fixed quantity.")
	case starts("v"):
		r.refuse("a Volterra equation", "A kernel that is a sum of exponentials can be written as further equations.")
	case starts("b", "se", "on"): // boundary conditions, named sets and the choice of columns
		r.keep("# " + strings.TrimSpace(r.at.text))
	case starts("o"):
		r.refuse("a file of options", "Put the options on @ lines.")
	default:
		r.keep("# " + strings.TrimSpace(r.at.text))
		r.note("ignored", "XPPAUT ignores this line, so it has become a comment.")
	}
}

func (t *translator) refuseLibrary() {
	t.refuse("a call to a shared library", "Write what the library computes as formulas.")
}

// items splits a=1, b=2 c=3 at commas and spaces, but not at those beside = or inside brackets.
func items(text string) []string {
	text = strings.Join(strings.Fields(text), " ")
	depth := 0
	return strings.FieldsFunc(strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			depth++
		case r == ']':
			depth--
		case depth <= 0 && (r == ',' || r == ' '):
			return '\n'
		}
		return r
	}, strings.NewReplacer(" = ", "=", " =", "=", "= ", "=").Replace(text)), func(r rune) bool { return r == '\n' })
}

// list reads the items of par, number, init or wiener. An item with no value has 0.
func (r *reader) list(k kind, text string) {
	for _, item := range items(text) {
		left, right, _ := strings.Cut(item, "=")
		name := r.target(left)
		value, slider := r.value(right)
		s := r.add(k)
		s.name, s.body, s.slider = name, value, slider
	}
}

// assignment is one step of a global.
type assignment struct{ name, value *node }

// global reads `1 v-1 {v=0; w=w+b}`. The condition may be in braces too.
func (r *reader) global(text string) {
	word, rest := firstWord(text)
	sign, err := strconv.Atoi(word)
	open := strings.LastIndex(rest, "{")
	if err != nil || sign < -1 || sign > 1 || open < 0 || !strings.HasSuffix(rest, "}") {
		r.fail("A global needs a sign, a condition and assignments.", "Write it as in global 1 v-1 {v=0}.")
	}
	condition := r.expression(strings.Trim(rest[:open], "{} \t"))
	var assignments []assignment
	for item := range strings.SplitSeq(rest[open+1:len(rest)-1], ";") {
		switch left, right, _ := strings.Cut(item, "="); strings.ToLower(strings.TrimSpace(left)) {
		case "", "out_put": // it only writes a row of XPPAUT's output
		case "arret":
			r.refuse("`arret`, which stops the run", "Remove it. For the time until a condition holds, observe passage(…) in the translation.")
		default:
			assignments = append(assignments, assignment{r.target(left), r.expression(right)})
		}
	}
	if assignments == nil {
		r.keep("# " + strings.TrimSpace(r.at.text))
		return
	}
	s := r.add(global)
	s.sign, s.body, s.assignments = sign, condition, assignments
}

// markov reads `z 2`, and the rows of rates on the lines below.
func (r *reader) markov(text string) {
	s := r.add(unreadable)
	name, count := firstWord(text)
	s.name = r.target(name)
	size, err := strconv.Atoi(count)
	if err != nil || size < 2 || size > len(r.lines) {
		r.fail("A Markov variable needs a number of states, and a row of rates for each.", "Write markov z 2, then {0} {a}, then {b} {0}.")
	}
	rows := r.lines[:size]
	r.lines = r.lines[size:]
	for _, r.at = range rows {
		cells := strings.Split(r.at.text, "{")[1:]
		if len(cells) != size || len(r.at.text) > maxLine {
			r.fail("This row of the Markov variable needs "+count+" rates.", "Put each in braces, as in {0} {a}.")
		}
		var row []*node
		for _, cell := range cells {
			rate, _, _ := strings.Cut(cell, "}")
			row = append(row, r.expression(rate))
		}
		s.rates = append(s.rates, row)
	}
	s.kind = markov
}

// grid is the points at which a table holds its formula's values.
type grid struct {
	points    int
	low, high float64
}

// table reads `w % 11 0 1 formula`.
func (r *reader) table(text string) {
	s := r.add(unreadable)
	var words [5]string
	for i := range words {
		words[i], text = firstWord(text)
	}
	if s.name = r.target(words[0]); words[1] != "%" {
		r.refuse("a table from the file "+quote(words[1]), "Only a table given by a formula can be, as in table w % 11 0 1 sin(t).")
	}
	points, err := strconv.Atoi(words[2])
	low, _ := r.leadingNumber(words[3])
	high, _ := r.leadingNumber(words[4])
	if s.grid = (grid{points, r.literal(low), r.literal(high)}); err != nil || points < 2 || s.grid.low >= s.grid.high {
		r.fail("A table needs two or more points, and its lower end before its upper.", "Write it as in table w % 11 0 1 sin(t).")
	}
	s.params, s.body = []string{"t"}, r.expression(text)
	s.kind = table
}
