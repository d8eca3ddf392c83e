package xppaut

import (
	"fmt"
	"strconv"
	"strings"
)

// kind is what a statement does, and what the name that it declares stands for.
type kind int

const (
	remark    kind = iota // a comment, or a line that is kept as one
	parameter             // par or number
	derived               // !a=…, a formula in the parameters
	state
	fixed // a named expression
	function
	table
	wiener
	markov
	aux
	start
	global
	unreadable // its line has been refused, and its name is kept to spare further problems
)

// statement is a line of the file, or one item of a list such as par a=1,b=2.
type statement struct {
	line
	kind    kind
	block   *block
	name    *node
	params  []string
	spelt   []string // the params, in the translation
	body    *node
	slider  string // " in [0, 2]"
	comment string // at the end of the line

	formula     bool         // a start that XPPAUT evaluates last, so that it beats any other
	sign        int          // of a global
	assignments []assignment // of a global
	rates       [][]*node    // of a Markov variable
	grid        grid         // of a table

	draws     *draws
	drawsUsed bool             // by a `global 0 t`
	labels    map[*node]string // the noise of each normal and ran
	queued    bool
	output    []string // nil while nothing needs the statement
}

// block is the statements that one range repeats: those of a line, or those between %[1..9] and %.
type block struct {
	isArray     bool
	first, last int
	statements  []*statement
}

// indices returns the values of j, in the order that the file gives.
func (b *block) indices() []int {
	var all []int
	for j := b.first; ; j += min(max(b.last-b.first, -1), 1) {
		if all = append(all, j); j == b.last {
			return all
		}
	}
}

// reader turns lines into statements.
type reader struct {
	*translator
	lines  []line // those still to come
	block  *block
	inLoop bool // between %[1..9] and %
	done   bool
}

func (t *translator) read(text string) {
	if len(text) > maxText {
		t.exceed(maxText, "bytes")
	}
	r := &reader{translator: t, lines: splitLines(text)}
	for len(r.lines) > 0 {
		t.attempt(r.next(), r.readLine)
	}
}

// splitLines joins each line that ends in a backslash to the next.
func splitLines(text string) (lines []line) {
	var joined strings.Builder
	first, next := line{number: 1}, line{number: 1}
	for piece := range strings.Lines(text + "\n") {
		next.number, next.from = next.number+1, next.from+units(piece)
		piece, continues := strings.CutSuffix(strings.TrimRight(piece, " \t\n"), `\`)
		if joined.WriteString(piece); !continues || strings.HasPrefix(joined.String(), "#") {
			first.text = joined.String()
			lines, first = append(lines, first), next
			joined.Reset()
		}
	}
	if first.text = joined.String(); first.text != "" {
		lines = append(lines, first)
	}
	return lines
}

func (r *reader) next() (l line) {
	l, r.lines = r.lines[0], r.lines[1:]
	return l
}

// add starts a statement of the present line.
func (r *reader) add(k kind) *statement {
	s := &statement{line: r.at, kind: k, block: r.block}
	r.statements, r.block.statements = append(r.statements, s), append(r.block.statements, s)
	return s
}

// keep adds a comment to the translation, or a blank line.
func (r *reader) keep(comment string) { r.add(remark).output = []string{comment} }

func (r *reader) readLine() {
	if !r.inLoop {
		r.block = &block{}
	}
	text := strings.TrimSpace(r.at.text)
	switch {
	case strings.HasPrefix(text, "#include") && !r.done:
		r.refuse("an included file", "Paste that file's lines here.")
	case text == "" || text[0] == '#':
		r.keep(text)
	case text[0] == '"' || r.done:
		r.keep("# " + strings.TrimSpace(strings.TrimPrefix(text, `"`)))
	case text[0] == '%':
		r.percent(strings.TrimSpace(text[1:]))
	case len(text) > maxLine:
		r.exceed(maxLine, "characters in a line")
	case text[0] == '@':
		r.keep("# " + text)
		r.readOptions(text[1:])
	default:
		code, comment, commented := strings.Cut(text, "#")
		count := len(r.statements)
		r.statement(r.takeRange(strings.TrimSpace(code)))
		if commented && len(r.statements) > count && r.statements[count].kind != remark {
			r.statements[len(r.statements)-1].comment = "  #" + comment
		}
	}
}

// percent reads a line that opens or closes a loop. XPPAUT skips any other, so people use % for comments.
func (r *reader) percent(text string) {
	switch {
	case r.inLoop:
		r.inLoop = false
	case strings.HasPrefix(text, "[") && r.takeRange(text) != text:
		r.inLoop = true
	default:
		r.keep(strings.TrimSpace("# " + text))
	}
}

// takeRange gives the block the range of [1..9], and puts [j] in its place.
func (r *reader) takeRange(text string) string {
	before, after, found := strings.Cut(text, "..")
	open := strings.LastIndex(before, "[")
	high, rest, closed := strings.Cut(after, "]")
	if !found || open < 0 || !closed {
		return text
	}
	first, badFirst := strconv.Atoi(strings.TrimSpace(before[open+1:]))
	last, badLast := strconv.Atoi(strings.TrimSpace(high))
	switch {
	case badFirst != nil || badLast != nil || min(first, last) < 0:
		r.fail("This range is not two whole numbers.", "Write it as in x[0..9].")
	case r.block.isArray:
		r.fail("This range is inside another.", "Close the loop above with a line that holds only %.")
	case max(first, last) >= maxRange:
		r.exceed(maxRange, "values of an index")
	}
	r.block.isArray, r.block.first, r.block.last = true, first, last
	return strings.ReplaceAll(before[:open]+"[j]"+rest, text[open:len(text)-len(rest)], "[j]")
}

// statement reads a command, if the line starts with a word that stands alone, or else an assignment.
func (r *reader) statement(text string) {
	word, rest := firstWord(text)
	lower := strings.ToLower(strings.ReplaceAll(text, " ", ""))
	switch {
	case strings.Contains(lower, "int{") && !strings.HasPrefix(lower, "g") || strings.Contains(lower, "int[") && strings.Contains(lower, "]{"):
		r.refuse("a Volterra integral", "A kernel that is a sum of exponentials can be written as further equations.")
	case strings.HasPrefix(lower, "0="):
		r.refuse("an algebraic equation", "Solve it for its variable, and write that as a fixed quantity.")
	case !strings.ContainsAny(word, "=/'(") && !strings.HasPrefix(rest, "=") && !strings.HasPrefix(rest, "'"):
		r.command(strings.ToLower(word), rest)
	default:
		r.assignment(text)
	}
}

func (r *reader) assignment(text string) {
	left, right, found := strings.Cut(text, "=")
	if !found {
		r.fail("This line is neither a command nor an assignment.", "Put # before a comment.")
	}
	left = strings.Join(strings.Fields(left), "")
	k := fixed
	switch lower := strings.ToLower(left); {
	case strings.HasSuffix(lower, "(t+1)"):
		r.refuseMap()
	case strings.HasPrefix(left, "!"):
		k, left = derived, left[1:]
	case strings.HasSuffix(left, "'"):
		k, left = state, left[:len(left)-1]
	case strings.HasPrefix(lower, "d") && strings.HasSuffix(lower, "/dt"):
		k, left = state, left[1:len(left)-len("/dt")]
	case strings.HasSuffix(left, "(0)"):
		r.start(r.target(left[:len(left)-len("(0)")]), right)
		return
	case strings.HasSuffix(left, ")"):
		k = function
	}
	r.define(k, left, right)
}

// define declares a name even if its formula is faulty.
func (r *reader) define(k kind, left, right string) {
	s := r.add(unreadable)
	name, params, _ := strings.Cut(strings.TrimSuffix(left, ")"), "(")
	if s.name = r.target(name); k == function {
		for param := range strings.SplitSeq(params, ",") {
			s.params = append(s.params, r.target(param).text)
		}
		if len(s.params) > maxArguments {
			r.exceed(maxArguments, "arguments")
		}
	}
	s.body = r.expression(right)
	s.kind = k
}

// target reads a name that is being given a value.
func (r *reader) target(text string) *node {
	p := &parser{translator: r.translator, rest: text}
	if name, _ := cutName(strings.TrimSpace(text)); name != "" {
		if n := p.name(); p.accept("") && p.rest == "" {
			return n
		}
	}
	r.fail(quote(text)+" is not a name.", "A name has letters, digits and underscores.")
	return nil
}

// start reads x(0)=…, which is a formula only in an array.
func (r *reader) start(name *node, text string) {
	s := r.add(unreadable)
	if s.formula = r.block.isArray && !r.inLoop; s.formula {
		s.body = r.expression(text)
	} else {
		s.body, _ = r.value(text)
	}
	s.kind, s.name = start, name
}

// value reads a number, and the range in square brackets that some tools put after it.
func (r *reader) value(text string) (n *node, slider string) {
	if p := (&parser{translator: r.translator, rest: text}); r.block.isArray && p.accept("") && strings.HasPrefix(p.rest, "[") {
		if n = (&node{kind: indexNode, index: p.index()}); p.rest == "" {
			return n, ""
		}
		r.refuse("a formula where XPPAUT reads only a number", "Write a starting value as in x[1..9](0)=formula.")
	}
	n, rest := r.leadingNumber(text)
	if low, high, found := strings.Cut(strings.TrimSuffix(rest, "]"), ","); found && strings.HasPrefix(low, "[") {
		from, _ := r.leadingNumber(low[1:])
		if to, _ := r.leadingNumber(high); r.literal(from) < r.literal(to) {
			slider = fmt.Sprintf(" in [%v, %v]", r.literal(from), r.literal(to))
		}
		// To XPPAUT the brackets are an index, whose digits it writes after the number's.
		if pasted, _ := r.leadingNumber(fmt.Sprintf("%s%d", strings.TrimSuffix(strings.TrimSpace(text), rest), int(min(max(r.literal(from), -maxRange), maxRange)))); r.literal(pasted) != r.literal(n) {
			r.note("range", fmt.Sprintf("XPPAUT knows no ranges, and reads %s as %v. The translation does the same, though %v was probably meant.", quote(text), r.literal(pasted), r.literal(n)))
			n = pasted
		}
	} else if strings.Trim(rest, "; ") != "" {
		r.note("number", fmt.Sprintf("XPPAUT reads only a number here, so %s is %v. The translation does the same.", quote(text), r.literal(n)))
	}
	return n, slider
}

func (t *translator) refuseMap() {
	t.problems = nil // a map's other lines are beside the point
	t.hopeless = true
	t.refuse("a discrete map", "Ergolab simulates differential equations, in continuous time.")
}
