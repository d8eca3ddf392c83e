// Package number reads and writes the numbers that people type in flags, links and the
// page's fields: 1e6, 2^-6, 2⁻⁶, 3×10^4, 1/3, 0.1%, 0,5 and 1 000 000.
//
// Links are read with it, so a spelling that is accepted must keep its bits for ever and
// on every host. That is why powers are whole and math.Pow is not used.
package number

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Error says why a text is not a number, and what to write instead.
type Error struct {
	Message, Remedy string
}

func (e *Error) Error() string { return e.Message + " " + e.Remedy }

const (
	maxLength   = 400  // bytes
	maxExponent = 1100 // beyond any power of 2 that a float64 holds
	maxWhole    = 1 << 53
)

// Parse reads a finite number. Its errors are of type *Error.
func Parse(text string) (float64, error) {
	if len(text) > maxLength {
		return 0, &Error{"This is too long for a number.", examples}
	}
	r := reader{source: strings.TrimSpace(text), rest: normalise(text)}
	if r.rest == "" {
		return 0, &Error{"A number is missing.", examples}
	}
	v := r.number()
	switch {
	case r.fault != nil:
		return 0, r.fault
	case math.IsNaN(v) || math.IsInf(v, 0):
		return 0, &Error{quote(r.source) + " is not finite.", "Give a number below 1e308 in size."}
	case v == 0 && !r.zero:
		return 0, &Error{quote(r.source) + " is too small to tell from 0.", "Give 0, or a number above 1e-323 in size."}
	}
	return v, nil
}

// ParseInt reads a whole number of size at most 2⁵³. Its errors are of type *Error.
func ParseInt(text string) (int64, error) {
	v, err := Parse(text)
	if err != nil {
		return 0, err
	}
	text = strings.TrimSpace(text)
	// 2⁵³ + 1 would round to 2⁵³.
	exact, err := strconv.ParseInt(text, 10, 64)
	if math.Abs(v) > maxWhole || err == nil && exact != int64(v) {
		return 0, &Error{quote(text) + " is too large.", "Whole numbers go up to 2^53."}
	}
	if v != math.Trunc(v) {
		return 0, &Error{quote(text) + " is not a whole number.", "Give one such as " + Format(math.Ceil(v)) + "."}
	}
	return int64(v), nil
}

// Format writes a finite number briefly, so that Parse returns the same bits.
func Format(v float64) string {
	plain := strconv.FormatFloat(v, 'f', -1, 64)
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	best := plain
	if short := mantissa + "e" + strconv.Itoa(power); len(short)+2 < len(plain) {
		best = short
	}
	if len(best) > 16 && math.Abs(v) < 100 {
		for below := 3.0; below <= 12; below++ {
			if above := math.Round(v * below); above/below == v {
				return Format(above) + "/" + Format(below)
			}
		}
	}
	return best
}

const examples = "Write it like 0.25, 1e6, 2^-6, 1/3 or 0.1%."

func quote(text string) string { return fmt.Sprintf("%q", text) }

// normalise replaces the many ways of typing each sign with one.
func normalise(text string) string {
	const raised, lowered = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+"
	var out strings.Builder
	wasRaised := false
	for _, c := range text {
		at := strings.IndexRune(raised, c)
		switch {
		case at >= 0:
			if !wasRaised {
				out.WriteByte('^')
			}
			out.WriteByte(lowered[len([]rune(raised[:at]))])
		case strings.ContainsRune("−–‐‑", c):
			out.WriteByte('-')
		case strings.ContainsRune("×x", c):
			out.WriteByte('*')
		case strings.ContainsRune("\t\r\n\u00a0\u2009\u202f", c):
			out.WriteByte(' ')
		case !strings.ContainsRune("\u200b\u200c\u200d\u2060\ufeff", c):
			out.WriteRune(c)
		}
		wasRaised = at >= 0
	}
	return strings.ReplaceAll(strings.TrimSpace(out.String()), "**", "^")
}
