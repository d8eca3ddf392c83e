package kernel

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
)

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
	p.Vars, p.SumsFrom = p.Saved+2, p.Saved-1
	in := &inventor{Rand: r, g: g, p: p}
	p.Step = []Statement{{Set: []Assignment{{p.Saved, g.Var(1)}, {p.Saved + 1, g.Count()}}}}
	for range 4 {
		p.Step = append(p.Step, in.statement(2))
	}
	p.Observe = []Statement{{Set: []Assignment{{0, g.Div(g.Var(1), g.Count())}}}}

	task := &Task{Records: NewRecords(p.Saved, 2+2*r.IntN(6)), Watch: []int{2, 1}, WeightScale: 1e9}
	for range p.Params {
		task.Params = append(task.Params, r.NormFloat64())
	}
	for i := range task.Records.Values {
		task.Records.Values[i] = r.NormFloat64()
	}
	for chain := range 2 * task.Records.Pairs() {
		task.Keys = append(task.Keys, noise.NewKey(seed, 0, chain))
	}
	from := []int64{0, 400, 4000, 65400, 1<<32 - 100, 1<<45 + 7}[r.IntN(6)]
	for range 4 {
		leg := Leg{From: from, Count: r.IntN(90), Stride: 1 << r.IntN(5) / 2, Trace: r.IntN(2) == 0}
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

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
	})
}

func agree(t *testing.T, p *Program, task *Task, limit int) {
	t.Helper()
	if !hostAvailable() {
		t.Skip("this host runs no kernels")
	}
	want, _ := Evaluator{p}.Run(task)
	got, err := compile(p, limit).Run(task)
	if err != nil {
		t.Fatal(err)
	}
	got.Kept, want.Kept = append(got.Kept, got.Final), append(want.Kept, want.Final)
	for i := range want.Kept {
		if !sameBits(got.Kept[i].Values, want.Kept[i].Values) {
			t.Fatalf("records at mark %d:\n got %v\nwant %v", i, got.Kept[i].Values, want.Kept[i].Values)
		}
	}
	if !slices.Equal(got.Counts, want.Counts) {
		t.Errorf("histograms:\n got %v\nwant %v", got.Counts, want.Counts)
	}
	if !sameBits(got.Trace, want.Trace) {
		t.Error("the traces differ")
	}
}

var programs = flag.Uint64("programs", 60, "how many random programs to compile")

func TestKernelAgreesWithEvaluator(t *testing.T) {
	seeds := []uint64{146, 280, 673, 736, 1282, 1325} // wazero miscompiles these if locals are reassigned
	for seed := range *programs {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		p, task := invent(seed)
		t.Run(fmt.Sprint("straight ", seed), func(t *testing.T) { t.Parallel(); agree(t, p, task, math.MaxInt) })
		t.Run(fmt.Sprint("rolled ", seed), func(t *testing.T) { t.Parallel(); agree(t, p, task, 0) })
	}
}

func TestFunctionsAgreeOverTheirWholeRange(t *testing.T) {
	special := []float64{0, math.Copysign(0, -1), 1, -1, 2, 0.5, math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 710, -746}
	r := rand.New(rand.NewPCG(1, 2))
	draw := func() float64 {
		return []float64{special[r.IntN(len(special))], 3 * r.NormFloat64(), math.Float64frombits(r.Uint64())}[r.IntN(3)]
	}
	for _, f := range expr.Functions() {
		g := expr.New()
		value := g.Call(f.Name, []*expr.Node{g.Var(0), g.Var(1)}[:f.Arity]...)
		p := &Program{Vars: 3, Saved: 3, SumsFrom: 3, Step: []Statement{{Set: []Assignment{{2, value}}}}}
		task := &Task{Records: NewRecords(3, 2000), Keys: make([]noise.Key, 2000), Legs: []Leg{{Count: 1}}}
		for i := range task.Records.Values {
			task.Records.Values[i] = draw()
		}
		t.Run(f.Name, func(t *testing.T) { agree(t, p, task, math.MaxInt) })
	}
}

func TestRollingKeepsCodeSmall(t *testing.T) {
	size := func(d int) int {
		g := expr.New()
		p := &Program{Vars: d, Saved: d, SumsFrom: d, Noises: d, Step: make([]Statement, 1)}
		for i := range d {
			drift := g.Sub(g.Mul(g.Sub(g.Var((i+1)%d), g.Var((i+d-2)%d)), g.Var((i+d-1)%d)), g.Var(i))
			p.Step[0].Set = append(p.Step[0].Set, Assignment{i, g.Add(g.Scale(0.01, drift), g.Noise(i))})
		}
		return len(Compile(p).Module)
	}
	if small, large := size(300), size(3000); large > 2*small {
		t.Errorf("ten times the dimension takes %d bytes of code against %d", large, small)
	}
}
