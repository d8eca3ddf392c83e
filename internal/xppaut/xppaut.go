// Package xppaut translates an XPPAUT .ode file to model text, and knows nothing of what
// happens to the text afterwards. docs/xppaut.md lists what is read and what is refused.
//
// The lines are read into statements, and each name is entered in a table, with every member
// of an array on its own, since to XPPAUT x[j] is only a way to spell x0, x1 and so on. The
// equations, events and observables are then written, and they draw in the definitions that
// they use. A line of an array stays one line wherever its names run through whole families,
// and is written out member by member elsewhere. What no statement needs stays as a comment.
//
// The package is part of the browser's core, so it does without regexp.
package xppaut

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"ergolab/internal/diag"
)

// These limits are the model language's, which docs/language.md lists.
const (
	maxText        = 500_000 // bytes, before and after
	maxName        = 100     // characters
	maxNesting     = 40      // brackets and signs inside one another
	maxArguments   = 32      // of one function
	maxStates      = 10_000
	maxObservables = 100
	maxRange       = 100_000   // values of one index, and names in one file
	maxWork        = 2_000_000 // steps of expansion
	maxProblems    = 20
)

const (
	// maxLine is four times what XPPAUT itself reads.
	maxLine = 4096
	// maxDepth bounds the recursion through a line's terms and the definitions below them.
	maxDepth = maxLine / 2
)

// Translation is a model in Ergolab's language.
type Translation struct {
	Text string `json:"text"`
	// Notes say what the reader should know before trusting a run. They also head the text.
	Notes []string `json:"notes"`
}

// Translate reads the text of an .ode file, whose lines end in "\n". The title may be empty.
// Its error is a diag.Problems, whose places are in the file.
func Translate(title, text string) (Translation, error) {
	t := &translator{symbols: map[string]*symbol{}, options: defaultOptions(), noted: map[string]bool{}}
	var out Translation
	for _, stage := range []func(){
		func() { t.read(text) },
		t.declare,
		t.writeAll,
		func() { out = t.assemble(title) },
	} {
		if !t.attempt(line{}, stage) || t.hopeless {
			break
		}
	}
	if t.problems != nil {
		slices.SortStableFunc(t.problems, func(a, b diag.Problem) int { return cmp.Compare(a.Line, b.Line) })
		return Translation{}, t.problems
	}
	return out, nil
}

// line is a line of the file, with those that continue it.
type line struct {
	number int // from 1
	from   int // its offset in UTF-16 units, as editors count
	text   string
}

type translator struct {
	statements []*statement
	options    options

	symbols  map[string]*symbol // by lower-case name
	stored   map[kind][]*symbol // in XPPAUT's order, along which shift counts
	families map[string]*family // by lower-case stem
	names    speller
	// loop and inner are our names for XPPAUT's j and i'.
	loop, inner string
	// step is the parameter that holds XPPAUT's dt, once normal or ran needs it.
	step string

	wanted      []*statement // definitions that are used and not yet written
	observed    []string
	observables speller // they have names of their own
	noise       facts   // of all the equations together

	at          line // what a problem is blamed on
	work, depth int
	problems    diag.Problems
	hopeless    bool // more problems would only follow from the last one
	notes       []string
	noted       map[string]bool
}

// abandoned is the panic with which a statement is given up.
type abandoned struct{}

// attempt does the work of one line, and reports whether it was finished.
func (t *translator) attempt(at line, work func()) (finished bool) {
	if t.hopeless {
		return false
	}
	outer, depth := t.at, t.depth
	defer func() {
		t.at, t.depth = outer, depth
		if thrown := recover(); thrown != nil && thrown != (abandoned{}) {
			panic(thrown)
		}
	}()
	t.at = at
	work()
	return true
}

// report blames the present line, unless it already has a problem.
func (t *translator) report(code, message, remedy string) {
	if slices.ContainsFunc(t.problems, func(p diag.Problem) bool { return p.Line == t.at.number }) {
		return
	}
	p := diag.Problem{Code: code, Message: message, Remedy: remedy}
	if t.at.number > 0 {
		p.Line, p.Column, p.Source = t.at.number, 1, t.at.text
		p.From, p.To = t.at.from, t.at.from+units(t.at.text)
	}
	t.problems = append(t.problems, p)
	t.hopeless = t.hopeless || len(t.problems) == maxProblems
}

// fail reports a mistake in the file.
func (t *translator) fail(message, remedy string) {
	t.report("xppaut-syntax", message, remedy)
	panic(abandoned{})
}

// refuse reports sound XPPAUT that has no translation.
func (t *translator) refuse(feature, remedy string) {
	t.report("xppaut-feature", "This line has "+feature+", which cannot be translated.", remedy)
	panic(abandoned{})
}

func (t *translator) exceed(limit int, of string) {
	t.report("limit", fmt.Sprintf("The file passes the limit of %d %s.", limit, of), "Make the model smaller.")
	t.hopeless = true
	panic(abandoned{})
}

func (t *translator) charge(steps int) {
	if t.work += steps; t.work > maxWork {
		t.exceed(maxWork, "steps of expansion")
	}
}

// descend counts a level of recursion, until the function that it returns is called.
func (t *translator) descend() (ascend func()) {
	t.charge(1)
	if t.depth++; t.depth > maxDepth {
		t.exceed(maxDepth, "terms and definitions that wait for one another")
	}
	return func() { t.depth-- }
}

// note tells the reader of the first line that has a given kind of surprise.
func (t *translator) note(topic, text string) {
	if !t.noted[topic] {
		t.noted[topic] = true
		t.notes = append(t.notes, fmt.Sprintf("Line %d: %s", t.at.number, text))
	}
}

func units(text string) int { return len(utf16.Encode([]rune(text))) }

// quote shows a piece of the file in a message, briefly.
func quote(text string) string {
	if short := []rune(text); len(short) > 40 {
		text = string(short[:40]) + "…"
	}
	return "`" + strings.TrimSpace(text) + "`"
}
