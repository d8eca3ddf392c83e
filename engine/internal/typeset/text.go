// Package typeset writes mathematics for people: as LaTeX, which the page hands to Temml, and
// as plain text that the model language reads back. It sets statements as the user wrote
// them, and nodes of the expression graph as the engine understood them.
package typeset

import (
	"strconv"
	"strings"

	"ergolab/engine/internal/lang/syntax"
)

// level says how tightly an expression binds. One that is looser than its place allows
// gets brackets.
type level int

const (
	anything level = iota
	logical
	comparison
	sum
	product
	power
	atom
)

func levelOf(e *syntax.Expr) level {
	switch e.Kind {
	case syntax.Each:
		return anything
	case syntax.Logic:
		return logical
	case syntax.Compare:
		return comparison
	case syntax.Sum:
		return sum
	case syntax.Product:
		return product
	case syntax.Power:
		return power
	case syntax.Noise:
		if e.Circle || e.White && !strings.HasPrefix(e.Name, "xi") {
			return product
		}
	}
	return atom
}

func joined(expressions []*syntax.Expr, separator string, write func(*syntax.Expr) string) string {
	parts := make([]string, len(expressions))
	for i, e := range expressions {
		parts[i] = write(e)
	}
	return strings.Join(parts, separator)
}

// chain writes each operand after its operator. A first operator is left out, unless it is a minus.
func chain(e *syntax.Expr, operator func(syntax.Op) string, operand func(*syntax.Expr) string) string {
	var out strings.Builder
	for i, arg := range e.Args {
		if i > 0 {
			out.WriteString(operator(e.Ops[i]))
		} else if e.Ops[0] == syntax.Minus {
			out.WriteByte('-')
		}
		out.WriteString(operand(arg))
	}
	return out.String()
}

func spaced(op syntax.Op) string { return " " + string(op) + " " }

// digits returns the shortest decimal that is v, and its power of ten if it needs one.
func digits(v float64) (mantissa, exponent string) {
	if v == 0 || v >= 1e-4 && v < 1e7 {
		return strconv.FormatFloat(v, 'f', -1, 64), ""
	}
	mantissa, exponent, _ = strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	n, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return mantissa, strconv.Itoa(n)
}

// Text writes an expression in the model language.
func Text(e *syntax.Expr) string {
	switch e.Kind {
	case syntax.Number:
		mantissa, exponent := digits(e.Value)
		return strings.TrimSuffix(mantissa+"e"+exponent, "e")
	case syntax.Ref:
		return e.Symbol.Name
	case syntax.Dt:
		return "dt"
	case syntax.Noise:
		return noiseText(e)
	case syntax.Increment:
		return "d" + Text(e.Args[0])
	case syntax.Sum:
		return chain(e, spaced, textAt(product))
	case syntax.Product:
		return productText(e)
	case syntax.Compare:
		return chain(e, spaced, textAt(sum))
	case syntax.Logic:
		if e.Name == "not" {
			return "not " + textAt(comparison)(e.Args[0])
		}
		return joined(e.Args, " "+e.Name+" ", textAt(comparison))
	case syntax.Power:
		if e.Elementwise {
			return joined(e.Args, " .^ ", textAt(atom))
		}
		return joined(e.Args, "^", textAt(atom))
	case syntax.Call, syntax.Draw, syntax.Question:
		if e.Elementwise {
			return e.Name + ".(" + joined(e.Args, ", ", Text) + ")"
		}
		return e.Name + "(" + joined(e.Args, ", ", Text) + ")"
	case syntax.Builtin:
		if e.Name == "i" {
			return "(1im)" // i itself may be an index
		}
	case syntax.Apply, syntax.Slope:
		if e.Kind == syntax.Slope && e.Args == nil {
			return e.Symbol.Name + strings.Repeat("'", e.Primes)
		}
		return e.Symbol.Name + strings.Repeat("'", e.Primes) + "(" + joined(e.Args, ", ", Text) + ")"
	case syntax.Index:
		return textAt(atom)(e.Args[0]) + "[" + joined(e.Args[1:], ", ", Text) + "]"
	case syntax.Transpose:
		return "transpose(" + Text(e.Args[0]) + ")"
	case syntax.Norm:
		return "norm(" + Text(e.Args[0]) + ")"
	case syntax.Matrix:
		if e.Columns == 1 {
			return "[" + joined(e.Args, ", ", textAt(logical)) + "]"
		}
		return "[" + rows(e, ", ", "; ", textAt(logical)) + "]"
	case syntax.Each:
		text := textAt(logical)(e.Args[0])
		for _, loop := range e.Loops {
			text += " for " + loop.Name + " in " + textAt(sum)(loop.Low) + ".." + textAt(sum)(loop.High)
		}
		return text
	}
	return e.Name
}

func textAt(place level) func(*syntax.Expr) string {
	return func(e *syntax.Expr) string {
		if levelOf(e) < place {
			return "(" + Text(e) + ")"
		}
		return Text(e)
	}
}

func rows(matrix *syntax.Expr, comma, semicolon string, write func(*syntax.Expr) string) string {
	var lines []string
	for i := 0; i < len(matrix.Args); i += matrix.Columns {
		lines = append(lines, joined(matrix.Args[i:i+matrix.Columns], comma, write))
	}
	return strings.Join(lines, semicolon)
}

func productText(e *syntax.Expr) string {
	return chain(e, func(op syntax.Op) string {
		if len(op) > 1 {
			return spaced(op)
		}
		return string(op)
	}, textAt(power))
}

func noiseText(e *syntax.Expr) string {
	text := e.Name
	if e.Args != nil {
		text += "[" + joined(e.Args, ", ", Text) + "]"
	}
	if e.White && !strings.HasPrefix(e.Name, "xi") {
		text += "/dt"
	}
	if e.Circle {
		text = "∘" + text
	}
	return text
}
