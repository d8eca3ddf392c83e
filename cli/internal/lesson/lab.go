package lesson

import (
	"bytes"
	"cmp"
	"errors"
	"html/template"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"ergolab/engine"
	"ergolab/internal/link"
)

// lookKeys are the options that say how a lab looks. The others are the keys of a link.
var lookKeys = []string{"panels", "sliders", "controls", "autoplay"}

// lab writes a live figure.
func (p *passage) lab(f fence, node ast.Node) template.HTML {
	caption := p.takeCaption(node)
	before := len(p.faults)
	doc := p.experiment(f)
	if len(p.faults) > before || p.failure != nil {
		return ""
	}
	if err := p.Open(doc); err != nil {
		p.place(f, f.line, err)
		return ""
	}
	model, undescribed := engine.Describe(doc.Runs()[0].Experiment)
	// Encode gives a version in which the link means what it means today.
	address, unwritten := link.Encode(doc)
	p.place(f, f.line, cmp.Or(undescribed, unwritten))

	// A column of prose has no room for the whole lab.
	panels := "trajectory,measure"
	if doc.Sweep != nil {
		panels = "bifurcation,response"
	}
	look := map[string]string{"panels": panels}
	for _, o := range f.options {
		if slices.Contains(lookKeys, o.key) {
			look[o.key] = p.look(o, model)
		}
	}
	return fill("lab", map[string]any{"Link": address, "Look": look, "Model": strings.TrimSpace(doc.Experiment.Model), "Caption": caption})
}

// experiment reads the model and the options that are keys of a link.
func (p *passage) experiment(f fence) (doc link.Document) {
	sources := 0
	if pasted := f.option("link"); pasted.line > 0 {
		var err error
		doc, err = link.Decode(pasted.value)
		p.place(fence{}, pasted.line, err)
		sources++
	}
	for _, o := range f.options {
		if o.key != "link" && !slices.Contains(lookKeys, o.key) {
			p.place(fence{}, o.line, doc.Set(o.key, o.value))
		}
		if o.key == "model" {
			sources++
		}
	}
	if f.body != nil {
		doc.Experiment.Model = strings.TrimRight(strings.Join(f.body, ""), "\n")
		sources++
	}
	switch {
	case sources == 0:
		p.fault(f.line, "This lab has no model.", "Write its equations, or name a built-in one, as in: #| model: lorenz")
	case sources > 1:
		p.fault(f.line, "This lab has more than one model.", "Keep one of the equations, the option model and the option link.")
	}
	return doc
}

// place reports an experiment's problems at their lines of the block, or else at the line given.
func (p *passage) place(f fence, line int, err error) {
	var problems engine.InputError
	if !errors.As(err, &problems) {
		p.failure = cmp.Or(p.failure, err)
	}
	for _, problem := range problems {
		if inModel := cmp.Or(problem.Setting, "model") == "model"; inModel && problem.Line > 0 && f.body != nil {
			problem.Line += f.bodyLine - 1
		} else {
			problem.Line, problem.Column = cmp.Or(f.lineOfSetting(cmp.Or(problem.Setting, "model")), line), 0
		}
		problem.Setting = ""
		p.faults = append(p.faults, Fault{p.document.file, problem})
	}
}

// lineOfSetting finds the option that gives a setting, for all runs or else for one.
func (f fence) lineOfSetting(setting string) int {
	for _, o := range slices.Concat([]option{f.option(setting)}, f.options) {
		if strings.Contains("."+o.key+".", "."+setting+".") {
			return o.line
		}
	}
	return 0
}

// look checks an option of lookKeys, and returns it as an attribute's value.
func (p *passage) look(o option, model engine.Description) string {
	what, choices, words := "value", []string{"true", "false"}, []string{o.value}
	if o.key == "panels" || o.key == "sliders" {
		what, choices, words = "panel", p.Panels, strings.Fields(strings.ReplaceAll(o.value, ",", " "))
	}
	if o.key == "sliders" {
		if what, choices = "parameter", []string{}; len(words) == 1 {
			choices = append(choices, "none")
		}
		for _, parameter := range model.Parameters {
			choices = append(choices, parameter.Name)
		}
	}
	for _, word := range words {
		if choices != nil {
			p.choose(o.line, what, word, choices)
		}
	}
	return strings.Join(words, ",")
}

const captionMark = "Figure:"

// takeCaption removes the paragraph after a lab, if it is a caption, and returns it.
func (p *passage) takeCaption(lab ast.Node) template.HTML {
	next := lab.NextSibling()
	if !ast.IsParagraph(next) || !bytes.HasPrefix(next.Lines().Value(p.source), []byte(captionMark)) {
		return ""
	}
	lab.Parent().RemoveChild(lab.Parent(), next)
	return template.HTML(strings.TrimSpace(strings.TrimPrefix(string(p.children(next)), captionMark)))
}
