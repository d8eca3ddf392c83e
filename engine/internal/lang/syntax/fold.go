package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// char is a character of the plain notation, and the text that it came from.
type char struct {
	r rune
	Range
}

// Characters of the plain notation that nobody types.
const (
	boundary = '\u2063' // ends a name, but unlike a space says nothing about grouping
	fraction = '\u2044' // \frac
	newline  = '\n'
)

// lookalikes gives the plain spelling of the symbols that typeset pages use.
var lookalikes = map[rune]string{
	'−': "-", '–': "-", '—': "-", '‐': "-", '‑': "-", '‒': "-",
	'·': "*", '×': "*", '⋅': "*", '∗': "*", '∙': "*", '•': "*", '@': "*",
	'÷': "/", '∕': "/", '\u2044': "/", '⊙': ".*", '◦': "∘", '○': "∘", 'ˆ': "^",
	'′': "'", '’': "'", '‘': "'", '´': "'", 'ʹ': "'", '″': "''",
	'≤': "<=", '⩽': "<=", '≥': ">=", '⩾': ">=", '≠': "!=", '≔': "=", '≡': "=",
	'∞': " inf ", '∈': " in ", '∧': " and ", '∨': " or ", '¬': " not ",
	'∥': "‖", '∣': "|", '⟨': "\u2063dot(", '⟩': ")", '⋯': "…", 'ᵀ': "⊤",
	'⟶': "→", '↦': "→", '↔': "⇌", '⟷': "⇌", '⇄': "⇌", '⇋': "⇌", '⟵': "←", '∼': "~", '⌀': "∅",
	'½': "(1/2)", '⅓': "(1/3)", '⅔': "(2/3)", '¼': "(1/4)", '¾': "(3/4)",
	'µ': "μ", '\u2126': "Ω", '∆': "Δ", 'ϵ': "ε", 'ϑ': "θ", 'ϰ': "κ", 'ϕ': "φ", 'ϱ': "ρ",
	'ℎ': "h", 'ⅆ': "d", 'ⅇ': "e", 'ℯ': "e", 'ℝ': "R",
	'ẋ': "x'", 'ẏ': "y'", 'ż': "z'", 'ṗ': "p'", 'ṙ': "r'", 'ẇ': "w'", 'Ẋ': "X'", 'ẍ': "x''",
	'\u0307': "'", '\u0308': "''", // dots that combine with the letter before
	'\u0304': "¯", '\u0305': "¯", // and bars
	'$': " ", '\u2061': "\u2063", '\u2062': "\u2063",
}

const (
	superscripts, raised = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣᵏᵗ", "0123456789+-()nixkt"
	subscripts, lowered  = "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789+-aehijklmnoprstuvx"
)

// level returns the plain form of a superscript or subscript, and its mark: ^, _ or 0.
func level(r rune) (plain, mark rune) {
	if r < utf8.RuneSelf {
		return r, 0
	}
	if i := strings.IndexRune(superscripts, r); i >= 0 {
		return rune(raised[utf8.RuneCountInString(superscripts[:i])]), '^'
	}
	if i := strings.IndexRune(subscripts, r); i >= 0 {
		return rune(lowered[utf8.RuneCountInString(subscripts[:i])]), '_'
	}
	return r, 0
}

// lower writes superscripts on the line.
func lower(text string) string {
	return strings.Map(func(r rune) rune {
		plain, _ := level(r)
		return plain
	}, text)
}

// isInvisible reports the characters that take no room: zero-width spaces and joiners,
// marks of direction, the soft hyphen and the byte-order mark.
func isInvisible(r rune) bool {
	return r >= '\u200b' && r <= '\u200f' || r >= '\u202a' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069' ||
		r == '\u2060' || r == '\u00ad' || r == '\ufeff'
}

// unstyled undoes the bold, italic and full-width alphabets that equation editors paste.
func unstyled(r rune) rune {
	switch {
	case r >= '！' && r <= '～':
		return r - '！' + '!'
	case r >= '𝐀' && r <= '𝚣':
		if i := (r - '𝐀') % 52; i >= 26 {
			return 'a' + i - 26
		}
		return 'A' + (r-'𝐀')%52
	case r >= '𝚨' && r <= '𝟉':
		return []rune("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΘΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂εθκφρπ")[(r-'𝚨')%58]
	case r >= '𝟎' && r <= '𝟿':
		return '0' + (r-'𝟎')%10
	}
	return r
}

// folder rewrites one line.
type folder struct {
	line   string
	at     int // in line
	offset int // of line, in the source
	out    []char
	latex  *latexState

	hasCommand bool // the line is LaTeX, where ~ is a space
	baseEnd    int  // where the 〗 stands that wordBase has matched
}

// fold returns a line, which starts at offset, in the plain notation: ASCII operators,
// x^{2} and x_{1} for raised and lowered characters, Greek letters for their commands.
func fold(line string, offset int, latex *latexState) []char {
	if latex == nil {
		latex = &latexState{}
	}
	f := &folder{line: line, offset: offset, latex: latex, out: make([]char, 0, len(line)), hasCommand: strings.Contains(line, `\`)}
	for f.at < len(line) {
		from := f.at
		r, size := utf8.DecodeRuneInString(line[from:])
		f.at += size
		r = unstyled(r)
		_, mark := level(r)
		switch {
		case isInvisible(r):
		case unicode.IsSpace(r):
			f.emit(" ", from)
		case mark != 0:
			f.at = from
			f.script(mark)
		case r == '〖' && f.wordBase(from):
		case r == '〗' && from == f.baseEnd && from > 0:
		case r == '\\':
			f.command(from)
		case !f.latexPunctuation(r, from):
			if plain, found := lookalikes[r]; found {
				f.emit(plain, from)
			} else {
				f.put(r, from)
			}
		}
	}
	return f.out
}

func (f *folder) put(r rune, from int) {
	f.out = append(f.out, char{r, Range{f.offset + from, f.offset + f.at}})
}

func (f *folder) emit(plain string, from int) {
	for _, r := range plain {
		f.put(r, from)
	}
}

// wordBase reads the 〖 of 〖dW〗_t or 〖X_t〗^3. Word puts these brackets, which it never shows,
// round the base of a script. Round a single word they group nothing.
func (f *folder) wordBase(from int) bool {
	rest := strings.TrimLeftFunc(f.line[f.at:], func(r rune) bool { return r == '_' || isWordPart(unstyled(r)) })
	if !strings.HasPrefix(rest, "〗_") && !strings.HasPrefix(rest, "〗^") {
		return false
	}
	f.baseEnd = len(f.line) - len(rest)
	f.put(boundary, from)
	return true
}

// script rewrites a run of superscripts or subscripts.
func (f *folder) script(mark rune) {
	from := f.at
	for first := true; f.at < len(f.line); first = false {
		r, size := utf8.DecodeRuneInString(f.line[f.at:])
		plain, own := level(r)
		if own != mark && !isInvisible(r) {
			break
		}
		from = f.at
		f.at += size
		if first {
			f.emit(string(mark)+"{", from)
		}
		if own == mark {
			f.put(plain, from)
		}
	}
	f.put('}', from)
}
