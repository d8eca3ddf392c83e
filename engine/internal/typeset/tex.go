package typeset

import (
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

const differential = `\mathrm{d}`

var (
	builtins  = map[string]string{"pi": `\pi`, "e": `\mathrm{e}`, "inf": `\infty`, "i": `\mathrm{i}`, "t": "t", "V": "V", "drift2": `\lVert b\rVert^{2}`}
	relations = map[syntax.Op]string{"<": " < ", "<=": ` \le `, ">": " > ", ">=": ` \ge `, "==": " = ", "!=": ` \ne `}
)

// longTeX is about the most LaTeX that fits across the page's side panel, with something on either side.
const longTeX = 48

// bracket uses brackets that stretch only where they must, since those are set more loosely. No line can break
// between them, so a long formula gets large ones of a fixed size.
func bracket(tex string) string {
	has := func(command string) bool { return strings.Contains(tex, command) }
	switch tall := has(`\frac`) || has(`\sum`) || has(`\prod`); {
	case has(`\begin`), tall && len(tex) <= longTeX:
		return `\left(` + tex + `\right)`
	case tall:
		return `\Bigl(` + tex + `\Bigr)`
	}
	return "(" + tex + ")"
}

// texLevel is levelOf, for the expressions that LaTeX sets in another shape than text.
func texLevel(e *syntax.Expr) level {
	switch {
	case e.Kind == syntax.Number:
		if _, exponent := digits(e.Value); exponent != "" {
			return power
		}
	case e.Kind == syntax.Transpose, e.Kind == syntax.Builtin && e.Name == "drift2":
		return power
	case e.Kind == syntax.Each, e.Kind == syntax.Noise:
		return atom
	case isBigOperator(e):
		return product
	case e.Kind == syntax.Call && slices.Contains([]string{"diff", "inv", "transpose", "pow", "conj", "abs2"}, e.Name):
		return power
	case e.Kind == syntax.Call && (e.Name == "solve" || e.Name == "cross"):
		return product
	case e.Kind == syntax.Product && len(e.Args) == 2 && e.Ops[1] == syntax.Over:
		return power
	}
	return levelOf(e)
}

func isBigOperator(e *syntax.Expr) bool {
	return e.Kind == syntax.Call && len(e.Args) == 1 && e.Args[0].Kind == syntax.Each && (e.Name == "sum" || e.Name == "prod" || e.Name == "mean")
}

func texAt(place level) func(*syntax.Expr) string {
	return func(e *syntax.Expr) string {
		if texLevel(e) < place {
			return bracket(TeX(e))
		}
		return TeX(e)
	}
}

// TeX writes an expression as LaTeX.
func TeX(e *syntax.Expr) string {
	switch e.Kind {
	case syntax.Number:
		return numberTeX(e.Value)
	case syntax.Ref:
		return Name(e.Symbol.Name)
	case syntax.Builtin:
		return builtins[e.Name]
	case syntax.Dt:
		return differential + "t"
	case syntax.Noise:
		return noiseTeX(e)
	case syntax.Increment:
		return differential + TeX(e.Args[0])
	case syntax.Sum:
		return chain(e, spaced, texAt(product))
	case syntax.Product:
		return productTeX(e)
	case syntax.Compare:
		return chain(e, func(op syntax.Op) string { return relations[op] }, texAt(sum))
	case syntax.Logic:
		if e.Name == "not" {
			return `\neg` + bracket(TeX(e.Args[0]))
		}
		return joined(e.Args, `\text{ `+e.Name+` }`, texAt(comparison))
	case syntax.Power:
		if e.OnEntries {
			return raised(e.Args[0], `\circ `+texAt(power)(e.Args[1]))
		}
		return raised(e.Args[0], TeX(e.Args[1]))
	case syntax.Call, syntax.Draw:
		return callTeX(e)
	case syntax.Unit:
		return `\mathrm{` + strings.ReplaceAll(e.Name, "μ", `\mu `) + "}"
	case syntax.Derivative:
		return e.Name
	case syntax.Question:
		return questionTeX(e)
	case syntax.Apply, syntax.Slope:
		if e.Kind == syntax.Slope && e.Args == nil {
			return "{" + Name(e.Symbol.Name) + strings.Repeat("'", e.Primes) + "}"
		}
		return Name(e.Symbol.Name) + strings.Repeat("'", e.Primes) + bracket(joined(e.Args, ", ", TeX))
	case syntax.Index:
		return indexed(e.Args[0], e.Args[1:])
	case syntax.Transpose:
		return raised(e.Args[0], `\top`)
	case syntax.Norm:
		return `\left|` + TeX(e.Args[0]) + `\right|`
	case syntax.Matrix:
		return `\begin{pmatrix}` + rows(e, " & ", ` \\ `, TeX) + `\end{pmatrix}`
	case syntax.Each:
		return bracket(TeX(e.Args[0])) + "_{" + loopsTeX(e.Loops) + "}"
	}
	return Name(e.Name)
}

func numberTeX(v float64) string {
	mantissa, exponent := digits(v)
	switch {
	case exponent == "":
		return mantissa
	case mantissa == "1":
		return "10^{" + exponent + "}"
	}
	return mantissa + `\times 10^{` + exponent + "}"
}

func raised(base *syntax.Expr, exponent string) string {
	return texAt(atom)(base) + "^{" + exponent + "}"
}

func indexed(base *syntax.Expr, indices []*syntax.Expr) string {
	subscript := joined(indices, ",", TeX)
	switch base.Kind {
	case syntax.Ref:
		return subscripted(base.Symbol.Name, subscript)
	case syntax.Local:
		return subscripted(base.Name, subscript)
	}
	return bracket(TeX(base)) + "_{" + subscript + "}"
}

func noiseTeX(e *syntax.Expr) string {
	name, increment := strings.CutPrefix(e.Name, "d")
	tex := subscripted(name, joined(e.Args, ",", TeX))
	if increment {
		if tex = differential + tex; e.White {
			tex = `\frac{` + tex + "}{" + differential + "t}"
		}
	}
	if e.Circle {
		tex = `\circ ` + tex
	}
	return tex
}

// productTeX sets the factors before each division as a fraction, so 8/3 z stays (8/3) z.
func productTeX(e *syntax.Expr) string {
	var done, run []string // the fractions so far, and the factors since the last of them
	for i, factor := range e.Args {
		switch {
		case e.Ops[i] == syntax.Over && run != nil:
			numerator := multiplied(run)
			if len(run) == 1 {
				numerator = TeX(e.Args[i-1])
			}
			done, run = append(done, `\frac{`+numerator+"}{"+TeX(factor)+"}"), nil
		case e.Ops[i] == syntax.Over:
			done = append(done, `\frac{1}{`+TeX(factor)+"}")
		case e.Ops[i] == syntax.DotTimes:
			done, run = append(append(done, run...), `\odot `+texAt(power)(factor)), nil
		case e.Ops[i] == syntax.DotOver:
			done, run = append(append(done, run...), `\oslash `+texAt(power)(factor)), nil
		case isBigOperator(factor) && i == len(e.Args)-1:
			run = append(run, TeX(factor))
		default:
			run = append(run, texAt(power)(factor))
		}
	}
	return multiplied(append(done, run...))
}

// multiplied sets factors side by side, with a dot before a number and a thin space round a word.
func multiplied(factors []string) string {
	var out strings.Builder
	upright := func(tex string) bool { return strings.HasPrefix(tex, `\mathrm`) || strings.HasPrefix(tex, `\text`) }
	for i, tex := range factors {
		switch {
		case i == 0:
		case tex[0] >= '0' && tex[0] <= '9', strings.HasPrefix(tex, `\frac`) && strings.Trim(factors[i-1], "0123456789.") == "":
			out.WriteString(` \cdot `)
		case upright(tex) || upright(factors[i-1]):
			out.WriteString(`\,`)
		default:
			out.WriteByte(' ')
		}
		out.WriteString(tex)
	}
	return out.String()
}

func callTeX(e *syntax.Expr) string {
	a := e.Args
	switch f := expr.FunctionNamed(e.Name); {
	case isBigOperator(e):
		return bigOperator(e.Name, a[0])
	case e.OnEntries:
		return `\operatorname{` + e.Name + `}^{\circ}` + bracket(joined(a, ", ", TeX))
	case e.Name == "pow" && len(a) == 2:
		return raised(a[0], TeX(a[1]))
	case f != nil && f.Arity == len(a):
		if name, _, round := strings.Cut(f.TeX, `\left(#1`); round {
			return name + bracket(joined(a, ", ", TeX))
		}
		return strings.NewReplacer("#1", TeX(a[0]), "#2", joined(a[1:], "", TeX)).Replace(f.TeX)
	case e.Name == "if" && len(a) == 3:
		return `\begin{cases}` + TeX(a[1]) + ` & \text{if } ` + TeX(a[0]) + ` \\ ` + TeX(a[2]) + ` & \text{otherwise}\end{cases}`
	case e.Name == "diff" && len(a) > 1:
		return derivative(a[0], a[1:])
	case e.Name == "dot":
		return `\left\langle ` + joined(a, ", ", TeX) + `\right\rangle`
	case e.Name == "cross":
		return joined(a, ` \times `, texAt(power))
	case e.Name == "solve" && len(a) == 2:
		return raised(a[0], "-1") + " " + texAt(power)(a[1])
	case len(a) != 1:
	case e.Name == "conj":
		return raised(a[0], "*")
	case e.Name == "real" || e.Name == "imag":
		return `\operatorname{` + strings.ToUpper(e.Name[:1]) + e.Name[1:2] + "}" + bracket(TeX(a[0]))
	case e.Name == "abs2":
		return `\left|` + TeX(a[0]) + `\right|^{2}`
	case e.Name == "norm":
		return `\left\lVert ` + TeX(a[0]) + `\right\rVert`
	case e.Name == "inv":
		return raised(a[0], "-1")
	case e.Name == "transpose":
		return raised(a[0], `\top`)
	}
	return `\operatorname{` + e.Name + `}` + bracket(joined(a, ", ", TeX))
}

func derivative(f *syntax.Expr, by []*syntax.Expr) string {
	top := `\partial`
	if len(by) > 1 {
		top += "^{" + numberTeX(float64(len(by))) + "}"
	}
	bottom := `\partial ` + joined(by, `\,\partial `, texAt(atom))
	if f.Kind == syntax.Ref || f.Kind == syntax.Apply || f.Kind == syntax.Index {
		return `\frac{` + top + " " + TeX(f) + "}{" + bottom + "}"
	}
	return `\frac{` + top + "}{" + bottom + "}" + bracket(TeX(f))
}

func bigOperator(name string, each *syntax.Expr) string {
	sign := `\sum`
	if name == "prod" {
		sign = `\prod`
	}
	var tex strings.Builder
	for _, loop := range each.Loops {
		high := TeX(loop.High)
		switch {
		case name != "mean":
		case loop.Low.Kind == syntax.Number && loop.Low.Value == 1:
			tex.WriteString(`\frac{1}{` + high + "}")
		default:
			tex.WriteString(`\frac{1}{` + high + " - " + texAt(product)(loop.Low) + " + 1}")
		}
		tex.WriteString(sign + "_{" + Name(loop.Name) + "=" + TeX(loop.Low) + "}^{" + high + "} ")
	}
	return tex.String() + texAt(product)(each.Args[0])
}

func loopsTeX(loops []syntax.Loop) string {
	var ranges []string
	for _, loop := range loops {
		if loop.Low != nil {
			ranges = append(ranges, Name(loop.Name)+" = "+TeX(loop.Low)+`, \dots, `+TeX(loop.High))
		}
	}
	return strings.Join(ranges, `,\; `)
}
