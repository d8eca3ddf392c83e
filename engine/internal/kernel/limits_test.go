//go:build !js

package kernel

import (
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
)

// awkward has programs that rolling cannot shrink, or not much, for a number of operations.
var awkward = map[string]func(g *expr.Graph, size int) *Program{
	"a chain of calls": func(g *expr.Graph, size int) *Program {
		x := g.Var(0)
		for range size / 4 {
			x = g.Add(g.Call("sin", x), g.Scale(0.1, g.Call("tanh", x)))
		}
		return &Program{Saved: 1, Step: []Statement{{Set: []Assignment{{0, x}}}}}
	},
	"chains that are hoisted": func(g *expr.Graph, size int) *Program {
		sum := g.Var(0)
		for _, x := range []*expr.Node{g.Param(0), g.Count(), g.Anchor()} {
			for range size / 9 {
				x = g.Sqrt(g.Add(x, g.Call("cos", x)))
			}
			sum = g.Add(sum, x)
		}
		return &Program{Saved: 1, Step: []Statement{{Set: []Assignment{{0, sum}}}}}
	},
	"a chain on one leaf": func(g *expr.Graph, size int) *Program {
		x := g.Var(0)
		for range size / 2 {
			x = g.Sqrt(g.Abs(x))
		}
		return &Program{Saved: 1, Step: []Statement{{Set: []Assignment{{0, x}}}}}
	},
	"copies alone": func(g *expr.Graph, size int) *Program {
		p := &Program{Saved: size / 10, Step: make([]Statement, 1)}
		for i := range p.Saved {
			p.Step[0].Set = append(p.Step[0].Set, Assignment{i, g.Var((i + 1) % p.Saved)})
		}
		return p
	},
	"many conditions": func(g *expr.Graph, size int) *Program {
		p := &Program{Saved: 50}
		var body []Statement
		for i := range size / 10 {
			x, y := g.Var(i%50), g.Var((i*7+1)%50)
			body = append(body, Statement{When: g.Lt(x, y), Repeat: i % 3, Body: []Statement{{Set: []Assignment{{x.Index, g.Sub(y, g.Scale(0.5, x))}}}}})
		}
		p.Step = []Statement{{When: g.Lt(g.Var(0), g.Const(0.5)), Repeat: 2, Body: body}}
		return p
	},
}

// Browsers take functions of at most 7,654,321 bytes and 50,000 locals. An instruction is at most
// some 20 bytes and one local.
func TestAwkwardProgramsFitABrowser(t *testing.T) {
	size := 5000
	if long {
		size = 200_000 // the most that the language allows
	}
	for name, build := range awkward {
		t.Run(name, func(t *testing.T) {
			p := build(expr.New(), size)
			p.Vars, p.SumsFrom, p.Params = p.Saved, p.Saved, 1
			module, _ := lower(p, wasmTarget)
			for _, f := range module.Funcs {
				if len(f.Code) > 20_000 {
					t.Errorf("function %d has %d instructions", f.Index, len(f.Code))
				}
			}
			if module.Size() > 25*size {
				t.Errorf("%d operations take %d instructions", size, module.Size())
			}
			task := &Task{Params: []float64{0.3}, Records: NewRecords(p.Saved, 10), Keys: make([]noise.Key, 10), Legs: []Leg{{Count: 2}}}
			for i := range task.Records.Values {
				task.Records.Values[i] = float64(i*37%101) / 101
			}
			want, _ := Evaluator{p}.Run(task)
			for _, c := range contenders() {
				if c.name == "wazero" { // it takes too long; web/test/kernel.test.mjs runs such modules
					continue
				}
				c.agree(t, c.target, p, task, want)
				c.target.rollAbove = wasmTarget.rollAbove
				c.agree(t, c.target, p, task, want)
			}
		})
	}
}
