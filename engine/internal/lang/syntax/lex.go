package syntax

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	numberToken
	markToken // an operator, a bracket or a reserved word
	badToken  // reported already
)

type token struct {
	Range
	text      string
	kind      tokenKind
	spaced    bool // a space comes before it
	qualified bool // it came after np. or the like, so it is the built-in of that name
}

func (t token) is(marks ...string) bool { return t.kind == markToken && slices.Contains(marks, t.text) }

// depth is 1 for a bracket that opens, and −1 for one that closes.
func (t token) depth() int {
	switch t.text {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

var (
	reservedWords = []string{"for", "in", "if", "then", "else", "and", "or", "not"}
	libraries     = []string{"np", "numpy", "jnp", "math", "Math", "torch", "scipy", "special", "sp", "sympy", "Base", "random"}

	// longMarks gives the meaning of the operators of several characters, longest first.
	longMarks = [][2]string{
		{"<-->", "⇌"}, {"<->", "⇌"}, {"<=>", "⇌"}, {"-->", "→"}, {"->", "→"},
		{"...", "…"}, {".**", ".^"}, {"**", "^"}, {"..", "…"}, {".*", ".*"}, {"./", "./"}, {".^", ".^"},
		{".+", "+"}, {".-", "-"}, {".(", "("}, {".'", "⊤"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="},
		{":=", "="}, {"||", "‖"},
	}
)

const shortMarks = "+-*/^=<>()[]{},;:'_|‖√∘∑⊤….→⇌←∅¯\n" + string(fraction)

// lexer cuts one line into tokens.
type lexer struct {
	source    *Source
	chars     []char
	at        int
	spaced    bool
	tokens    []token
	commentAt int // where a % or // starts a comment, in the source
}

// lex returns the tokens of each line of a part of the source, and the titles among them.
func (s *Source) lex(at Range) (lines []line, titles []Range) {
	var latex latexState
	for from := at.From; from < at.To && !s.Full(); {
		text := s.text[from:at.To]
		next := at.To
		if end := strings.IndexFunc(text, isLineEnd); end >= 0 {
			_, size := utf8.DecodeRuneInString(text[end:])
			text, next = text[:end], from+end+size
		}
		if title, found := titleOf(text); found {
			titles = append(titles, Range{from + title.From, from + title.To})
		} else {
			code, _, _ := strings.Cut(text, "#")
			l := &lexer{source: s, chars: fold(code, from, &latex), spaced: true}
			if l.run(); len(l.tokens) > 0 {
				lines = append(lines, line{from, l.tokens})
				if latex.newer > from && (l.commentAt == 0 || latex.newer <= l.commentAt) {
					s.extend()
				}
			}
		}
		from = next
	}
	return lines, titles
}

// titleOf finds the title in a title line. A # starts a comment there only if it stands alone.
func titleOf(text string) (at Range, found bool) {
	blank := func(r rune) bool { return unicode.IsSpace(r) || isInvisible(r) }
	rest := strings.TrimLeftFunc(text, blank)
	const keyword = "title"
	if len(rest) < len(keyword) || !strings.EqualFold(rest[:len(keyword)], keyword) {
		return Range{}, false
	}
	title := strings.TrimLeftFunc(rest[len(keyword):], func(r rune) bool { return blank(r) || r == ':' || r == '=' })
	if title != "" && len(title) == len(rest)-len(keyword) {
		return Range{}, false
	}
	from := len(text) - len(title)
	if comment := strings.Index(" "+title+" ", " # "); comment >= 0 {
		title = title[:comment]
	}
	return Range{from, from + len(strings.TrimRightFunc(title, blank))}, true
}

func (l *lexer) peek(ahead int) rune {
	if l.at+ahead >= len(l.chars) {
		return 0
	}
	return l.chars[l.at+ahead].r
}

func (l *lexer) sees(text string) bool {
	for i, r := range text {
		if l.peek(i) != r {
			return false
		}
	}
	return true
}

func (l *lexer) skip(while func(rune) bool) {
	for l.at < len(l.chars) && while(l.peek(0)) {
		l.at++
	}
}

func (l *lexer) since(from int) string {
	var text strings.Builder
	for _, c := range l.chars[from:l.at] {
		text.WriteRune(c.r)
	}
	return text.String()
}

// emit adds the token that began at the character from.
func (l *lexer) emit(kind tokenKind, text string, from int) *token {
	at := l.chars[from].Through(l.chars[l.at-1].Range)
	l.tokens = append(l.tokens, token{Range: at, text: text, kind: kind, spaced: l.spaced})
	if l.source.tokens == MaxTokens {
		l.source.Report(at, "limit", "The model has more than the limit of "+Count(MaxTokens)+" names, numbers and operators.", useFamilies)
	}
	l.source.tokens++
	l.spaced = false
	return &l.tokens[len(l.tokens)-1]
}

func (l *lexer) run() {
	for l.at < len(l.chars) && !l.source.Full() {
		switch r := l.peek(0); {
		case r == ' ' || r == boundary:
			l.spaced = l.spaced || r == ' '
			l.at++
		case isDigit(r) || r == '.' && isDigit(l.peek(1)):
			l.number()
		case unicode.IsLetter(r):
			l.name()
		case r == '%' || l.sees("//"):
			l.foreignComment()
		default:
			l.mark()
		}
	}
}

func (l *lexer) number() {
	from := l.at
	l.skip(isDigit)
	// The dot of 1..N and of 2.*x belongs to the operator.
	if l.peek(0) == '.' && !strings.ContainsRune(".*/^", l.peek(1)) {
		l.at++
		l.skip(isDigit)
	}
	if e, sign := l.peek(0), l.peek(1); e == 'e' || e == 'E' {
		if isDigit(sign) || (sign == '+' || sign == '-') && isDigit(l.peek(2)) {
			l.at += 2
			l.skip(isDigit)
		}
	}
	l.emit(numberToken, l.since(from), from)
}

func (l *lexer) name() {
	from, qualified := l.at, false
	text := l.word()
	for l.peek(0) == '.' && isLatin(l.peek(1)) && slices.Contains(libraries, text) {
		l.at++
		text, qualified = l.word(), true
	}
	switch {
	case utf8.RuneCountInString(text) > MaxName:
		l.skip(func(r rune) bool { return isWordPart(r) || strings.ContainsRune("_{}", r) })
		l.source.Report(l.emit(badToken, text, from).Range, "limit",
			fmt.Sprintf("This name is longer than the limit of %d characters.", MaxName), "Shorten it.")
	case slices.Contains(reservedWords, text):
		l.emit(markToken, text, from)
	default:
		l.emit(nameToken, text, from).qualified = qualified
	}
}

// word reads a name with its subscripts. A subscript in braces that is an expression, as
// in x_{i+1}, is an index, and is left for the parser.
func (l *lexer) word() string {
	from := l.at
	l.skip(func(r rune) bool { return isWordPart(r) || r == '_' && isWordPart(l.peek(1)) })
	text := l.since(from)
	for l.sees("_{") && len(text) <= utf8.UTFMax*MaxName {
		open := l.at
		l.at += 2
		l.skip(func(r rune) bool { return isWordPart(r) || r == ',' || r == ' ' || r == boundary })
		subscript := strings.ReplaceAll(strings.ReplaceAll(l.since(open+2), " ", ""), string(boundary), "")
		subscript, timed := strings.CutSuffix(subscript, ",t")
		if l.peek(0) != '}' || subscript == "" || strings.Contains(subscript, ",") {
			l.at = open
			break
		}
		l.at++
		if text += "_" + subscript; timed {
			text += "_t"
		}
	}
	return text
}

// foreignComment reads % or //. Each starts a comment in one language and divides in another,
// so it is a comment only where no division could stand.
func (l *lexer) foreignComment() {
	from := l.at
	l.commentAt = l.chars[from].From
	if n := len(l.tokens); n > 0 && !l.tokens[n-1].is(";", ",", "\n") {
		l.skip(func(r rune) bool { return r == l.chars[from].r })
		at := l.emit(badToken, "", from).Range
		meaning := "mod(a, b) for a remainder"
		if l.chars[from].r == '/' {
			meaning = "floor(a/b) for a whole quotient"
		}
		l.source.Report(at, "ambiguous", l.source.Quote(at)+" could start a comment, or divide.",
			"Write # for a comment, or "+meaning+".", l.source.Replace(at, "#"))
	}
	l.at = len(l.chars)
}

func (l *lexer) mark() {
	from := l.at
	if l.sees(".T") && !isWordPart(l.peek(2)) {
		l.at += 2
		l.emit(markToken, "⊤", from)
		return
	}
	for _, long := range longMarks {
		if l.peek(0) == rune(long[0][0]) && l.sees(long[0]) {
			l.at += len(long[0])
			l.emit(markToken, long[1], from)
			return
		}
	}
	r := l.peek(0)
	l.at++
	switch {
	case strings.ContainsRune(shortMarks, r), r == '~' && len(l.tokens) > 0 && endsValue(l.tokens[len(l.tokens)-1]):
		l.emit(markToken, string(r), from)
	case r == '\\' && strings.Trim(string([]rune{l.peek(0), l.peek(1)}), " \x00") == "":
		l.emit(markToken, "…", from) // continues the line
	default:
		l.stray(r, from)
	}
}

func endsValue(t token) bool { return t.kind == nameToken || t.kind == numberToken || t.depth() < 0 }

func (l *lexer) stray(r rune, from int) {
	message, remedy := fmt.Sprintf("The character %q has no meaning in a model.", r), "Remove it, or put # before a comment."
	l.skip(func(next rune) bool { return next == r })
	switch r {
	case '\\':
		l.skip(isLatin)
		message = "The LaTeX command " + Quote(l.since(from)) + " is not one that a model can use."
		remedy = "Write it in plain notation. For a linear solve, write M^-1 p."
	case '∂', '∇':
		remedy = "Write a derivative as diff(U, x), which is the gradient if x is a vector."
	case '&', '!':
		remedy = "Join conditions with `and`, `or` and `not`."
	case '?':
		remedy = "Write a choice as if(condition, a, b). If this stands for a symbol that was lost in copying, type the symbol again."
	case '〖', '〗':
		remedy = "It is a bracket that Word does not show. Write a round bracket if it groups something, and otherwise remove it."
	case '°':
		remedy = "Angles are in radians. For Stratonovich noise, write ∘ dW or add the line `stratonovich`."
	case utf8.RuneError:
		message, remedy = "A character was lost here when the text was saved or copied.", "Type it again, and save the file as UTF-8."
	}
	l.source.Report(l.emit(badToken, "", from).Range, "character", message, remedy)
}
