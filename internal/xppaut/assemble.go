package xppaut

import (
	"slices"
	"strings"
	"unicode"
)

// assemble puts the notes and the statements together, in the order of the file.
func (t *translator) assemble(title string) Translation {
	if t.problems != nil {
		return Translation{}
	}
	keyword, reason := t.calculus()
	notes := []string{reason, t.strengthNote()}
	var head []string
	if keyword != "" {
		head = append(head, keyword)
	}
	if t.step != "" {
		head = append(head, t.step+" = "+numberTerm(t.options.dt).text)
		notes = append(notes, "normal and ran are drawn at every step and not scaled, so their strength as white noise depends on XPPAUT's dt. That is the parameter "+t.step+".")
	}
	if slices.ContainsFunc(t.statements, func(s *statement) bool { return s.draws != nil && s.output != nil }) {
		notes = append(notes, "Random tables and starting values were drawn once, and all chains share them.")
	}
	if renamed := t.names.renamed; renamed != nil {
		notes = append(notes, "Some names mean something else here, so "+strings.Join(renamed[:min(len(renamed), maxProblems)], ", ")+".")
	}
	notes = slices.DeleteFunc(slices.Concat(notes, t.notes, []string{t.runNote()}), func(note string) bool { return note == "" })

	var lines []string
	if title = strings.Join(strings.FieldsFunc(title, func(r rune) bool { return r == '#' || !unicode.IsGraphic(r) || r == ' ' }), " "); title != "" {
		lines = append(lines, "title "+title)
	}
	lines = append(lines, "# Translated from XPPAUT.")
	for _, note := range notes {
		lines = append(lines, wrap(note)...)
	}
	lines = slices.Concat(lines, head, []string{""}, t.body(), []string{""}, t.folds(), t.observeStates())
	lines = slices.CompactFunc(lines, func(a, b string) bool { return a == "" && b == "" })
	text := strings.TrimSpace(strings.Join(lines, "\n")) + "\n"
	if t.at = (line{}); len(text) > maxText {
		t.exceed(maxText, "bytes once it is translated")
	}
	return Translation{text, notes}
}

// body returns the statements' lines. The items of a list share one, as they did in the file.
func (t *translator) body() (lines []string) {
	open := 0 // the number of the file's line whose list the last line holds
	for i, s := range t.statements {
		output := s.output
		if s.setsStart() {
			output = t.initialLines(s)
		}
		listed := (s.kind == parameter || s.kind == start) && !s.block.isArray
		switch {
		case output != nil:
		case listed:
			output = []string{"# unused: " + s.name.text + "=" + printer{translator: t, places: []place{{statement: s}}}.print(s.body).text}
		case i == 0 || t.statements[i-1].number != s.number:
			output = []string{"# unused: " + strings.TrimSpace(strings.TrimSuffix(s.text, strings.TrimSpace(s.comment)))}
		default:
			continue
		}
		listed = listed && s.output != nil
		if listed && open == s.number {
			lines[len(lines)-1] += ", " + output[0]
		} else {
			lines = append(lines, output...)
		}
		if open = 0; listed {
			open = s.number
		}
		lines[len(lines)-1] += s.comment
	}
	return lines
}

// wrap writes a note as comment lines that fit the page's editor.
func wrap(note string) (lines []string) {
	const width = 76
	line := "# -"
	for _, word := range strings.Fields(note) {
		if len(line)+len(word) >= width {
			lines, line = append(lines, line), "#  "
		}
		line += " " + word
	}
	return append(lines, line)
}
