package xppaut

import (
	"slices"
	"strconv"
	"strings"
)

type nodeKind int

const (
	numberNode nodeKind = iota
	nameNode            // a or x[j+1]
	callNode            // f(x), and also if(c)then(a)else(b) and sum(a,b)of(c)
	indexNode           // [j+1], as a number
	innerNode           // i', the index of a sum
	unaryNode           // - or not
	binaryNode
)

// node is an expression. Its text is a number, a name as written or an operator.
type node struct {
	kind    nodeKind
	text    string
	index   *index
	args    []*node
	grouped bool // it stands in brackets
}

// index is what square brackets hold: scale·j + offset.
type index struct{ scale, offset int }

func (i index) at(j int) int { return i.scale*j + i.offset }

// ranks lists XPPAUT's operators from loosest to tightest. All group to the left, and
// comparisons are as tight as powers.
var ranks = [][]string{{"+", "-", "|"}, {"*", "/", "&"}, {"**", "^", "<=", ">=", "==", "!=", "<", ">"}}

func (n *node) isComparison() bool { return n.kind == binaryNode && strings.ContainsAny(n.text, "<>=") }

// isCall reports whether n calls the function with that lower-case name.
func (n *node) isCall(name string) bool {
	return n.kind == callNode && strings.EqualFold(n.text, name) && n.index == nil
}

// visit calls f for n and all that is in it.
func (n *node) visit(f func(*node)) {
	f(n)
	for _, arg := range n.args {
		arg.visit(f)
	}
}

type parser struct {
	*translator
	rest    string
	nesting int
}

func (t *translator) expression(text string) *node {
	p := &parser{translator: t, rest: text}
	n := p.binary(0)
	if p.accept(""); p.rest != "" {
		p.unexpected()
	}
	return n
}

func (p *parser) accept(mark string) bool {
	p.rest = strings.TrimSpace(p.rest)
	if len(p.rest) < len(mark) || !strings.EqualFold(p.rest[:len(mark)], mark) {
		return false
	}
	p.rest = p.rest[len(mark):]
	return true
}

func (p *parser) expect(mark string) {
	if !p.accept(mark) {
		p.unexpected()
	}
}

func (p *parser) unexpected() {
	if p.rest == "" {
		p.fail("This formula stops short.", "Finish it, and close its brackets.")
	}
	p.fail("This formula cannot be read from "+quote(p.rest)+" on.", "Check its operators and brackets.")
}

func (p *parser) binary(rank int) *node {
	if rank == len(ranks) {
		return p.primary()
	}
	left := p.operand(rank)
	for {
		i := slices.IndexFunc(ranks[rank], p.accept)
		if i < 0 {
			return left
		}
		left = &node{kind: binaryNode, text: strings.Replace(ranks[rank][i], "**", "^", 1), args: []*node{left, p.operand(rank)}}
		p.noteGrouping(left)
	}
}

// operand reads one side of an operator. A sign, or `not`, covers the powers and comparisons after it.
func (p *parser) operand(rank int) *node {
	if rank == 0 {
		return p.binary(1)
	}
	var op string
	switch name, _ := cutName(strings.TrimSpace(p.rest)); {
	case p.accept("-"):
		op = "-"
	case strings.EqualFold(name, "not") && p.accept(name):
		op = "not"
	default:
		p.accept("+")
		return p.binary(rank + 1)
	}
	n := &node{kind: unaryNode, text: op, args: []*node{p.nested(func() *node { return p.operand(rank) })}}
	p.noteGrouping(n)
	return n
}

// noteGrouping points out where XPPAUT's brackets are not the ones that a reader would put.
func (p *parser) noteGrouping(n *node) {
	if n.text == "&" || n.text == "|" || n.text == "not" {
		return
	}
	for _, arg := range n.args {
		switch {
		case arg.grouped:
		case arg.isComparison():
			p.note("comparison", "XPPAUT compares before it multiplies or adds, so a*b>c is a*(b>c). The translation does the same.")
		case n.text == "^" && arg.kind == binaryNode:
			p.note("power", "XPPAUT reads a^b^c as (a^b)^c. The translation does the same.")
		}
	}
}

func (p *parser) nested(parse func() *node) *node {
	if p.nesting++; p.nesting > maxNesting {
		p.exceed(maxNesting, "levels in one formula")
	}
	defer func() { p.nesting-- }()
	return parse()
}

func (p *parser) primary() *node {
	p.charge(1)
	switch {
	case p.accept("("):
		n := p.nested(func() *node { return p.binary(0) })
		p.expect(")")
		n.grouped = true
		return n
	case p.accept("i'"):
		return &node{kind: innerNode}
	case strings.HasPrefix(p.rest, "["):
		return &node{kind: indexNode, index: p.index()}
	}
	if number, rest := cutNumber(p.rest); number != "" {
		p.rest = rest
		return p.number(number)
	}
	n := p.name()
	if !p.accept("(") {
		return n
	}
	n.kind, n.args = callNode, p.arguments()
	for _, form := range [][]string{{"if", "then", "else"}, {"sum", "of"}} {
		for _, word := range form[1:] {
			if n.isCall(form[0]) {
				p.expect(word)
				p.expect("(")
				n.args = append(n.args, p.arguments()...)
			}
		}
	}
	return n
}

// arguments reads up to and including the closing bracket.
func (p *parser) arguments() (args []*node) {
	for more := true; more; more = p.accept(",") {
		args = append(args, p.nested(func() *node { return p.binary(0) }))
	}
	p.expect(")")
	return args
}

func (p *parser) name() *node {
	name, rest := cutName(strings.TrimSpace(p.rest))
	if name == "" {
		p.unexpected()
	}
	if len(name) > maxName {
		p.exceed(maxName, "characters in a name")
	}
	n := &node{kind: nameNode, text: name}
	if p.rest = rest; strings.HasPrefix(rest, "[") {
		n.index = p.index()
	}
	return n
}

// index reads [j], [j+1], [j-1], [j*2] or [3]. XPPAUT misreads anything longer.
func (p *parser) index() *index {
	inside, rest, closed := strings.Cut(p.rest[1:], "]")
	tail, varies := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(inside, " ", "")), "j")
	tail, scales := strings.CutPrefix(tail, "*")
	signed := strings.HasPrefix(tail, "+") || strings.HasPrefix(tail, "-")
	n, err := strconv.Atoi(tail)
	switch p.rest = rest; {
	case closed && varies && tail == "" && !scales:
		return &index{1, 0}
	case !closed || err != nil || n < -maxRange || n > maxRange:
	case varies && scales:
		return &index{n, 0}
	case varies && signed:
		return &index{1, n}
	case !varies && !scales:
		return &index{0, n}
	}
	p.fail(quote("["+inside+"]")+" is not an index.", "XPPAUT has [j], [j+1], [j-1], [j*2] and [3].")
	return nil
}

// cutNumber takes the unsigned number that the text starts with, if any.
func cutNumber(text string) (number, rest string) {
	digits := func(from int) int { return len(text) - len(strings.TrimLeft(text[from:], "0123456789")) }
	end := digits(0)
	if strings.HasPrefix(text[end:], ".") {
		end = digits(end + 1)
	}
	if end == 0 || text[:end] == "." {
		return "", text
	}
	if end+1 < len(text) && text[end]|' ' == 'e' {
		first := end + 1
		if text[first] == '-' || text[first] == '+' {
			first++
		}
		if digits(first) > first {
			end = digits(first)
		}
	}
	return text[:end], text[end:]
}

// number keeps the author's digits, and tidies .5 and 2.
func (t *translator) number(text string) *node {
	if _, err := strconv.ParseFloat(text, 64); err != nil {
		t.fail(quote(text)+" is too large for a number.", "Change the units.")
	}
	digits, exponent, scaled := strings.Cut(strings.ToLower(text), "e")
	if text = strings.TrimSuffix(digits, "."); text[0] == '.' {
		text = "0" + text
	}
	if scaled {
		text += "e" + exponent
	}
	return &node{kind: numberNode, text: text}
}

// leadingNumber reads as C's atof does: the number that the text starts with, or else 0.
func (t *translator) leadingNumber(text string) (n *node, rest string) {
	unsigned, negative := strings.CutPrefix(strings.TrimPrefix(strings.TrimSpace(text), "+"), "-")
	number, rest := cutNumber(unsigned)
	if number == "" {
		return t.number("0"), text
	}
	if n = t.number(number); negative {
		n = &node{kind: unaryNode, text: "-", args: []*node{n}}
	}
	return n, strings.TrimSpace(rest)
}
