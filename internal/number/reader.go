package number

import (
	"math"
	"strconv"
	"strings"
)

// reader parses
//
//	number = [sign] term ["/" term] | [sign] decimal "%"
//	term   = decimal ["^" whole | "*" "10" "^" whole]
//
// and keeps the first fault that it meets.
type reader struct {
	source string // as it was typed
	rest   string
	zero   bool // the first decimal is 0, so a result of 0 is not an underflow
	fault  *Error
}

// decimal is digits × 10^exponent. Scaling it by powers of ten before it is rounded makes
// 0.7%, 7×10^-3 and 0.007 the same number.
type decimal struct {
	digits   string
	exponent int
}

func (d decimal) value() float64 {
	v, _ := strconv.ParseFloat(d.digits+"e"+strconv.Itoa(d.exponent), 64) // ±Inf if out of range
	return v
}

func (r *reader) number() float64 {
	sign := float64(r.sign())
	first := r.decimal()
	r.zero = strings.Trim(first.digits, "0.") == ""
	var v float64
	if r.take("%") {
		first.exponent -= 2
		v = first.value()
	} else if v = r.term(first); r.take("/") {
		below := r.decimal()
		if r.fault == nil && strings.Contains(r.rest, "*") {
			r.fail(" could mean (a/b)×10^n or a/(b×10^n).", "Write the power of ten with e, as in 1e3/3 or 1/3e3.")
		}
		v /= r.term(below)
	}
	if r.rest != "" {
		r.refuse()
	}
	return sign * v
}

func (r *reader) term(d decimal) float64 {
	if r.take("^") {
		return power(d.value(), r.exponent())
	}
	if r.take("*") {
		if !r.take("10") || !r.take("^") {
			r.refuse()
		}
		d.exponent += r.exponent()
	}
	return d.value()
}

func power(base float64, n int) float64 {
	switch base {
	case 2:
		return math.Ldexp(1, n)
	case 10:
		return decimal{"1", n}.value()
	}
	v := 1.0
	for range max(n, -n) {
		v *= base
	}
	if n < 0 {
		return 1 / v
	}
	return v
}

// exponent reads the -6 of 2^-6, 2^(-6) or 2^{-6}.
func (r *reader) exponent() int {
	closer := ""
	if r.take("(") {
		closer = ")"
	} else if r.take("{") {
		closer = "}"
	}
	n := r.whole()
	if !r.take(closer) {
		r.refuse()
	}
	return n
}

func (r *reader) whole() int {
	sign := r.sign()
	n, err := strconv.Atoi(r.span(digits))
	if err != nil {
		r.refuse()
	}
	return sign * min(n, maxExponent)
}

func (r *reader) sign() int {
	if r.take("-") {
		return -1
	}
	r.take("+")
	return 1
}

const digits = "0123456789"

func (r *reader) decimal() decimal {
	d := decimal{digits: r.ungroup(strings.TrimSpace(r.span(digits + ".,_'’ ")))}
	if r.take("e") || r.take("E") {
		d.exponent = r.whole()
	}
	return d
}

// ungroup drops the marks between thousands and makes the decimal mark a point. A lone
// point is always the decimal mark, as it is in a model.
func (r *reader) ungroup(text string) string {
	whole, fraction := text, ""
	if last := strings.LastIndexAny(text, ".,"); last >= 0 && strings.Count(text, text[last:last+1]) == 1 {
		whole, fraction = text[:last], text[last+1:]
		if text[last] == ',' && len(fraction) == 3 && allDigits(fraction) && leadsGroups(whole) {
			small := Format(decimal{whole + "." + fraction, 0}.value())
			r.fail(" could mean "+whole+fraction+" or "+small+".", "Write the one you mean, without the comma.")
		}
	}
	if at := strings.IndexFunc(whole, func(c rune) bool { return c < '0' || c > '9' }); at >= 0 {
		groups := strings.Split(whole, string([]rune(whole[at:])[0]))
		for i, group := range groups {
			if i == 0 && !leadsGroups(group) || i > 0 && len(group) != 3 {
				r.refuse()
			}
		}
		whole = strings.Join(groups, "")
	}
	if whole+fraction == "" || !allDigits(whole+fraction) {
		r.refuse()
	}
	return whole + "." + fraction
}

func leadsGroups(text string) bool {
	return len(text) >= 1 && len(text) <= 3 && text[0] != '0' && allDigits(text)
}

func allDigits(text string) bool { return strings.Trim(text, digits) == "" }

// take skips a token, and the spaces around it, if it comes next.
func (r *reader) take(token string) bool {
	rest, found := strings.CutPrefix(strings.TrimLeft(r.rest, " "), token)
	if found {
		r.rest = strings.TrimLeft(rest, " ")
	}
	return found
}

func (r *reader) span(set string) string {
	rest := strings.TrimLeft(r.rest, set)
	taken := r.rest[:len(r.rest)-len(rest)]
	r.rest = rest
	return taken
}

func (r *reader) refuse() { r.fail(" is not a number.", examples) }

func (r *reader) fail(cause, remedy string) {
	if r.fault == nil {
		r.fault = &Error{quote(r.source) + cause, remedy}
	}
}
