package mean

import (
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/plot"
	"ergolab/engine/internal/result"
)

// Draw implements question.Question.
func (q *Question) Draw(p *result.Plots) {
	curves := &q.recorder.Curves
	if q.Run.Step > q.recorder.Step() {
		curves = curves.Fork()
		curves.Add(q.window(), q.Run.Seconds)
	}
	plot.Run(p, q.Run.Run, curves.Points)
	if q.CloseUp != nil {
		plot.CloseUp(&p.Path, q.Run.Run, *q.CloseUp)
	}
	p.Curves = q.curves(curves)
}

// band draws estimates, with or without their extrapolation.
func band(intervals []estimate.Estimate, plain bool) result.Band {
	b := result.Band{Mean: make(result.Series, len(intervals)), Low: make(result.Series, len(intervals)), High: make(result.Series, len(intervals))}
	for i, v := range intervals {
		if plain {
			v.Mean -= v.Correction
		}
		b.Mean[i], b.Low[i], b.High[i] = result.Number(v.Mean), result.Number(v.Mean-v.Half), result.Number(v.Mean+v.Half)
	}
	return b
}

func (q *Question) curves(from *estimate.Curves) result.Curves {
	n := len(from.Points)
	c := result.Curves{Step: make(result.Series, n), Time: make(result.Series, n), Seconds: make(result.Series, n), Lost: make(result.Series, n), Slope: result.Number(q.slope())}
	for i, p := range from.Points {
		c.Step[i], c.Time[i], c.Seconds[i], c.Lost[i] = result.Number(p.Step), result.Number(p.Time), result.Number(p.Seconds), result.Number(p.Lost)
	}
	var a assessment
	if q.recorder.TwoLevels() || len(q.Controls) > 0 {
		a = q.assess(q.window(), q.Run.Step)
	}
	for k, f := range q.Observables {
		used, unmixed := k, false
		if a.used != nil {
			used, unmixed = a.used[k], a.unmixed[k]
		}
		c.Observables = append(c.Observables, result.Curve{Name: f.Name, Average: band(from.Averages[used], unmixed), Ensemble: band(from.Ensembles[k], false)})
	}
	return c
}

// slope is the slowest of three rates: the bias falls like γ_n to the scheme's order, the
// sampling error like the root of the time covered, and the start's weight like 1/Σ η_k.
func (q *Question) slope() float64 {
	knobs := q.Run.Plan.Knobs
	if knobs.P == 0 {
		return -0.5 // until the constant step's bias is all that is left
	}
	rate := min(float64(q.Run.Options.Method.Order)*knobs.P, (1-knobs.P)/2)
	if !q.Run.Options.ByStep {
		rate = min(rate, 1-knobs.Q)
	}
	return -rate
}
