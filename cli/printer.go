package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"

	"ergolab/engine"
)

// printer writes text for people. It keeps the first error, and lets no control character
// through, since a title in a link could otherwise drive the terminal.
type printer struct {
	to  io.Writer
	err error
}

func (p *printer) write(data []byte) {
	if p.err == nil {
		_, p.err = p.to.Write(data)
	}
}

func (p *printer) line(format string, args ...any) {
	p.write([]byte(printable(fmt.Sprintf(format, args...)) + "\n"))
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case r != '\n' && unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (p *printer) json(value any) {
	encoder := json.NewEncoder(p.to)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	p.err = cmp.Or(p.err, encoder.Encode(value))
}

const pageWidth = 96

// paragraph wraps text after a lead, with later lines hanging under the first.
func (p *printer) paragraph(lead, text string) {
	line, indent := lead, strings.Repeat(" ", width(lead))
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case width(line)+1+width(word) > pageWidth:
			p.line("%s", line)
			line = indent
		default:
			line += " "
		}
		line += word
	}
	p.line("%s", line)
}

// table aligns rows in columns, and leaves out a column that is empty below its heading.
func (p *printer) table(rows [][]string) {
	widths, used := map[int]int{}, map[int]bool{}
	for i, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], width(cell))
			used[j] = used[j] || cell != "" && (i > 0 || len(rows) == 1)
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for j, cell := range row {
			if used[j] {
				line.WriteString(cell + strings.Repeat(" ", widths[j]-width(cell)+3))
			}
		}
		p.line("%s", strings.TrimRight(line.String(), " "))
	}
}

// width counts the characters that take up a column.
func width(text string) int {
	n := 0
	for _, r := range text {
		if !unicode.In(r, unicode.Mn, unicode.Cf) {
			n++
		}
	}
	return n
}

// report prints problems, and also as JSON if that was asked for.
func (c *call) report(problems engine.InputError) {
	for i, p := range problems {
		if i > 0 {
			c.log.line("")
		}
		c.printProblem(c.log, p)
	}
	if c.on("json") {
		c.out.json(map[string]any{"problems": problems})
	}
}

// printProblem prints a problem as a compiler would.
func (c *call) printProblem(to *printer, p engine.Problem) {
	place := "ergolab"
	switch head, name, _ := strings.Cut(p.Setting, "."); {
	case c.has(head):
		place = strings.TrimSpace("--" + head + " " + name)
	case p.Setting != "" && p.Setting != "model":
		place = p.Setting
	case p.Line > 0 && p.Column == 0:
		place = fmt.Sprintf("%s:%d", c.source, p.Line)
	case p.Line > 0:
		place = fmt.Sprintf("%s:%d:%d", c.source, p.Line, p.Column)
	}
	to.line("%s: %s", place, p.Message)
	if p.Source != "" && p.Column > 0 {
		source, marks := underline(p)
		to.line("%5d | %s\n      | %s", p.Line, source, marks)
	}
	if p.Remedy != "" {
		to.line("  %s", strings.ReplaceAll(p.Remedy, "\n", "\n  "))
	}
}

// underline returns the stretch of a problem's line around its place, and carets to go below.
func underline(p engine.Problem) (source, marks string) {
	const margin = 60
	line := []rune(p.Source)
	from := min(p.Column-1, len(line))
	to := min(from+min(max(p.To-p.From, 0), margin), len(line))
	before, after := string(line[:from]), string(line[to:])
	if from > margin {
		before = "…" + string(line[from-margin:from])
	}
	if len(line) > to+margin {
		after = string(line[to:to+margin]) + "…"
	}
	place := string(line[from:to])
	return before + place + after, strings.Repeat(" ", width(before)) + strings.Repeat("^", max(width(place), 1))
}
