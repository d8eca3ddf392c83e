package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"ergolab/internal/suggest"
)

// greekNames lists the letters from α to ω, in the order of Unicode, which has two sigmas.
var greekNames = strings.Fields(`alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho
	varsigma sigma tau upsilon phi chi psi omega`)

// greekLetter returns the letter that a word such as sigma or Omega names, or 0.
func greekLetter(word string) rune {
	if len(word) < 2 || len(word) > len("varepsilon") {
		return 0
	}
	if i := slices.Index(greekNames, strings.TrimPrefix(word, "var")); i >= 0 {
		return 'α' + rune(i)
	}
	if i := slices.Index(greekNames, strings.ToLower(word[:1])+word[1:]); i >= 0 && word[0] != 'V' {
		return 'Α' + rune(i)
	}
	return 0
}

// GreekName returns the name of a Greek letter, with a capital for a capital, or "".
func GreekName(r rune) string {
	switch {
	case r >= 'α' && r <= 'ω':
		return greekNames[r-'α']
	case r >= 'Α' && r <= 'Ω' && unicode.IsLetter(r):
		name := greekNames[r-'Α']
		return strings.ToUpper(name[:1]) + name[1:]
	}
	return ""
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isLatin(r rune) bool { return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' }

func isWordPart(r rune) bool { return unicode.IsLetter(r) || isDigit(r) }

func isNumeral(s string) bool { return s != "" && strings.TrimLeft(s, "0123456789") == "" }

func startsGreek(s string) bool {
	r, _ := utf8.DecodeRuneInString(s)
	return GreekName(r) != ""
}

// Key returns the one form that all the spellings of a name share: sigma_1, sigma1 and σ_1
// all give σ1.
func Key(name string) string {
	if len(name) == 1 {
		return name
	}
	var key strings.Builder
	previous := rune(0)
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		switch {
		case isLatin(r):
			if size = strings.IndexFunc(name, func(r rune) bool { return !isLatin(r) }); size < 0 {
				size = len(name)
			}
			if letter := greekLetter(name[:size]); letter != 0 {
				key.WriteRune(letter)
			} else {
				key.WriteString(name[:size])
			}
		case r == ' ', r == '_' && !isDigit(previous) && len(name) > 1 && isDigit(rune(name[1])):
		default:
			key.WriteRune(r)
		}
		previous, name = r, name[size:]
	}
	return key.String()
}

// SettingKey is the Key of a name that comes from a setting, and so has not been through
// the lexer. It also reads x[1] as x1, and u[1, 2] as u1_2.
func SettingKey(name string) string {
	var plain strings.Builder
	for _, c := range fold(name, 0, nil) {
		switch c.r {
		case '[', ',':
			plain.WriteByte('_')
		case ']', '{', '}', ' ', boundary:
		default:
			plain.WriteRune(c.r)
		}
	}
	return Key(plain.String())
}

// isLetterName reports whether a name is one letter, perhaps with digits: x, θ or q2.
func isLetterName(name string) bool {
	return utf8.RuneCountInString(strings.TrimRight(Key(name), "0123456789")) == 1
}

// timeless drops the subscript of X_t.
func timeless(name string) string {
	if len(name) > 2 {
		return strings.TrimSuffix(name, "_t")
	}
	return name
}

// noiseName splits the name of a noise into its letter (dW, dB, dw or xi) and its label,
// dropping any mark of time: dW_1t gives dW and 1.
func noiseName(name string) (letter, label string, ok bool) {
	for _, letter = range []string{"dW", "dB", "dw", "xi", "ξ"} {
		rest, found := strings.CutPrefix(name, letter)
		if !found {
			continue
		}
		label, subscript := strings.CutPrefix(timeless(rest), "_")
		if digits := strings.Trim(label, "t_"); digits == "" || isNumeral(digits) {
			label = digits
		}
		if letter == "ξ" {
			letter = "xi"
		}
		capital := letter == "dW" || letter == "dB"
		plain := rest == "" || isNumeral(rest) || letter == "dw" && (label == "" || isNumeral(label))
		return letter, label, subscript || plain || capital && (label == "" || isNumeral(label) || isLetterName(label))
	}
	return "", "", false
}

// closest returns the candidate that a name is most likely a slip for, or "". Any very short
// name is one slip from many others, so there only the case may differ.
func closest(name string, candidates []string) string {
	near := ""
	if len(name) <= longestRunOn {
		near = suggest.Closest(name, candidates)
	}
	if utf8.RuneCountInString(name) < 3 && !strings.EqualFold(name, near) {
		return ""
	}
	return near
}
