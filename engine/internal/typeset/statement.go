package typeset

import (
	"fmt"
	"strings"

	"ergolab/engine/internal/lang/syntax"
)

// Beyond these, a panel would be too long to read and too slow to set.
const (
	mostLines   = 40
	longestLine = 1500 // bytes of model text
)

// Written is a model's lines as LaTeX, in the order and the form in which they were written.
type Written struct {
	Equations, Definitions, Conditions []string
}

// Lines sets a file. It leaves out the parameters, which have their sliders, and the starting
// values and observables, which have their own rows.
func Lines(file *syntax.File, isParameter func(*syntax.Symbol) bool) Written {
	var equations, definitions, conditions []*syntax.Statement
	for _, s := range file.Statements {
		switch s.Role {
		case syntax.Equation, syntax.Hamiltonian, syntax.Event, syntax.Reaction, syntax.Counter:
			equations = append(equations, s)
		case syntax.Definition, syntax.Function:
			if s.Symbol.Class == syntax.State {
				conditions = append(conditions, s)
			} else if !isParameter(s.Symbol) {
				definitions = append(definitions, s)
			}
		case syntax.Space, syntax.Angle, syntax.Positive, syntax.Periodic, syntax.Reflect, syntax.Corr, syntax.Lyapunov, syntax.Cap, syntax.Langevin:
			conditions = append(conditions, s)
		}
	}
	return Written{section(file, equations), section(file, definitions), section(file, conditions)}
}

func section(file *syntax.File, statements []*syntax.Statement) []string {
	lines := []string{}
	for i, s := range statements {
		if i == mostLines {
			return append(lines, Words(fmt.Sprintf("… and %d more lines", len(statements)-i)))
		}
		if s.Role == syntax.Hamiltonian {
			lines = append(lines, hamiltonian(file, s)...)
			continue
		}
		tex := statement(s, file.Lines(syntax.Stratonovich) != nil)
		if ranges := loopsTeX(s.Loops); ranges != "" {
			tex += `, \quad ` + ranges
		}
		lines = append(lines, tex)
	}
	return lines
}

// Abridged is TeX, or dots for an expression that is too long to show.
func Abridged(e *syntax.Expr) string {
	if e.To-e.From > longestLine {
		return `\cdots`
	}
	return TeX(e)
}

func statement(s *syntax.Statement, stratonovich bool) string {
	targets := joined(s.Targets[:min(len(s.Targets), mostLines)], ", ", TeX)
	switch s.Role {
	case syntax.Space:
		space := ` \in \mathbb{R}`
		if s.Targets[0].Symbol.Complex {
			space = ` \in \mathbb{C}`
		}
		if s.Body != nil {
			space += "^{" + Abridged(s.Body) + "}"
		}
		return targets + space
	case syntax.Event, syntax.Reaction, syntax.Counter:
		return eventTeX(s)
	case syntax.Langevin:
		return Words("reactions as their chemical Langevin equation")
	case syntax.Angle:
		return targets + ` \in [-\pi, \pi)`
	case syntax.Positive:
		return targets + ` \ge 0`
	case syntax.Periodic:
		return targets + Words(" periodic in the index")
	case syntax.Reflect:
		return targets + ` \in \left[` + Abridged(s.Low) + ", " + Abridged(s.High) + `\right]` + Words(", reflecting")
	case syntax.Corr:
		return `\operatorname{corr}` + bracket(targets) + " = " + Abridged(s.Body)
	case syntax.Lyapunov:
		return "V = " + Abridged(s.Body)
	case syntax.Cap:
		return `\chi = ` + Abridged(s.Body)
	case syntax.Function, syntax.Hamiltonian:
		var names []string
		for _, name := range s.Params {
			names = append(names, Name(name))
		}
		return Name(s.Name) + "(" + strings.Join(names, ", ") + ") = " + Abridged(s.Body)
	}
	left, body := subscripted(s.Symbol.Name, joined(s.Index, ",", Abridged)), s.Body
	if s.Role == syntax.Equation {
		if s.Left != nil {
			body = s.Right
		}
		if stratonovich {
			body = circled(body)
		}
		if s.Order == 0 {
			left = differential + left
		} else {
			left = `\` + strings.Repeat("d", s.Order) + "ot" + strings.TrimPrefix(subscripted(s.Symbol.Name+"'", joined(s.Index, ",", Abridged)), `\dot`)
		}
	}
	if s.Left != nil {
		left = Abridged(withDerivative(s.Left, left))
	}
	if s.Clamped {
		return left + " = " + Abridged(body) + `\quad` + Words("unless refractory")
	}
	if body.Kind == syntax.Draw {
		return left + ` \sim ` + Abridged(body)
	}
	return left + " = " + Abridged(body)
}

// withDerivative returns a copy of a left-hand side, in which the highest derivative has its LaTeX as its name.
func withDerivative(e *syntax.Expr, tex string) *syntax.Expr {
	named := *e
	if e.Kind == syntax.Derivative {
		named.Name = tex
	}
	named.Args = make([]*syntax.Expr, len(e.Args))
	for i, arg := range e.Args {
		named.Args[i] = withDerivative(arg, tex)
	}
	if e.Args == nil {
		named.Args = nil
	}
	return &named
}

// circled returns a copy of an expression, with ∘ before each noise that ends a product.
func circled(e *syntax.Expr) *syntax.Expr {
	if e.Kind != syntax.Sum && e.Kind != syntax.Product {
		return e
	}
	marked := *e
	marked.Args = make([]*syntax.Expr, len(e.Args))
	for i, arg := range e.Args {
		if marked.Args[i] = circled(arg); arg.Kind == syntax.Noise && !arg.Counts && e.Kind == syntax.Product && i > 0 {
			noise := *arg
			noise.Circle, marked.Args[i] = true, &noise
		}
	}
	return &marked
}

// hamiltonian sets the two equations of a Hamiltonian system, then H if this line defines it.
func hamiltonian(file *syntax.File, s *syntax.Statement) []string {
	half := len(s.Targets) / 2
	q, p := joined(s.Targets[:half], ", ", TeX), joined(s.Targets[half:], ", ", TeX)
	if half > 1 {
		q, p = "("+q+")", "("+p+")"
	}
	partial := func(by string) string { return `\partial_{` + by + "}" + Name(s.Symbol.Name) }
	factor := func(line *syntax.Statement) string {
		if texLevel(line.Body) < product {
			return bracket(Abridged(line.Body))
		}
		return Abridged(line.Body)
	}
	force, forcing := partial(q), ""
	for _, line := range file.Lines(syntax.Friction) {
		force = bracket(force + " + " + factor(line) + `\,` + partial(p))
	}
	for _, line := range file.Lines(syntax.NoiseMatrix) {
		if forcing = " + " + factor(line) + `\,`; file.Lines(syntax.Stratonovich) != nil {
			forcing += `\circ `
		}
		forcing += differential + "W"
	}
	dt := `\,` + differential + "t"
	lines := []string{differential + q + " = " + partial(p) + dt, differential + p + " = -" + force + dt + forcing}
	if s.Body != nil {
		lines = append(lines, statement(s, false))
	}
	return lines
}
