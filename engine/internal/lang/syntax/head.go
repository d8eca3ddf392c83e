package syntax

import "slices"

// head is the left-hand side of a statement that has no keyword.
type head struct {
	name     token
	index    []token // with its brackets
	primes   int
	rate     bool    // it ends in /dt
	brackets []token // what stands in round brackets after the name
	called   bool
}

// plainHead rewrites \frac{dx}{dt} and d/dt x as dx/dt, and `d x` as dx.
func plainHead(tokens []token) []token {
	if tokenAt(tokens, 0).is(string(fraction)) && tokenAt(tokens, 1).is("{") {
		if end := 1 + closing(tokens[1:]); end > 1 && tokenAt(tokens, end+1).is("{") {
			if last := end + 1 + closing(tokens[end+1:]); last > end+1 {
				over := token{Range: tokens[end].Range, kind: markToken, text: "/"}
				tokens = slices.Concat(tokens[2:end], []token{over}, tokens[end+2:last], tokens[last+1:])
			}
		}
	}
	if len(tokens) > 3 && tokens[0].text == "d" && tokens[1].is("/") && tokens[2].text == "dt" {
		tokens = slices.Concat(tokens[:1], tokens[3:], tokens[1:3])
	}
	return joinDifferentials(tokens, func(string) bool { return true })
}

// joinDifferentials makes one token of a lone d and the name after it, if wanted says so.
func joinDifferentials(tokens []token, wanted func(name string) bool) []token {
	joined := make([]token, 0, len(tokens))
	for i := 0; i < len(tokens); i++ {
		t := tokens[i]
		if next := tokenAt(tokens, i+1); t.kind == nameToken && t.text == "d" && next.kind == nameToken && wanted("d"+next.text) {
			t.text, t.Range = "d"+next.text, t.Through(next.Range)
			i++
		}
		joined = append(joined, t)
	}
	return joined
}

func parseHead(tokens []token) (h head, ok bool) {
	if tokens = plainHead(tokens); tokenAt(tokens, 0).kind != nameToken {
		return h, false
	}
	h.name = tokens[0]
	for rest := tokens[1:]; len(rest) > 0; {
		size := 1
		switch t := rest[0]; {
		case t.is("'"):
			h.primes++
		case t.is("_") && tokenAt(rest, 1).is("{") && h.index == nil:
			size = closing(rest[1:]) + 2
			h.index = rest[1:size]
		case t.is("_") && len(rest) > 1 && rest[1].kind != markToken: // \dot{x}_1
			h.name.text, size = h.name.text+"_"+rest[1].text, 2
		case t.is("[") && h.index == nil:
			size = closing(rest) + 1
			h.index = rest[:size]
		case t.is("(") && !h.called && closing(rest) > 0:
			size = closing(rest) + 1
			h.called, h.brackets = true, rest[1:size-1]
		case t.is("/") && len(rest) == 2 && rest[1].text == "dt":
			h.rate, size = true, 2
		default:
			return h, false
		}
		if size == 0 || h.index != nil && len(h.index) < 2 {
			return h, false
		}
		rest = rest[size:]
	}
	return h, true
}
