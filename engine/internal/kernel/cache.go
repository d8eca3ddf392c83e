package kernel

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"ergolab/engine/internal/expr"
)

const (
	runnersKept = 8 // a run has a few programs, and a page a few runs
	// largestKept is the longest description, in bytes, of a program whose runner is kept: some
	// 20,000 operations, and a few megabytes of code.
	largestKept = 1 << 18
)

type kept struct {
	description string
	runner      Runner
}

// cache has the latest runners, the latest last. A slider or a sweep builds the same program again and again.
var cache struct {
	sync.Mutex
	runners []kept
}

// cached returns the runner of a program like this one, or else compiles it.
func cached(p *Program, compile func(*Program) (Runner, error)) Runner {
	description := p.describe()
	same := func(k kept) bool { return k.description == description }
	var runner Runner
	cache.Lock()
	if i := slices.IndexFunc(cache.runners, same); i >= 0 {
		runner = cache.runners[i].runner
	}
	cache.Unlock()
	if runner == nil {
		var err error
		if runner, err = compile(p); err != nil {
			return failed{err}
		}
	}
	if len(description) <= largestKept {
		cache.Lock()
		defer cache.Unlock()
		cache.runners = append(slices.DeleteFunc(cache.runners, same), kept{description, runner})
		cache.runners = slices.Delete(cache.runners, 0, max(len(cache.runners)-runnersKept, 0))
	}
	return runner
}

// failed stands for a program that could not be loaded, on a system that had loaded code before.
type failed struct{ error }

// Run implements Runner.
func (f failed) Run(*Task) (Result, error) { return Result{}, f.error }

// Lanes implements Runner.
func (failed) Lanes() int { return 2 }

// describe returns all that there is to a program, as bytes.
func (p *Program) describe() string {
	var out []byte
	put := func(numbers ...int) {
		for _, v := range numbers {
			out = binary.AppendUvarint(out, uint64(v))
		}
	}
	id := func(n *expr.Node) int {
		if n == nil {
			return 0
		}
		return n.ID + 1
	}
	var list func([]Statement)
	list = func(statements []Statement) {
		put(len(statements))
		for _, s := range statements {
			put(id(s.When), s.Repeat, len(s.Set))
			for _, a := range s.Set {
				put(a.Var, id(a.Value))
			}
			list(s.Body)
		}
	}
	put(p.Vars, p.Saved, p.SumsFrom, p.Params, p.Noises, int(p.Law), p.Weight)
	list(p.Step)
	list(p.Observe)
	expr.Walk(append(roots(p.Step), roots(p.Observe)...), nil, func(n *expr.Node) {
		put(n.ID, int(n.Op), n.Index, id(n.A), id(n.B), id(n.C))
		switch n.Op {
		case expr.Const:
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(n.Value))
		case expr.Call:
			out = append(append(out, n.Func.Name...), 0)
		}
	})
	return string(out)
}
