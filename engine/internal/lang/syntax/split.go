package syntax

import (
	"slices"
	"strings"
)

// line is the tokens of a line of text, and where that line starts.
type line struct {
	start  int
	tokens []token
}

func (l line) indent() int { return l.tokens[0].From - l.start }

// piece is the tokens of one statement, without its keyword.
type piece struct {
	line
	role Role // "" if there is no keyword
	Range
}

var keywords = []Role{
	Hamiltonian, Friction, NoiseMatrix, Lyapunov, Cap, Observe, Exact, Angle, Positive, Periodic, Reflect, Corr, Stratonovich, Ito,
}

// find returns the index of the first of the marks that is outside every bracket, or −1.
func find(tokens []token, marks ...string) int {
	depth := 0
	for i, t := range tokens {
		if depth == 0 && t.is(marks...) {
			return i
		}
		depth += t.depth()
	}
	return -1
}

// closing returns the index of the bracket that closes the first token, or −1.
func closing(tokens []token) int {
	depth := 0
	for i, t := range tokens {
		if depth += t.depth(); depth <= 0 {
			return i
		}
	}
	return -1
}

func tokenAt(tokens []token, i int) token {
	if i < 0 || i >= len(tokens) {
		return token{}
	}
	return tokens[i]
}

// equals returns the index of a statement's own =, as opposed to that of a loop, or −1.
func equals(tokens []token) int {
	if i := find(tokens, "=", "~", "for", "if"); tokenAt(tokens, i).is("=", "~") {
		return i
	}
	return -1
}

// keywordOf returns the role that the first token announces. A keyword is free for use as a
// name: `noise = 2` and `angle(0) = 1` have none.
func keywordOf(tokens []token) Role {
	first, next := tokenAt(tokens, 0), tokenAt(tokens, 1)
	role := Role(strings.ReplaceAll(strings.ToLower(first.text), "ô", "o"))
	if first.kind != nameToken || !slices.Contains(keywords, role) || next.is("=", "'") {
		return ""
	}
	if role != Corr && next.depth() > 0 && !next.spaced && tokenAt(tokens, closing(tokens[1:])+2).is("=") {
		return ""
	}
	return role
}

// join makes one line of each statement that runs over several. It goes on after an operator,
// before a sign and inside brackets, but never into a line that is plainly a new statement,
// so that one missing bracket does not hide the rest of the model.
func join(lines []line) []line {
	var joined []line
	var open []token // brackets; one that has met a comma has become that comma
	block := false   // the last statement is an event whose first line ends at its colon
	for _, next := range lines {
		n := len(joined)
		switch {
		case block && len(open) == 0 && next.indent() > joined[n-1].indent() && !continues(joined[n-1].tokens, next.tokens, false):
			tokens := joined[n-1].tokens
			if last := tokens[len(tokens)-1]; !last.is(":", ",", ";") {
				tokens = append(tokens, token{Range: Range{last.To, last.To}, kind: markToken, text: ";"})
			}
			tokens = append(tokens, next.tokens...)
			joined[n-1].tokens = tokens
		case n > 0 && continues(joined[n-1].tokens, next.tokens, len(open) > 0):
			tokens := joined[n-1].tokens
			last, first := tokens[len(tokens)-1], next.tokens[0]
			switch {
			case last.is("…"):
				tokens = tokens[:len(tokens)-1]
			case tokenAt(open, len(open)-1).is(",") && !dangles(last) && !last.is(",", ";") && !first.is("]", ",", ";", "for"):
				tokens = append(tokens, token{Range: Range{last.To, last.To}, kind: markToken, text: ";"}) // a new row
			}
			tokens = append(tokens, next.tokens...)
			joined[n-1].tokens = tokens
		default:
			joined, open = append(joined, next), open[:0]
			block = next.tokens[len(next.tokens)-1].is(":") && eventRole(next.tokens) == Event
		}
		for i, t := range next.tokens {
			switch top := len(open) - 1; {
			case t.depth() > 0:
				open = append(open, t)
			case t.depth() < 0 && top >= 0:
				open = open[:top]
			case tokenAt(open, top).is("[") && (t.is(",") || startsSpacedEntry(next.tokens, i)):
				open[top].text = ","
			}
		}
	}
	return joined
}

// startsSpacedEntry reports whether a token starts the second number of `1 2` or of `1 -2`.
func startsSpacedEntry(tokens []token, i int) bool {
	t, after := tokens[i], tokenAt(tokens, i+1)
	signed := t.is("+", "-") && t.spaced && after.kind == numberToken && !after.spaced
	return tokenAt(tokens, i-1).kind == numberToken && (t.kind == numberToken || signed)
}

func dangles(t token) bool {
	return t.is("+", "-", "*", "/", "^", "=", ".*", "./", "∘", "…", "and", "or", "then", "else")
}

func continues(before, next []token, inBrackets bool) bool {
	if equals(next) >= 0 || keywordOf(next) != "" && !tokenAt(next, 1).is("*", "/", "+", "-", ")", ",", "^") {
		return false
	}
	return inBrackets || dangles(before[len(before)-1]) || next[0].is("+", "-", "for", "else")
}

// split cuts a line into statements, at semicolons and at the commas that start a new one.
func (s *Source) split(l line) []piece {
	var pieces []piece
	var inherited Role
	for tokens := l.tokens; len(tokens) > 0; {
		role := keywordOf(tokens)
		var end int
		if role == "" && inherited == Observe {
			end = s.observableEnd(tokens)
		} else {
			end = statementEnd(tokens, role)
		}
		whole := false // the role shows in the form of the statement, and not in a keyword
		if own := eventRole(tokens[:end]); own != "" && inherited == "" {
			role, whole = own, true
			switch role {
			case Event:
				end = eventEnd(tokens)
			case Reaction:
				end = reactionEnd(tokens)
			default:
				end = statementEnd(tokens, role)
			}
		}
		own := tokens[:end]
		for len(own) > 0 && own[len(own)-1].is(".", ",") {
			own = own[:len(own)-1] // the punctuation of a displayed equation
		}
		if len(own) > 0 {
			p := piece{line{l.start, own}, role, own[0].Through(own[len(own)-1].Range)}
			switch {
			case role == "":
				p.role = inherited
			case whole:
			case tokenAt(own, 1).is(":"):
				p.tokens = own[2:]
			default:
				p.tokens = own[1:]
			}
			pieces, role = append(pieces, p), p.role
		}
		if inherited = ""; tokenAt(tokens, end).is(",") && (role == Observe || role == Exact || role == Reflect) {
			inherited = role
		}
		tokens = tokens[min(end+1, len(tokens)):]
	}
	return pieces
}

// observableEnd returns where a later entry of `observe a, b, c` ends.
func (s *Source) observableEnd(tokens []token) int {
	end := statementEnd(tokens, Observe)
	if next := tokenAt(tokens, end+1); next.kind != endToken && !next.is(";", "\n", ".") && statementEnd(tokens[:min(end+3, len(tokens))], "") > end {
		s.extend()
	}
	return end
}

func statementEnd(tokens []token, role Role) int {
	depth := 0
	complete := role != "" && role != Angle && role != Positive && role != Periodic && role != Reflect
	looping := false
	for i, t := range tokens {
		if depth = max(depth+t.depth(), 0); depth > 0 {
			continue
		}
		next := tokenAt(tokens, i+1)
		switch {
		case t.is(";", "\n"):
			return i
		case t.is("=", "~", "in"):
			complete = true
		case t.is("for"):
			looping = true
		case !t.is(","):
		case next.is("for", "…") || tokenAt(tokens, i-1).is("…"):
		case looping && next.kind == nameToken && tokenAt(tokens, i+2).is("in", "="):
		case next.kind == numberToken && !next.spaced && tokenAt(tokens, i-1).kind == numberToken: // a decimal comma
		case complete || keywordOf(tokens[i+1:min(i+3, len(tokens))]) != "":
			return i
		}
	}
	return len(tokens)
}
