//go:build !js

package kernel

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/x86"
)

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
	})
}

var long = os.Getenv("ERGOLAB_LONG") != ""

// contender is a back end that works here.
type contender struct {
	name    string
	target  target
	compile func(*Program, target) (Runner, error)
}

var contenders = sync.OnceValue(func() (all []contender) {
	for _, extension := range []x86.Extension{x86.AVX2, x86.AVX512} {
		if x86.Supported(extension) == nil {
			all = append(all, contender{fmt.Sprint("x86 by ", extension), nativeTarget(extension),
				func(p *Program, t target) (Runner, error) { return compileNative(p, t) }})
		}
	}
	if wazeroRefusal() == nil {
		all = append(all, contender{"wazero", wasmTarget, func(p *Program, t target) (Runner, error) { return compileWasm(p, t), nil }})
	}
	return all
})

// varied returns a target with the choices that a program's size would make set by a seed instead.
func varied(t target, seed uint64, rolled bool) target {
	t.rollAbove, t.partSize = math.MaxInt, []int{partSize, 60}[seed/4%2]
	if rolled {
		t.rollAbove = 0
	}
	t.widths = [][]int{{}, {2}, {4}, {4, 2}}[seed%4]
	return t
}

func (c contender) agree(t *testing.T, as target, p *Program, task *Task, want Result) {
	t.Helper()
	runner, err := c.compile(p, as)
	if err != nil {
		t.Fatal(err)
	}
	got, err := runner.Run(task)
	if err != nil {
		t.Fatal(err)
	}
	sameResult(t, got, want)
}

func sameResult(t *testing.T, got, want Result) {
	t.Helper()
	got.Kept, want.Kept = append(got.Kept, got.Final), append(slices.Clip(want.Kept), want.Final)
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

var programs = flag.Uint64("programs", 0, "how many random programs to compile, in place of the usual number")

func TestBackEndsAgreeWithEvaluator(t *testing.T) {
	count, wazeroEvery := uint64(240), uint64(11) // wazero takes many times as long to compile
	if long {
		count, wazeroEvery = 2000, 1
	}
	for seed := range cmp.Or(*programs, count) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p, task := invent(seed)
			want, _ := Evaluator{p}.Run(task)
			for _, c := range contenders() {
				for _, rolled := range []bool{false, true} {
					if c.name != "wazero" || seed%wazeroEvery == 0 {
						t.Run(fmt.Sprint(c.name, " rolled ", rolled), func(t *testing.T) { c.agree(t, varied(c.target, seed, rolled), p, task, want) })
					}
				}
			}
		})
	}
}

func TestFunctionsAgreeOverTheirWholeRange(t *testing.T) {
	for _, f := range expr.Functions() {
		p, task := overTheRangeOf(f)
		want, _ := Evaluator{p}.Run(task)
		for _, c := range contenders() {
			t.Run(f.Name+" "+c.name, func(t *testing.T) { c.agree(t, c.target, p, task, want) })
		}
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

func TestABufferServesOneTaskAfterAnother(t *testing.T) {
	p, task := invent(2)
	p.Observe = nil
	task.Legs, task.Marks, task.KeepFrom, task.Reset = []Leg{{Count: 600, Stride: 4}}, nil, 0, false
	for n := range int64(600) {
		task.Marks = append(task.Marks, n+1)
	}
	want, _ := Evaluator{p}.Run(task)
	for _, c := range contenders() {
		runner, _ := c.compile(p, c.target)
		again := *task
		again.Buffer = new(Buffer)
		first, _ := runner.Run(&again)
		for _, steps := range []int{590, 20} { // as when a run finds that it should have stopped at a mark
			again.Legs, again.Marks = []Leg{{Count: steps}}, task.Marks[:steps]
			last, _ := runner.Run(&again)
			for i := range steps {
				if !sameBits(first.Kept[i].Values, want.Kept[i].Values) {
					t.Fatalf("%s: taking %d steps again spoils mark %d", c.name, steps, i)
				}
			}
			first = last
		}
		// A task may start from what the last one left in its buffer.
		again.Records, again.Legs, again.Marks = first.Kept[0], []Leg{{From: 1, Count: 5}}, task.Marks[1:6]
		if got, err := runner.Run(&again); err != nil || !sameBits(got.Final.Values, want.Kept[5].Values) {
			t.Errorf("%s: going on from a mark: %v", c.name, err)
		}
	}
}
