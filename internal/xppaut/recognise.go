package xppaut

import "strings"

// Is reports whether a model is XPPAUT's: by the name of its file, which may be empty, or else by
// a line that Ergolab's own language cannot have.
func Is(fileName, text string) bool {
	if strings.HasSuffix(strings.ToLower(fileName), ".ode") {
		return true
	}
	for line := range strings.Lines(text) {
		word, rest := firstWord(strings.TrimSpace(strings.Replace(line, "@", "@ ", 1)))
		name, after := cutName(rest)
		assigns := name != "" && (strings.HasPrefix(strings.TrimSpace(after), "=") || strings.Contains(after, "]="))
		switch strings.ToLower(word) {
		case "@", "p", "par", "param", "params", "parameter", "parameters", "i", "init", "aux", "n", "num", "number":
			if assigns {
				return true
			}
		case "wiener", "weiner", "markov":
			if name != "" && !strings.Contains(after, "=") {
				return true
			}
		case "global":
			if strings.Contains(rest, "{") && strings.HasSuffix(rest, "}") {
				return true
			}
		}
	}
	return strings.HasSuffix(strings.TrimSpace(text), "\ndone") && !strings.Contains(text, "done =")
}

// firstWord cuts trimmed text at its first space.
func firstWord(text string) (word, rest string) {
	if i := strings.IndexAny(text, " \t"); i >= 0 {
		return text[:i], strings.TrimSpace(text[i:])
	}
	return text, ""
}

// cutName takes the name that the text starts with, if any.
func cutName(text string) (name, rest string) {
	end := 0
	for end < len(text) && (isLetter(text[end]) || text[end] == '_' || end > 0 && isDigit(text[end])) {
		end++
	}
	return text[:end], text[end:]
}

func isLetter(c byte) bool { return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' }

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
