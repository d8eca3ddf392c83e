package kernel

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
)

// Evaluator runs a program one chain and one statement at a time. It is the oracle for
// the compiler, and the fallback where WebAssembly SIMD is missing.
type Evaluator struct{ Program *Program }

type prepared struct {
	Statement
	tape *expr.Tape
	body []prepared
}

func prepare(statements []Statement) []prepared {
	out := make([]prepared, len(statements))
	for i, s := range statements {
		out[i] = prepared{s, expr.NewTape(roots([]Statement{{Set: s.Set, When: s.When}})...), prepare(s.Body)}
	}
	return out
}

func execute(statements []prepared, at *expr.Point) {
	for i := range statements {
		s := &statements[i]
		if s.When == nil {
			for j, value := range s.tape.Eval(at) {
				at.Vars[s.Set[j].Var] = value
			}
			continue
		}
		for pass := 0; pass < max(s.Repeat, 1) && s.tape.Eval(at)[0] != 0; pass++ {
			execute(s.body, at)
		}
	}
}

// StepWith takes one step from the given point, with the noise that it holds.
func (e Evaluator) StepWith(at *expr.Point) { execute(prepare(e.Program.Step), at) }

// walker is one chain in the evaluator.
type walker struct {
	program       *Program
	task          *Task
	result        *Result
	step, observe []prepared
	chain         int
	at            expr.Point
	block         [noise.BlockSize]float32
	blockNumber   uint64 // of the block held, plus one
}

// Run implements Runner.
func (e Evaluator) Run(task *Task) (Result, error) {
	p := e.Program
	result := Result{Counts: make([]int64, task.cells())}
	for _, leg := range task.Legs {
		if leg.Keep {
			result.Kept = append(result.Kept, Records{p.Saved, slices.Clone(task.Records.Values)})
		}
	}
	w := walker{program: p, task: task, result: &result, step: prepare(p.Step), observe: prepare(p.Observe)}
	w.at = expr.Point{Params: task.Params, Vars: make([]float64, p.Vars), Noise: make([]float64, p.Noises)}
	for chain := range task.Keys {
		w.chain, w.blockNumber = chain, 0
		for v := range p.Saved {
			w.at.Vars[v] = *task.Records.At(chain, v)
		}
		kept := result.Kept
		for _, leg := range task.Legs {
			w.walk(leg)
			if leg.Keep {
				for v := range p.Saved {
					*kept[0].At(chain, v) = w.at.Vars[v]
				}
				kept = kept[1:]
			}
		}
	}
	return result, nil
}

func (w *walker) walk(leg Leg) {
	if leg.Reset {
		clear(w.at.Vars[w.program.SumsFrom:w.program.Saved])
	}
	end := leg.From + int64(leg.Count)
	for n := leg.From; n < end; n++ {
		w.at.Count = float64(n + 1)
		if leg.Stride > 0 && n%int64(leg.Stride) == 0 {
			execute(w.observe, &w.at)
			w.sample(leg.Stride)
		}
		for j := range w.at.Noise {
			w.at.Noise[j] = w.variate(uint64(n)*uint64(len(w.at.Noise)) + uint64(j))
		}
		execute(w.step, &w.at)
		if leg.Trace && w.chain == 0 {
			for _, v := range w.task.Watch {
				w.result.Trace = append(w.result.Trace, w.at.Vars[v])
			}
		}
	}
	w.at.Count = float64(end + 1)
	execute(w.observe, &w.at)
}

func (w *walker) variate(index uint64) float64 {
	if number := index/noise.BlockSize + 1; number != w.blockNumber {
		noise.Fill(&w.block, w.task.Keys[w.chain], number-1, w.program.Law)
		w.blockNumber = number
	}
	return float64(w.block[index%noise.BlockSize])
}

func (w *walker) sample(stride int) {
	weight := w.at.Vars[w.program.Weight] * (float64(stride) * w.task.WeightScale)
	if !(weight > 0) {
		return
	}
	units := int64(math.RoundToEven(min(weight, maxWeight)))
	counts := w.result.Counts
	for _, b := range w.task.Bins {
		x := (w.at.Vars[b.X.Var] - b.X.Low) * b.X.Scale
		y := (w.at.Vars[b.Y.Var] - b.Y.Low) * b.Y.Scale
		cell := b.Cells() - 1
		if x >= 0 && x < float64(b.X.Bins) && y >= 0 && y < float64(b.Y.Bins) {
			cell = int(x) + int(y)*b.X.Bins
		}
		counts[cell] += units
		counts = counts[b.Cells():]
	}
}
