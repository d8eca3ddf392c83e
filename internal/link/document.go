// Package link writes an experiment, with its comparison or sweep and its view, as a link or a
// file, and reads it back. docs/links.md gives both formats.
//
// A link is a list of key=value pairs. One that Encode made starts with its version and
// finishes with the word "end", so that a cut anywhere is noticed while any value can still
// be edited by hand, which a checksum would forbid. What an old version meant by a built-in
// name, by "auto" or by a missing key is kept in history.json.
//
// The package is part of the browser's core, so it does without regexp and net/url.
package link

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"ergolab/engine"
	"ergolab/internal/number"
	"ergolab/internal/settings"
)

// Document is all that a link or an experiment file holds.
type Document struct {
	Experiment engine.Experiment `json:"experiment"`
	// Compare, if it is not empty, lists the runs to overlay. The first is the main one.
	Compare []Variant `json:"compare,omitempty"`
	// Sweep, in a document with no comparison, runs the experiment at many values of a parameter.
	Sweep *Sweep `json:"sweep,omitempty"`
	// View belongs to the page, and never changes a result.
	View map[string]string `json:"view,omitempty"`
}

// Variant is one run of a comparison. Its fields that are not zero override the document's
// experiment; maps do so name by name.
type Variant struct {
	Label string `json:"label,omitempty"`
	engine.Experiment
	// firstLabel is the label that the run had before its scheme was renamed. Scripts find runs by it.
	firstLabel string
}

// MarshalJSON leaves out an empty model, which would otherwise look like an override.
func (v Variant) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Label string `json:"label,omitempty"`
		Model string `json:"model,omitempty"`
		engine.Experiment
	}{v.Label, v.Model, v.Experiment})
}

// Runs returns the document's experiments in full. In a comparison each has a label: its
// own, or else the settings that it overrides. In a sweep the label is the value, as in T=0.5.
func (d Document) Runs() []Variant {
	if d.Sweep != nil {
		return d.Sweep.runs(d.Experiment)
	}
	return d.compared()
}

// compared is Runs for the document without its sweep.
func (d Document) compared() []Variant {
	if len(d.Compare) == 0 {
		return []Variant{{Experiment: d.Experiment}}
	}
	runs := make([]Variant, len(d.Compare))
	for i, v := range d.Compare {
		runs[i] = Variant{Label: cmp.Or(v.Label, v.firstLabel), Experiment: settings.Override(d.Experiment, v.Experiment)}
		if runs[i].Label != "" {
			continue
		}
		if !isName(v.Model) {
			v.Model = ""
		}
		var words []string
		for _, p := range settings.Pairs(v.Experiment) {
			words = append(words, p.Key+"="+p.Value)
		}
		if runs[i].Label = strings.Join(words, ", "); len(words) == 0 {
			runs[i].Label = fmt.Sprintf("run %d", i+1)
		}
	}
	return runs
}

// Limits on what is read and written.
const (
	MaxSize = 4 << 20 // bytes in a link or a file, and in its models once decompressed
	MaxRuns = 32      // in a comparison
)

// The codes of this package's problems.
const (
	codeEmpty   = "link-empty"   // no model is named
	codeDamaged = "link-damaged" // cut short, wrapped or altered
	codeNewer   = "link-newer"
	codeKey     = settings.CodeKey // unknown or repeated
	codeValue   = settings.CodeValue
	codeLimit   = "limit"
)

func problem(code, setting, message, remedy string) engine.InputError {
	return engine.InputError{{Code: code, Setting: setting, Message: message, Remedy: remedy}}
}

func tooLarge(what string) engine.InputError {
	return problem(codeLimit, "", fmt.Sprintf("%s is over the limit of %d MiB.", what, MaxSize>>20),
		"Shorten the model: indexed families keep large systems short.")
}

func tooManyRuns() engine.InputError {
	return problem(codeLimit, "", "A comparison is limited to "+number.Format(MaxRuns)+" runs.", "Split it in two.")
}

func newer(what string, version int) engine.InputError {
	return problem(codeNewer, "", fmt.Sprintf("This %s comes from a newer version of Ergolab (format %d).", what, version),
		"Open it with an up-to-date Ergolab, or on the site where it was made.")
}

// isName tells the name of a built-in model from model text, which always has an equation.
func isName(model string) bool {
	return len(model) <= 64 && strings.Trim(model, "abcdefghijklmnopqrstuvwxyz0123456789-") == ""
}

// quote shows a stranger's text in a message, briefly and with no control characters.
func quote(text string) string {
	if short := []rune(text); len(short) > 40 {
		text = string(short[:40]) + "…"
	}
	return fmt.Sprintf("%q", text)
}
