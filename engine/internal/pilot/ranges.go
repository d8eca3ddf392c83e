package pilot

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/sim"
)

// Round keeps three significant digits, so that a choice reads well and can be typed back.
func Round(v float64) float64 { return numeric.Rounded(v, 3) }

// Ranges finds the ranges of the histograms for a scheme with settings of its own, from a
// short run of it on other noise.
func Ranges(ctx context.Context, m *sim.Machine, plan *sim.Plan) error {
	const chains, samples = 8, 128
	steps := min(plan.Steps, max(min(plan.Steps/32, RoundWork/int64(4*chains*m.Cost)), 4096))
	if m.Options.Method.Constant && plan.Steps <= 4*steps {
		steps = plan.Steps // an ensemble's transient is the point of it
	}
	for attempt := 0; ; attempt++ {
		g := m.NewGroup(sim.ForPilot, 0, slices.Repeat(plan.Starts(0, 1), chains))
		rows, err := m.Sample(ctx, g, plan.Knobs, max(steps/samples, 1), int(min(steps, samples)))
		if err != nil {
			return err
		}
		lastLoss, lost := 0.0, 0
		for chain := range chains {
			if m.Lost(g.Records, chain) {
				lastLoss, lost = max(lastLoss, *g.Records.At(chain, m.Layout.LostStep)), lost+1
			}
		}
		if lost == chains && attempt == 0 { // look closer at the little there is
			steps = int64(lastLoss)
			continue
		}
		if lost == 0 && steps < plan.Steps {
			rows = rows[len(rows)/4:]
		}
		setRanges(m, plan, rows, chains, lost > 0)
		return nil
	}
}

// setRanges fits the histograms to samples. If wild, some of them are on their way to
// infinity, and only the bulk counts.
func setRanges(m *sim.Machine, plan *sim.Plan, rows []kernel.Records, chains int, wild bool) {
	l := m.Layout
	// Of a large model's states only a few are ever looked at, so each gets fewer samples.
	every := 1 + l.States/32
	var values []float64
	fit := func(variable, every int, fallback float64) sim.Range {
		values = values[:0]
		for i := len(rows) - 1; i >= 0; i -= min(every, 1+len(rows)/16) {
			for chain := range chains {
				fleeing := wild && *rows[i].At(chain, l.Taken) < *rows[i].At(chain, l.Schedule)/2
				if v := *rows[i].At(chain, variable); !fleeing && !m.Lost(rows[i], chain) && numeric.Finite(v) {
					values = append(values, v)
				}
			}
		}
		if len(values) == 0 {
			values = append(values, fallback)
		}
		return enclose(values, wild)
	}
	plan.StateRanges, plan.ValueRanges = make([]sim.Range, l.States), make([]sim.Range, l.Observables)
	for i := range plan.StateRanges {
		plan.StateRanges[i] = clip(m, i, fit(i, every, plan.Origin[i]))
	}
	for k, f := range m.Options.Observables {
		if !IsIndicator(f) {
			plan.ValueRanges[k] = fit(l.Values+k, 1, 0)
		}
	}
}

// IsIndicator reports whether an observable is the probability of an event.
func IsIndicator(f *expr.Node) bool { return f.Op == expr.Select && f.B.Is(1) && f.C.Is(0) }

func enclose(values []float64, wild bool) sim.Range {
	low, high := Quantile(values, 0.003), Quantile(values, 0.997)
	if wild {
		a, b := Quantile(values, 0.25), Quantile(values, 0.75)
		low, high = max(low, a-float64(2*(b-a))), min(high, b+float64(2*(b-a)))
	}
	size := max(math.Abs(low), math.Abs(high))
	margin := float64(0.25 * (high - low))
	if margin <= 1e-12*size || margin < 1e-200 {
		margin = max(size/8, 1e-200)
		if size == 0 {
			margin = 1
		}
	}
	// A skewed law has more tail on its longer side.
	median := Quantile(values, 0.5)
	low, high = low-max(margin, float64(0.5*(median-low))), high+max(margin, float64(0.5*(high-median)))
	if slices.Min(values) >= 0 && slices.Max(values) > 0 {
		low = max(low, 0)
	}
	digits := 2
	for reach := 2 * (high - low); reach < size; reach *= 10 {
		digits++
	}
	return sim.Range{numeric.Rounded(low, digits), numeric.Rounded(high, digits)}
}

// clip fits the range of a state to where the state can be.
func clip(m *sim.Machine, i int, r sim.Range) sim.Range {
	low, high := m.Model.States[i].Walls(&expr.Point{Params: m.Model.Values()})
	if m.Model.States[i].Angle || r[0] <= low && r[1] >= high {
		return sim.Range{low, high}
	}
	if m.Model.States[i].Positive {
		low = max(low, 0)
	}
	if clipped := (sim.Range{max(r[0], low), min(r[1], high)}); clipped[0] < clipped[1] {
		return clipped
	}
	return r
}
