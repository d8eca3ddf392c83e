package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"ergolab/internal/diag"
)

// Range is a place in a Source, in bytes. The zero Range means no place.
type Range struct{ From, To int }

// Through returns the range from the start of r to the end of last.
func (r Range) Through(last Range) Range { return Range{r.From, max(r.To, last.To)} }

// Override is an expression, given as a setting, that replaces the line with that keyword.
type Override struct {
	Role Role
	Text string
}

// part is the model's text, or that of an override.
type part struct {
	Range
	role Role
}

// position is a place as people and editors count it. Lines and columns start at 0.
type position struct{ offset, line, column, unit, lineStart int }

const (
	maxProblems   = 20
	markSpacing   = 64
	longestQuote  = 60
	longestSource = 2000
)

// Source is the text of a model followed by those of its overrides, and the problems
// that have been found in them.
type Source struct {
	// Language is the first version of the language that has all that has been read so far.
	Language int

	text     string
	parts    []part
	marks    []position // one every markSpacing bytes, so that finding a place is quick
	tokens   int        // read so far
	problems diag.Problems
}

func newSource(text string, overrides []Override) *Source {
	s := &Source{Language: 1, text: text, parts: []part{{Range: Range{0, len(text)}}}}
	for _, o := range overrides {
		from := len(s.text) + 1
		s.text += "\n" + o.Text
		s.parts = append(s.parts, part{Range{from, len(s.text)}, o.Role})
	}
	return s
}

// extend records that the text has something which version 1 of the language refused. Every later
// form is one of those, so a text that version 1 accepted still means what it meant.
func (s *Source) extend() { s.Language = 2 }

func isLineEnd(r rune) bool {
	return r == '\n' || r == '\r' || r == '\v' || r == '\u0085' || r == '\u2028' || r == '\u2029'
}

func (s *Source) advance(p position, offset int) position {
	for p.offset < offset {
		r, size := utf8.DecodeRuneInString(s.text[p.offset:])
		p.offset += size
		p.unit += utf16.RuneLen(r)
		p.column++
		if isLineEnd(r) && (r != '\r' || !strings.HasPrefix(s.text[p.offset:], "\n")) {
			p.line, p.column, p.lineStart = p.line+1, 0, p.offset
		}
	}
	return p
}

func (s *Source) locate(offset int) position {
	if s.marks == nil {
		s.marks = []position{{}}
	}
	for len(s.marks) <= offset/markSpacing {
		s.marks = append(s.marks, s.advance(s.marks[len(s.marks)-1], len(s.marks)*markSpacing))
	}
	return s.advance(s.marks[offset/markSpacing], offset)
}

func (s *Source) partAt(at Range) part {
	i := len(s.parts) - 1
	for at.From < s.parts[i].From {
		i--
	}
	return s.parts[i]
}

// Setting returns the setting whose text a range lies in, or "" for the model's own text.
func (s *Source) Setting(at Range) string { return string(s.partAt(at).role) }

// Span converts a range to lines, columns and editors' offsets, within its own text.
func (s *Source) Span(at Range) diag.Span {
	if at == (Range{}) {
		return diag.Span{}
	}
	origin, from, to := s.locate(s.partAt(at).From), s.locate(at.From), s.locate(at.To)
	return diag.Span{
		Line: from.line - origin.line + 1, Column: from.column + 1,
		From: from.unit - origin.unit, To: to.unit - origin.unit,
	}
}

// Line returns the number of the line on which a range starts.
func (s *Source) Line(at Range) int { return s.Span(at).Line }

// Text returns the text of a range.
func (s *Source) Text(at Range) string { return s.text[at.From:at.To] }

// Quote returns the text of a range as a message shows it.
func (s *Source) Quote(at Range) string { return Quote(s.Text(at)) }

// Quote marks text as the user's in a message, on one line and clipped if it is long.
func Quote(text string) string {
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > longestQuote {
		runes = slices.Concat(runes[:longestQuote/2], []rune("…"), runes[len(runes)-longestQuote/2:])
	}
	return "`" + string(runes) + "`"
}

// Replace returns the fix that puts text in place of a range.
func (s *Source) Replace(at Range, text string) diag.Fix {
	span := s.Span(at)
	return diag.Fix{Label: "Write " + strings.Trim(Quote(text), "`"), From: span.From, To: span.To, Text: text}
}

// Report records a problem in the text.
func (s *Source) Report(at Range, code, message, remedy string, fixes ...diag.Fix) {
	if !s.Full() {
		s.add(s.Problem(at, code, message, remedy, fixes...))
	}
}

// AppendLine returns the fix that adds a line at the end of the model.
func (s *Source) AppendLine(label, line string) diag.Fix {
	end := s.parts[0].To
	if last, _ := utf8.DecodeLastRuneInString(s.text[:end]); !isLineEnd(last) {
		line = "\n" + line
	}
	at := s.locate(end).unit
	return diag.Fix{Label: label, From: at, To: at, Text: line + "\n"}
}

// Problem describes a place in the text, and records nothing.
func (s *Source) Problem(at Range, code, message, remedy string, fixes ...diag.Fix) diag.Problem {
	p := diag.Problem{Span: s.Span(at), Code: code, Setting: s.Setting(at), Message: message, Remedy: remedy, Fixes: fixes}
	if p.Line > 0 {
		line := s.text[s.locate(at.From).lineStart:]
		if end := strings.IndexFunc(line, isLineEnd); end >= 0 {
			line = line[:end]
		}
		if len(line) <= longestSource {
			p.Source = line
		}
	}
	return p
}

// ReportSetting records a problem that has no place in any text.
func (s *Source) ReportSetting(setting, code, message, remedy string) {
	s.add(diag.Problem{Code: code, Setting: setting, Message: message, Remedy: remedy})
}

func (s *Source) add(p diag.Problem) {
	repeated := slices.ContainsFunc(s.problems, func(q diag.Problem) bool {
		return q.Span == p.Span && q.Code == p.Code && q.Setting == p.Setting && (p.Line > 0 || q.Message == p.Message)
	})
	if !repeated && !s.Full() {
		s.problems = append(s.problems, p)
	}
}

// Full reports whether there are so many problems, or so many tokens, that reading should stop.
func (s *Source) Full() bool { return len(s.problems) >= maxProblems || s.tokens > MaxTokens }

// Failed reports whether there is any problem.
func (s *Source) Failed() bool { return len(s.problems) > 0 }

// Err returns the problems in the order of the text, or nil if there are none.
func (s *Source) Err() error {
	if !s.Failed() {
		return nil
	}
	slices.SortStableFunc(s.problems, func(a, b diag.Problem) int {
		return cmp.Or(cmp.Compare(a.Setting, b.Setting), cmp.Compare(a.From, b.From))
	})
	return s.problems
}

// abandoned is the panic that ends work on one statement, once its fault is reported.
type abandoned struct{}

// Abandon ends the innermost Attempt.
func Abandon() { panic(abandoned{}) }

// Fail reports a problem and ends the innermost Attempt.
func (s *Source) Fail(at Range, code, message, remedy string, fixes ...diag.Fix) {
	s.Report(at, code, message, remedy, fixes...)
	Abandon()
}

// Attempt runs work, and reports whether it finished without being abandoned.
func Attempt(work func()) (finished bool) {
	defer func() {
		if r := recover(); r != nil && r != (abandoned{}) {
			panic(r)
		}
	}()
	work()
	return true
}

// Count writes a whole number with its thousands marked, for the messages that name a limit.
func Count(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}
