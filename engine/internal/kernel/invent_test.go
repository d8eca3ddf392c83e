//go:build !js

package kernel

import (
	"math"
	"math/rand/v2"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
)

var special = []float64{0, math.Copysign(0, -1), 1, -1, 2, 0.5, math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 710, -746, 3e8}

// inventor makes random programs. Families of similar assignments give rolling its loops.
type inventor struct {
	*rand.Rand
	g      *expr.Graph
	p      *Program
	shared []*expr.Node
}

func (in *inventor) condition(r *rand.Rand, depth, shift int) *expr.Node {
	g := in.g
	c := g.Apply([]expr.Op{expr.Lt, expr.Le, expr.Eq}[r.IntN(3)], in.number(r, depth, shift), in.number(r, depth, shift), nil)
	switch r.IntN(6) {
	case 0:
		return g.Not(c)
	case 1:
		return g.And(c, in.condition(r, 0, shift))
	case 2:
		return g.Or(c, in.condition(r, 0, shift))
	}
	return c
}

func (in *inventor) number(r *rand.Rand, depth, shift int) *expr.Node {
	g := in.g
	sub := func() *expr.Node { return in.number(r, depth-1, shift) }
	if depth <= 0 {
		switch kind := r.IntN(9); {
		case kind == 0:
			return g.Const(r.NormFloat64() + float64(shift*r.IntN(2)))
		case kind == 1:
			return g.Param((r.IntN(in.p.Params) + shift) % in.p.Params)
		case kind == 2:
			return []*expr.Node{g.Sqrt(g.Count()), g.Sub(g.Count(), g.Anchor()), g.Sqrt(g.Anchor()), g.Anchor()}[r.IntN(4)]
		case kind == 3 && in.p.Noises > 0:
			return g.Noise((r.IntN(in.p.Noises) + shift) % in.p.Noises)
		case kind == 4 && len(in.shared) > 0:
			return in.shared[r.IntN(len(in.shared))]
		}
		return g.Var(1 + (r.IntN(in.p.Vars-1)+shift)%(in.p.Vars-1))
	}
	switch r.IntN(8) {
	case 0:
		return g.Select(in.condition(r, 0, shift), sub(), sub())
	case 1:
		return g.Apply([]expr.Op{expr.Neg, expr.Abs, expr.Floor, expr.Round}[r.IntN(4)], sub(), nil, nil)
	case 2:
		f := expr.Functions()[r.IntN(len(expr.Functions()))]
		return g.Call(f.Name, []*expr.Node{sub(), sub()}[:f.Arity]...)
	}
	return g.Apply([]expr.Op{expr.Add, expr.Sub, expr.Mul, expr.Div, expr.Min, expr.Max}[r.IntN(6)], sub(), sub(), nil)
}

func (in *inventor) statement(nesting int) Statement {
	g := in.g
	if nesting > 0 && in.IntN(3) == 0 {
		return Statement{When: in.condition(in.Rand, 1, 0), Repeat: in.IntN(2) * 3,
			Body: []Statement{in.statement(nesting - 1), in.statement(nesting - 1)}}
	}
	in.shared = append(in.shared, in.number(in.Rand, 2, 0))
	var s Statement
	seed, depth, first := in.Uint64(), in.IntN(4), in.IntN(in.p.Vars-1)
	for i := range 1 + in.IntN(in.p.Vars-1) {
		value := in.number(rand.New(rand.NewPCG(seed, 0)), depth, i)
		if depth > 0 { // keep the values ordinary, so that differences show
			value = g.Select(g.Lt(g.Abs(value), g.Const(50)), value, g.Const(0.3))
		}
		s.Set = append(s.Set, Assignment{1 + (first+i)%(in.p.Vars-1), value})
	}
	return s
}

func invent(seed uint64) (*Program, *Task) {
	r := rand.New(rand.NewPCG(seed, 1))
	g := expr.New()
	p := &Program{Saved: 4 + r.IntN(9), Params: 5, Noises: r.IntN(6), Law: noise.Law(r.IntN(4))}
	if seed%10 == 0 {
		p.Noises = 37
	}
	if seed%7 == 0 { // more than the registers hold
		p.Saved = 24
	}
	p.Vars, p.SumsFrom = p.Saved+2, p.Saved-1
	in := &inventor{Rand: r, g: g, p: p}
	p.Step = []Statement{{Set: []Assignment{{p.Saved, g.Var(1)}, {p.Saved + 1, g.Count()}}}}
	for range 4 {
		p.Step = append(p.Step, in.statement(2))
	}
	if seed%3 == 0 { // a scratch variable that is first set under a condition
		late, when := g.Var(p.Vars), g.Lt(g.Var(0), g.Const(0))
		p.Step = append(p.Step,
			Statement{When: when, Repeat: 2, Body: []Statement{{Set: []Assignment{{p.Vars, in.number(r, 1, 0)}}}, in.statement(1)}},
			in.statement(0), Statement{When: when, Body: []Statement{{Set: []Assignment{{2, late}}}}})
		p.Vars++
	}
	p.Observe = []Statement{{Set: []Assignment{{0, g.Div(g.Var(1), g.Count())}}}}

	task := &Task{Records: NewRecords(p.Saved, 2+2*r.IntN([]int{3, 10, 21}[r.IntN(3)])), Watch: []int{2, 1}, WeightScale: 1e9}
	for range p.Params {
		task.Params = append(task.Params, r.NormFloat64())
	}
	for i := range task.Records.Values {
		if task.Records.Values[i] = r.NormFloat64(); r.IntN(30) == 0 {
			task.Records.Values[i] = special[r.IntN(len(special))]
		}
	}
	for chain := range 2 * task.Records.Pairs() {
		task.Keys = append(task.Keys, noise.NewKey(seed, 0, chain))
	}
	from := []int64{0, 400, 4000, 65400, 1<<32 - 100, 1<<45 + 7}[r.IntN(6)]
	for range 4 {
		leg := Leg{From: from, Count: r.IntN(1000 / (10 + len(task.Keys))), Stride: 1 << r.IntN(5) / 2, Trace: r.IntN(2) == 0}
		task.Legs, from = append(task.Legs, leg), from+int64(leg.Count)
	}
	task.KeepFrom, task.Reset = r.IntN(3), r.IntN(2) == 0
	for n := task.Legs[0].From + 1; n <= from; n += 1 + r.Int64N(1<<r.IntN(7)) {
		task.Marks = append(task.Marks, n)
	}
	x := Grid{Var: 1, Low: -1, Scale: 3, Bins: 9}
	task.Bins = []Binning{{x, Grid{Var: 1, Bins: 1}}, {x, Grid{Var: 2, Low: -2, Scale: 1, Bins: 4}}}
	return p, task
}

// overTheRangeOf returns a program that calls a function once, and a task with arguments of every kind.
func overTheRangeOf(f *expr.Function) (*Program, *Task) {
	r, g := rand.New(rand.NewPCG(1, 2)), expr.New()
	value := g.Call(f.Name, []*expr.Node{g.Var(0), g.Var(1)}[:f.Arity]...)
	p := &Program{Vars: 3, Saved: 3, SumsFrom: 3, Step: []Statement{{Set: []Assignment{{2, value}}}}}
	task := &Task{Records: NewRecords(3, 2000), Keys: make([]noise.Key, 2000), Legs: []Leg{{Count: 1}}}
	for i := range task.Records.Values {
		task.Records.Values[i] = []float64{
			special[r.IntN(len(special))], 3 * r.NormFloat64(), 1e8 * r.NormFloat64(), math.Float64frombits(r.Uint64()),
		}[r.IntN(4)]
	}
	return p, task
}
