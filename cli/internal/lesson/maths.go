package lesson

import (
	"bytes"
	"html/template"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

var kindFormula, kindDisplay = ast.NewNodeKind("Formula"), ast.NewNodeKind("Display")

// formula is LaTeX, which Markdown's own marks must not touch.
type formula struct {
	ast.BaseInline
	delimiters
	latex  string
	closed bool
}

func (*formula) Kind() ast.NodeKind              { return kindFormula }
func (f *formula) Dump(source []byte, level int) { ast.DumpHelper(f, source, level, nil, nil) }

// delimiters says how a formula is marked off.
type delimiters struct {
	opening, closing string
	class            string // of its element: web/src/embed/lesson-maths.ts reads it
	kept             bool   // the marks are LaTeX too
}

var (
	environment = regexp.MustCompile(`^\\begin\{([a-zA-Z]+\*?)\}`)
	definition  = regexp.MustCompile(`^\\(?:(?:re)?newcommand|def|DeclareMathOperator)\b`)
)

// opens returns the delimiters of the formula with which a line starts.
func opens(line []byte) (delimiters, bool) {
	if name := environment.FindSubmatch(line); name != nil {
		return delimiters{string(name[0]), `\end{` + string(name[1]) + "}", "displayed", true}, true
	}
	if command := definition.Find(line); command != nil {
		return delimiters{string(command), "\n", "definitions", true}, true
	}
	for _, d := range []delimiters{{"$$", "$$", "displayed", false}, {`\[`, `\]`, "displayed", false}, {`\(`, `\)`, "formula", false}, {"$", "$", "formula", false}} {
		if bytes.HasPrefix(line, []byte(d.opening)) {
			return d, true
		}
	}
	return delimiters{}, false
}

// end returns where the closing mark stands in a line, or -1. A backslash hides what follows it.
func (d delimiters) end(line []byte) int {
	for i := 0; i < len(line); i++ {
		if bytes.HasPrefix(line[i:], []byte(d.closing)) {
			return i
		}
		if line[i] == '\\' {
			i++
		}
	}
	return -1
}

type formulaParser struct{}

func (formulaParser) Trigger() []byte { return []byte{'$', '\\'} }

func (formulaParser) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, _ := block.PeekLine()
	marks, ok := opens(line)
	if !ok {
		return nil
	}
	number, position := block.Position()
	block.Advance(len(marks.opening))
	f, after := &formula{delimiters: marks}, []byte(nil)
	for line, _ = block.PeekLine(); line != nil && !f.closed; line, _ = block.PeekLine() {
		if at := marks.end(line); at >= 0 {
			f.latex, f.closed, after = f.latex+string(line[:at]), true, line[at+len(marks.closing):]
			block.Advance(at + len(strings.TrimSpace(marks.closing)))
		} else {
			f.latex += string(line)
			block.AdvanceLine()
		}
	}
	f.closed = f.closed || marks.closing == "\n"
	// As in Pandoc, so that "$5 or $10" stays money: single dollars hug their formula, and no digit follows.
	if marks.opening == "$" && (!f.closed || f.latex != strings.TrimSpace(f.latex) || len(after) > 0 && util.IsNumeric(after[0])) {
		block.SetPosition(number, position)
		return nil
	}
	if marks.kept {
		f.latex = marks.opening + f.latex + marks.closing
	}
	if f.latex = strings.TrimSpace(f.latex); definition.MatchString(f.latex) {
		f.class = "definitions"
	}
	return f
}

func (f *formula) html() template.HTML {
	return `<span class="` + escape(f.class) + `">` + escape(f.latex) + "</span>"
}

// formula writes a formula, and reports the faults that can be seen without typesetting it.
func (p *passage) formula(node ast.Node) template.HTML {
	f, _ := node.(*formula)
	switch {
	case !f.closed:
		p.fault(p.lineOf(f), "The formula that starts with "+f.opening+" does not end.", "Close it with "+f.closing+" before the next blank line.")
	case !balanced(f.latex):
		p.fault(p.lineOf(f), "The braces of this formula do not match.", `Give each { its }. To show a brace, write \{ or \}.`)
	}
	return f.html()
}

func balanced(latex string) bool {
	depth := 0
	for i := 0; i < len(latex) && depth >= 0; i++ {
		switch latex[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			depth--
		}
	}
	return depth == 0
}

// display is a paragraph that starts with a displayed formula of several lines. It keeps them
// together, where Markdown would take a line that starts with "-" for a list, or "=" for a heading.
type display struct {
	ast.BaseBlock
	delimiters
	closed bool
}

func (*display) Kind() ast.NodeKind              { return kindDisplay }
func (d *display) Dump(source []byte, level int) { ast.DumpHelper(d, source, level, nil, nil) }

type displayParser struct{}

func (displayParser) Trigger() []byte                             { return formulaParser{}.Trigger() }
func (displayParser) CanInterruptParagraph() bool                 { return true }
func (displayParser) CanAcceptIndentedLine() bool                 { return false }
func (displayParser) Close(ast.Node, text.Reader, parser.Context) {}

func (displayParser) Open(_ ast.Node, reader text.Reader, context parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	line = util.TrimLeftSpace(line)
	marks, ok := opens(line)
	if !ok || marks.class != "displayed" || marks.end(line[len(marks.opening):]) >= 0 || inFormula(context.LastOpenedBlock().Node, reader.Source()) {
		return nil, parser.NoChildren
	}
	d := &display{delimiters: marks}
	d.Lines().Append(segment.TrimLeftSpace(reader.Source()))
	reader.AdvanceToEOL()
	return d, parser.NoChildren
}

// inFormula reports whether a paragraph has, so far, opened a displayed formula and not closed it.
func inFormula(node ast.Node, source []byte) bool {
	if !ast.IsParagraph(node) {
		return false
	}
	count := func(mark string) int { return bytes.Count(node.Lines().Value(source), []byte(mark)) }
	return count("$$")%2 == 1 || count(`\[`) > count(`\]`)
}

func (displayParser) Continue(node ast.Node, reader text.Reader, _ parser.Context) parser.State {
	d, _ := node.(*display)
	line, segment := reader.PeekLine()
	if d.closed || util.IsBlank(line) {
		return parser.Close
	}
	d.closed = d.end(line) >= 0
	d.Lines().Append(segment)
	reader.AdvanceToEOL()
	return parser.Continue | parser.NoChildren
}
