package lesson

import (
	"cmp"
	"errors"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"ergolab/internal/number"
)

// usualTolerance passes any answer that is right to three figures, and most that are right to two.
const usualTolerance = "2%"

// question writes a question, with a field if its answer is a number.
func (p *passage) question(f fence, _ ast.Node) template.HTML {
	for _, o := range f.options {
		p.choose(o.line, "option", o.key, []string{"answer", "tolerance"})
	}
	rule := slices.IndexFunc(f.body, func(line string) bool { return strings.TrimSpace(line) == "---" })
	asked, explained := f.body, []string(nil)
	if rule >= 0 {
		asked, explained = f.body[:rule], f.body[rule+1:]
	}
	if len(asked) == 0 {
		p.fault(f.line, "This question asks nothing.", "Write it below the options, and any explanation after a line of ---.")
	}
	parts := map[string]any{
		"Asked":     parse(p.builder, p.document, strings.Join(asked, ""), f.bodyLine).render(),
		"Explained": parse(p.builder, p.document, strings.Join(explained, ""), f.bodyLine+rule+1).render(),
	}
	answer, tolerance := f.option("answer"), f.option("tolerance")
	switch {
	case answer.line > 0:
		value := p.number(answer)
		parts["Written"], parts["Answer"] = answer.value, number.Format(value)
		parts["Within"] = number.Format(p.margin(value, option{value: cmp.Or(tolerance.value, usualTolerance), line: cmp.Or(tolerance.line, answer.line)}))
	case tolerance.line > 0:
		p.fault(tolerance.line, "This question has a tolerance but no answer.", "Add one, as in: #| answer: 0.5")
	}
	return fill("question", parts)
}

// margin returns how far from the answer a reader may be.
func (p *passage) margin(answer float64, tolerance option) float64 {
	margin, relative := p.number(tolerance), strings.HasSuffix(tolerance.value, "%")
	switch {
	case margin < 0:
		p.fault(tolerance.line, "A tolerance cannot be negative.", "Write a share of the answer, such as 5%, or a distance, such as 0.1.")
	case relative && answer == 0:
		p.fault(tolerance.line, "No share of an answer of 0 leaves any room.", "Give a distance, as in: #| tolerance: 0.01")
	case relative:
		margin *= math.Abs(answer)
	}
	return margin
}

// number reads an option's value. After a fault it returns 1, which leads to no other.
func (p *passage) number(o option) float64 {
	value, err := number.Parse(o.value)
	var bad *number.Error
	if errors.As(err, &bad) {
		p.fault(o.line, bad.Message, bad.Remedy)
		return 1
	}
	return value
}
