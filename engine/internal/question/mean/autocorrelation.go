package mean

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

// Autocorrelation measures the observables' autocorrelation in a short side run, which
// starts from the chains' current states and keeps their current step. It leaves the run
// itself as it is. The lags reach to where the correlation has died, if the budget allows.
func (q *Question) Autocorrelation(ctx context.Context) (result.Autocorrelation, error) {
	const chains, samples, lags, work = 16, 1024, 96, 4e9
	out := result.Autocorrelation{Lag: result.Series{}, Names: []string{}, Values: []result.Series{}}
	var starts []sim.Start
	for chain := range q.Run.Chains {
		if !q.Run.Lost(q.Run.Records, chain) && len(starts) < chains {
			starts = append(starts, sim.Start{State: q.Run.State(q.Run.Records, chain), Level: 1})
		}
	}
	if len(starts) == 0 {
		return out, nil
	}
	starts = slices.Repeat(starts, chains)[:chains]
	knobs, layout := q.Run.Plan.Knobs, q.Run.Layout
	knobs.Gamma0, knobs.P, knobs.Q = *q.Run.Records.At(0, layout.Schedule), 0, 0
	count := min(q.Declared, sim.MaxWatched)
	for stride := int64(1); ; stride *= 3 {
		g := q.Run.NewGroup(sim.ForAutocorrelation, 0, starts)
		rows, err := q.Run.Sample(ctx, g, knobs, stride, samples)
		if err != nil {
			return out, err
		}
		out.Names, out.Values = out.Names[:0], out.Values[:0]
		remains := 0.0
		for k := range count {
			values := make([][]float64, chains)
			for chain := range values {
				for _, r := range rows {
					values[chain] = append(values[chain], *r.At(chain, layout.Values+k))
				}
			}
			correlations := estimate.Autocorrelation(values, lags)
			for _, c := range correlations[3*lags/4:] {
				if math.Abs(c) > remains {
					remains = math.Abs(c)
				}
			}
			out.Names, out.Values = append(out.Names, q.Observables[k].Name), append(out.Values, result.SeriesOf(correlations))
		}
		if remains < 0.15 || float64(3*stride*samples*chains)*float64(q.Run.Cost) > work {
			spacing := *g.Records.At(0, layout.Time) / samples
			for lag := range lags {
				out.Lag = append(out.Lag, result.Number(float64(lag)*spacing))
			}
			return out, nil
		}
	}
}
