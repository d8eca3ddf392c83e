package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

func TestStudent(t *testing.T) {
	for _, freedom := range []float64{1, 2, 3, 4, 5, 7.5, 31, 1e4} {
		if want := (distuv.StudentsT{Sigma: 1, Nu: freedom}).Quantile(0.975); math.Abs(student(freedom)/want-1) > 1e-3 {
			t.Errorf("%g degrees of freedom: %g, want %g", freedom, student(freedom), want)
		}
	}
}

func layout(t *testing.T) scheme.Layout {
	t.Helper()
	m, err := lang.Parse("dx = dW", lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	built, err := scheme.Build(m, scheme.Options{Method: scheme.Named("euler"), Observables: []*expr.Node{m.Graph.Var(0)}})
	if err != nil {
		t.Fatal(err)
	}
	return built.Layout
}

// feed records the sums of independent unit Gaussians, centred where mean says, up to step n.
func feed(l scheme.Layout, plan *sim.Plan, r *rand.Rand, n int64, mean func(chain int, n int64) float64) Window {
	recorder, records := NewRecorder(l, plan, 0, plan.Chains, plan.Ratio > 0), kernel.NewRecords(l.Saved, plan.Chains)
	rows := RowsOf(records, l)
	for at := int64(0); at < n; {
		next := sim.NextOnGrid(at, sim.EpochFineness)
		for chain := range plan.Chains {
			count := float64(next - at)
			average := mean(chain, next) + r.NormFloat64()/math.Sqrt(count)
			*records.At(chain, l.Weights), *records.At(chain, l.Sums), *records.At(chain, l.Squares) = count, count*average, count*(1+average*average)
		}
		recorder.Add(next, rows, 0)
		at = next
	}
	return recorder.Window(n, rows)
}

func TestIntervalsCoverAndRaiseNoFalseAlarm(t *testing.T) {
	const trials = 300
	l, r := layout(t), rand.New(rand.NewPCG(1, 2))
	for _, plan := range []*sim.Plan{{Chains: 1}, {Chains: 3}, {Chains: 4, Ratio: 2}, {Chains: 8}, {Chains: 32, Ratio: 2}} {
		covered, alarms := 0.0, 0
		for range trials {
			w := feed(l, plan, r, 1<<14, func(chain int, _ int64) float64 {
				if plan.Coarse(chain) {
					return 4e-3
				}
				return 1e-3 * min(plan.Ratio, 1)
			})
			e := w.Average(0)
			if math.Abs(e.Mean) <= e.Half {
				covered++
			}
			if m := w.Inspector().Mixing(0, e); !m.Mixed() || m.Drifting || m.Dominated {
				alarms++
			}
		}
		if se := math.Sqrt(0.95 * 0.05 / trials); math.Abs(covered/trials-0.95) > 3.5*se || alarms > 1 {
			t.Errorf("%d chains: coverage %g, %d alarms", plan.Chains, covered/trials, alarms)
		}
	}
}

func TestSmallPersistentDifferencesAreFound(t *testing.T) {
	l, r, plan := layout(t), rand.New(rand.NewPCG(3, 4)), &sim.Plan{Chains: 16}
	wells := feed(l, plan, r, 1<<20, func(chain int, _ int64) float64 { return 0.02 * float64(chain%2) })
	if m := wells.Inspector().Mixing(0, wells.Average(0)); !m.Apart || m.Drifting || m.RHat > maxRHat {
		t.Errorf("wells a fiftieth of a deviation apart: %+v", m)
	}
	trend := feed(l, plan, r, 1<<20, func(_ int, n int64) float64 { return 0.02 * float64(n) / (1 << 20) })
	if m := trend.Inspector().Mixing(0, trend.Average(0)); m.Apart || !m.Drifting {
		t.Errorf("a slow trend: %+v", m)
	}
}

func TestMemoryDoesNotGrowWithTheSteps(t *testing.T) {
	for _, plan := range []*sim.Plan{{Chains: 8}, {Chains: 8, Ratio: 2}} {
		w := feed(layout(t), plan, rand.New(rand.NewPCG(1, 1)), 1<<48, func(int, int64) float64 { return 2 })
		if e := w.Average(0); len(w.epochs) > 48 || math.Abs(e.Mean-2) > 1e-6 {
			t.Errorf("%d epochs and a mean of %g after 2⁴⁸ steps", len(w.epochs), e.Mean)
		}
	}
}
