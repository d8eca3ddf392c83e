package lesson

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"ergolab/internal/suggest"
)

// fence is a fenced block: its options, and the lines that follow them.
type fence struct {
	line     int // of the opening backticks
	options  []option
	body     []string
	bodyLine int
}

// option is a line "#| key: value". The model language reads it as a comment.
type option struct {
	key, value string
	line       int
}

const optionMark = "#|"

// fence writes a lab, a question, or code that is only shown.
func (p *passage) fence(node ast.Node) template.HTML {
	block, _ := node.(*ast.FencedCodeBlock)
	content, language := string(block.Lines().Value(p.source)), string(block.Language(p.source))
	write, live := map[string]func(fence, ast.Node) template.HTML{"sde": p.lab, "question": p.question}[language]
	switch {
	case live && len(strings.Fields(string(block.Info.Value(p.source)))) > 1:
		p.fault(p.lineOf(node), "Nothing may follow "+language+" on this line.", "Put each option on a line of its own below, as in: #| key: value")
	case live:
		return write(p.split(content, p.lineOf(node)), node)
	case language != "" && suggest.Closest(strings.Trim(language, "{}."), []string{"sde", "question"}) != "" && strings.Contains(content, optionMark):
		p.fault(p.lineOf(node), fmt.Sprintf("A block of %q is only shown, but this one has options.", language), "Mark it sde for a lab, or question.")
	}
	return `<pre tabindex="0"><code>` + escape(content) + "</code></pre>\n"
}

func (p *passage) split(content string, line int) fence {
	f := fence{line: line, bodyLine: line + 1}
	for text := range strings.Lines(content) {
		line++
		rest, isOption := strings.CutPrefix(strings.TrimSpace(text), optionMark)
		key, value, _ := strings.Cut(rest, ":")
		o := option{strings.TrimSpace(key), strings.TrimSpace(value), line}
		switch {
		case !isOption && (f.body != nil || strings.TrimSpace(text) != ""):
			f.body = append(f.body, text)
			continue
		case !isOption:
		case f.body != nil:
			p.fault(line, "This option comes after the block's text.", "Move it to the top of the block.")
		case o.key == "" || o.value == "" || strings.Contains(o.key, "="):
			p.fault(line, "This option is not a key and a value.", "Write it with a colon, as in: #| seed: 7")
		case f.option(o.key).line > 0:
			p.fault(line, fmt.Sprintf("The option %q is given twice.", o.key), "Keep the one you mean.")
		default:
			f.options = append(f.options, o)
		}
		if f.body == nil {
			f.bodyLine = line + 1
		}
	}
	return f
}

// option returns the option with a key, or the zero option.
func (f fence) option(key string) option {
	if at := slices.IndexFunc(f.options, func(o option) bool { return o.key == key }); at >= 0 {
		return f.options[at]
	}
	return option{}
}

// choose reports a word that is none of the choices.
func (p *passage) choose(line int, what, word string, choices []string) {
	if slices.Contains(choices, word) {
		return
	}
	remedy := "The choices are " + strings.Join(choices, ", ") + "."
	if near := suggest.Closest(word, choices); near != "" {
		remedy = "Did you mean " + near + "?"
	}
	p.fault(line, fmt.Sprintf("There is no %s %q.", what, word), remedy)
}
