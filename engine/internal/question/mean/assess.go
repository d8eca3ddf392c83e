package mean

import (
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
}

func (q *Question) assess(w estimate.Window, n int64) assessment {
	a := assessment{warnings: []result.Warning{}, errors: make([]float64, len(q.Observables)), unmixed: make([]bool, len(q.Observables))}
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
		o.Residual = k >= q.Declared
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
			o.RHat, a.errors[k] = result.Number(mixing.RHat), mixing.Error
			if doubt = q.mixingDoubt(k, o, mixing); n <= q.Run.Plan.Burn && numeric.Finite(e.Mean) {
				doubt = nil
			}
			o.Reliable = doubt == nil && common == nil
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
		a.warnings = append(a.warnings, result.Warning{Code: "escapes", Message: "From starts far from the model's own, the solution goes to infinity. " +
			"These averages hold for as long as the chains stay in their basin, which they have so far."})
	}
	return a
}

func fill(o *result.Observable, e estimate.Estimate, sd float64) {
	o.Mean, o.Low, o.High, o.SD = result.Number(e.Mean), result.Number(e.Mean-e.Half), result.Number(e.Mean+e.Half), result.Number(sd)
	ratio := sd / e.Error
	o.ESS = result.Number(ratio * ratio)
}
