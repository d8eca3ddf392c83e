// Package diag is the one form in which bad input is reported: a place, a cause and
// a remedy. The terminal and the editor draw the same record.
package diag

import (
	"fmt"
	"strings"
)

// Span is a place in a model's text. The zero Span means no place.
type Span struct {
	Line   int `json:"line,omitempty"`   // from 1
	Column int `json:"column,omitempty"` // from 1, in characters
	From   int `json:"from"`             // offsets into the text in UTF-16 units, as editors count
	To     int `json:"to"`
}

// Fix is an edit that would mend a problem: Text replaces the range From to To.
type Fix struct {
	Label string `json:"label"`
	From  int    `json:"from"`
	To    int    `json:"to"`
	Text  string `json:"text"`
}

// Problem is one fault in the input.
type Problem struct {
	Span
	Code    string `json:"code"`
	Setting string `json:"setting,omitempty"` // the setting at fault, if the model text is not
	Message string `json:"message"`           // the cause
	Remedy  string `json:"remedy"`
	Source  string `json:"source,omitempty"` // the line of text that Span points into
	Fixes   []Fix  `json:"fixes,omitempty"`
}

// Problems is an error made of one or more problems.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		place := ""
		if p.Setting != "" {
			place = p.Setting + ": "
		} else if p.Line > 0 {
			place = fmt.Sprintf("line %d, column %d: ", p.Line, p.Column)
		}
		lines[i] = strings.TrimSpace(place + p.Message + " " + p.Remedy)
	}
	return strings.Join(lines, "\n")
}
