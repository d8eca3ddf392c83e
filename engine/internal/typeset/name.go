package typeset

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"ergolab/engine/internal/lang/syntax"
)

// Name sets a name: sigma as σ, x1 and x_1 as x₁, k_B with its subscript, a word upright.
// What is not a name of the language is set as text, and never read as LaTeX.
func Name(name string) string { return subscripted(name, "") }

// subscripted sets a name, with more LaTeX added to its subscript.
func subscripted(name, more string) string {
	bare := strings.TrimRight(name, "'")
	first, _ := utf8.DecodeRuneInString(bare)
	foreign := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-' }
	if !unicode.IsLetter(first) || strings.ContainsFunc(bare, foreign) {
		return Words(name)
	}
	parts := strings.Split(syntax.Key(bare), "_")
	stem := strings.TrimRight(parts[0], "0123456789")
	parts[0] = parts[0][len(stem):]
	var subscripts []string
	for _, part := range parts {
		if part != "" {
			subscripts = append(subscripts, word(part))
		}
	}
	if more != "" {
		subscripts = append(subscripts, more)
	}
	tex := word(stem)
	if primes := len(name) - len(bare); primes > 0 {
		tex = `\dot{` + tex + `}`
	}
	if subscripts != nil {
		tex += "_{" + strings.Join(subscripts, ",") + "}"
	}
	return tex
}

// word sets a run of letters and digits.
func word(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	ascii := !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
	switch greek := syntax.GreekName(first); {
	case len(text) == 1 || strings.Trim(text, "-0123456789") == "":
		return text
	case ascii:
		return `\mathrm{` + text + `}`
	case greek == "":
		return Words(text)
	case size < len(text):
		return word(text[:size]) + " " + word(text[size:])
	case greek == "epsilon":
		return `\varepsilon`
	case greek == "omicron" || strings.ContainsRune("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", first): // LaTeX has no command for these
		return Words(text)
	default:
		return `\` + greek
	}
}

var escapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`,
	`{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
)

// Words sets any string as text.
func Words(text string) string {
	printable := strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7f {
			return ' '
		}
		return r
	}, text)
	return `\text{` + escapes.Replace(printable) + `}`
}
