package kernel

import (
	"math"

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

// execute runs statements. It tells inspect, if that is not nil, of each value about to be assigned.
func execute(statements []prepared, at *expr.Point, inspect func(*expr.Node, float64)) {
	for i := range statements {
		s := &statements[i]
		if s.When == nil {
			results := s.tape.Eval(at)
			for j := 0; inspect != nil && j < len(results); j++ {
				inspect(s.Set[j].Value, results[j])
			}
			for j, value := range results {
				at.Vars[s.Set[j].Var] = value
			}
			continue
		}
		for pass := 0; pass < max(s.Repeat, 1) && s.tape.Eval(at)[0] != 0; pass++ {
			execute(s.body, at, inspect)
		}
	}
}

// StepAt takes one step from a point, with the noise that the point holds. If inspect is
// not nil, it sees each expression and its value just before the assignment.
func (e Evaluator) StepAt(at *expr.Point, inspect func(*expr.Node, float64)) {
	execute(prepare(e.Program.Step), at, inspect)
}

// walker is one chain in the evaluator.
type walker struct {
	program       *Program
	task          *Task
	result        *Result
	step, observe []prepared
	chain, marks  int // marks counts those passed
	at            expr.Point
	stream        *noise.Stream
}

// Lanes implements Runner. Records come in pairs.
func (Evaluator) Lanes() int { return 2 }

// Run implements Runner.
func (e Evaluator) Run(task *Task) (Result, error) {
	p := e.Program
	result := Result{Final: NewRecords(p.Saved, len(task.Keys)), Counts: make([]int64, task.cells())}
	for range task.Marks {
		result.Kept = append(result.Kept, NewRecords(p.Saved-task.KeepFrom, len(task.Keys)))
	}
	w := walker{program: p, task: task, result: &result, step: prepare(p.Step), observe: prepare(p.Observe)}
	w.at = expr.Point{Params: task.Params, Vars: make([]float64, p.Vars), Noise: make([]float64, p.Noises)}
	for chain := range task.Keys {
		w.chain, w.stream = chain, &noise.Stream{Key: task.Keys[chain], Law: p.Law}
		for v := range p.Saved {
			w.at.Vars[v] = *task.Records.At(chain, v)
		}
		w.marks = 0
		for _, leg := range task.Legs {
			w.walk(leg)
		}
		w.copyTo(result.Final)
	}
	return result, nil
}

func (w *walker) copyTo(r Records) {
	for v, value := range w.at.Vars[w.program.Saved-r.Saved : w.program.Saved] {
		*r.At(w.chain, v) = value
	}
}

func (w *walker) walk(leg Leg) {
	end := leg.From + int64(leg.Count)
	for n := leg.From; n < end; n++ {
		w.at.Count = float64(n + 1)
		if leg.Stride > 0 && n%int64(leg.Stride) == 0 {
			execute(w.observe, &w.at, nil)
			w.sample(leg.Stride)
		}
		w.stream.Draw(w.at.Noise, n+1)
		execute(w.step, &w.at, nil)
		if leg.Trace && w.chain == 0 {
			for _, v := range w.task.Watch {
				w.result.Trace = append(w.result.Trace, w.at.Vars[v])
			}
		}
		if w.marks < len(w.task.Marks) && w.task.Marks[w.marks] == n+1 {
			w.at.Count++
			execute(w.observe, &w.at, nil)
			w.copyTo(w.result.Kept[w.marks])
			if w.marks++; w.task.Reset {
				clear(w.at.Vars[w.program.SumsFrom:w.program.Saved])
			}
		}
	}
	w.at.Count = float64(end + 1)
	execute(w.observe, &w.at, nil)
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
