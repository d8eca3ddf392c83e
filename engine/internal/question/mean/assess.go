package mean

import (
	"math"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

// assessment is the estimates, and what speaks against them.
type assessment struct {
	observables []result.Observable
	warnings    []result.Warning
	// errors holds second opinions of the standard errors, where there are any.
	errors []float64
	// unmixed says which averages are not extrapolated, because the two step sizes differ by more than bias.
	unmixed []bool
	// used says which of the program's observables each estimate is from: its own, or its control.
	// samples is the effective sample size without a control.
	used    []int
	samples []float64
}

// rounding is the least half-width, as a part of the mean.
const rounding = 1e-9

func (q *Question) assess(w estimate.Window, n int64) assessment {
	count := len(q.Observables)
	a := assessment{warnings: []result.Warning{}, errors: make([]float64, count), unmixed: make([]bool, count), used: make([]int, count), samples: make([]float64, count)}
	at := &expr.Point{Params: q.Model.Values()}
	lost := w.Lost()
	void := lost > 0 || q.Run.Cause != nil
	var inspector estimate.Inspector
	var common *result.Warning
	if void {
		a.warnings = append(a.warnings, q.lossWarning(lost))
	} else if q.Settings.Estimator == "average" && n > 0 {
		inspector, common = w.Inspector(), q.commonDoubt(w, n)
	}
	for k, f := range q.Observables {
		o := result.Unknown(f.Name)
		o.Residual, a.used[k] = k >= q.Declared, k
		if f.Exact != nil {
			o.Exact = new(result.Number(expr.Eval(f.Exact, at)))
		}
		var doubt *result.Warning
		switch {
		case void || n == 0:
		case q.Settings.Estimator == "ensemble":
			e, sd := w.Ensemble(k)
			fill(&o, e, sd)
			doubt = q.plainDoubt(k, o)
			o.Reliable = doubt == nil
		default:
			e := w.Average(k)
			mixing := inspector.Mixing(k, e)
			if a.unmixed[k] = !mixing.Mixed(); a.unmixed[k] {
				e.Mean -= e.Correction
			}
			fill(&o, e, mixing.SD)
			o.RHat, a.errors[k], a.samples[k] = result.Number(mixing.RHat), mixing.Error, float64(o.ESS)
			if doubt = q.mixingDoubt(k, o, mixing); n <= q.Run.Plan.Burn && numeric.Finite(e.Mean) {
				doubt = nil
			}
			o.Reliable = doubt == nil && common == nil
			if better, at := q.controlled(w, k, e, mixing.SD); at != k && !a.unmixed[k] {
				fill(&o, better, mixing.SD)
				a.errors[k], a.used[k] = inspector.Mixing(at, better).Error, at
			}
		}
		if q.Method != nil && o.Low == o.High && o.Reliable { // rounding moves even a state at rest
			o.Low, o.High = o.Low-result.Number(rounding*math.Abs(float64(o.Mean))), o.High+result.Number(rounding*math.Abs(float64(o.Mean)))
		}
		if known := q.Doubts[k]; known != nil {
			doubt, o.Reliable = new(*known), false
		}
		if doubt != nil && !o.Residual {
			doubt.Observable = f.Name
			a.warnings = append(a.warnings, *doubt)
		}
		a.observables = append(a.observables, o)
	}
	if common != nil {
		a.warnings = append(a.warnings, *common)
	}
	if q.Findings.Escapes && !void {
		a.warnings = append(a.warnings, result.Warning{Code: "escapes", Message: "From starts far from the model's own, the solution goes to infinity, so the state that the chains are in may be only metastable. " +
			"These averages hold for as long as they stay in its basin, which they have so far."})
	}
	return a
}

// controlled returns the estimate from an observable's control, and where that is, if it is the
// narrower and agrees with the plain one. Otherwise it returns k.
func (q *Question) controlled(w estimate.Window, k int, plain estimate.Estimate, sd float64) (e estimate.Estimate, at int) {
	// A good control leaves its error in the tails. What n independent samples have not met has a
	// chance of up to 3/n, and there it may be off by a few standard deviations.
	unseen := 3 * 3 * sd * numeric.Square(plain.Error/sd)
	for _, c := range q.Controls {
		if c.Of != k {
			continue
		}
		e = w.Average(c.At)
		if e.Half = math.Sqrt(numeric.Square(e.Half) + numeric.Square(unseen)); e.Half < plain.Half && math.Abs(e.Mean-plain.Mean) < 1.5*plain.Half {
			e.Error = max(e.Error, unseen/2)
			return e, c.At
		}
	}
	return plain, k
}

func fill(o *result.Observable, e estimate.Estimate, sd float64) {
	o.Mean, o.Low, o.High, o.SD = result.Number(e.Mean), result.Number(e.Mean-e.Half), result.Number(e.Mean+e.Half), result.Number(sd)
	ratio := sd / e.Error
	o.ESS = result.Number(ratio * ratio)
}
