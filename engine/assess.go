package engine

import (
	"math"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// assessment is the estimates, and what speaks against them.
type assessment struct {
	observables []Observable
	warnings    []Warning
	// errors holds second opinions of the standard errors, where there are any.
	errors []float64
	// unmixed says which averages are not extrapolated, because the two step sizes differ by more than bias.
	unmixed []bool
}

var quantileLevels = []float64{0.025, 0.25, 0.5, 0.75, 0.975}

func (l *Lab) rows() estimate.Rows { return estimate.RowsOf(l.run.Records, l.run.Layout) }

func (l *Lab) window() estimate.Window { return l.recorder.Window(l.run.Step, l.rows()) }

// Snapshot returns the state of the run.
func (l *Lab) Snapshot() Snapshot {
	layout, rows := l.run.Layout, l.rows()
	a := l.assess(l.window(), l.run.Step)
	s := Snapshot{
		Status: l.status, Observables: a.observables, Warnings: a.warnings, Chains: make([]Chain, l.run.Chains),
		Seconds: l.seconds, Steps: l.run.Step, Time: Number(l.timeOf(rows, 0)), Interval: "sampling", Settings: l.echo(),
	}
	if l.recorder.TwoLevels() {
		s.Interval = "sampling+bias"
	}
	for i := range s.Chains {
		c := Chain{Capped: int64(rows.At(i, layout.Capped)), LastCapped: int64(rows.At(i, layout.LastCapped))}
		if c.LostStep = int64(rows.At(i, layout.LostStep)); c.LostStep != 0 {
			c.LostTime = Number(rows.At(i, layout.LostTime))
			c.Diverged = l.cause == nil || l.cause.Diverged || !l.cause.Fatal && rows.At(i, layout.Unsolved) == 0
		}
		s.Chains[i] = c
	}
	for _, h := range l.run.Histograms {
		if k := h.X.Var - layout.Values; h.Flat() && k >= 0 && numeric.Finite(float64(s.Observables[k].Mean)) && l.settings.Estimator == "average" {
			for _, q := range h.Quantiles(quantileLevels) {
				if s.Observables[k].SD == 0 { // finer than any bin
					q = float64(s.Observables[k].Mean)
				}
				s.Observables[k].Quantiles = append(s.Observables[k].Quantiles, Number(q))
			}
		}
	}
	s.Warnings = append(l.absorbed(), s.Warnings...)
	l.audit(&s)
	if l.status == Done && l.settings.Tolerance > 0 && !l.ownTolerance {
		s.Warnings = append(s.Warnings, l.shortfalls(s.Observables)...)
	}
	return s
}

func (l *Lab) timeOf(rows estimate.Rows, chain int) float64 {
	if rows.At(chain, l.run.Layout.LostStep) != 0 {
		return rows.At(chain, l.run.Layout.LostTime)
	}
	return rows.At(chain, l.run.Layout.Time)
}

func (l *Lab) assess(w estimate.Window, n int64) assessment {
	a := assessment{warnings: []Warning{}, errors: make([]float64, len(l.observables)), unmixed: make([]bool, len(l.observables))}
	unknown, at := Number(math.NaN()), &expr.Point{Params: l.model.Values()}
	lost := w.Lost()
	void := lost > 0 || l.cause != nil
	var inspector estimate.Inspector
	var common *Warning
	if void {
		a.warnings = append(a.warnings, l.lossWarning(lost))
	} else if l.settings.Estimator == "average" && n > 0 {
		inspector, common = w.Inspector(), l.commonDoubt(w, n)
	}
	for k, f := range l.observables {
		o := Observable{Name: f.Name, Mean: unknown, Low: unknown, High: unknown, SD: unknown, RHat: unknown, ESS: unknown, Residual: k >= len(l.model.Observables)}
		if f.Exact != nil {
			o.Exact = new(Number(expr.Eval(f.Exact, at)))
		}
		var doubt *Warning
		switch {
		case void || n == 0:
		case l.settings.Estimator == "ensemble":
			e, sd := w.Ensemble(k)
			fill(&o, e, sd)
			doubt = l.plainDoubt(k, o)
			o.Reliable = doubt == nil
		default:
			e := w.Average(k)
			mixing := inspector.Mixing(k, e)
			if a.unmixed[k] = !mixing.Mixed(); a.unmixed[k] {
				e.Mean -= e.Correction
			}
			fill(&o, e, mixing.SD)
			o.RHat, a.errors[k] = Number(mixing.RHat), mixing.Error
			if doubt = l.mixingDoubt(k, o, mixing); n <= l.run.Plan.Burn && numeric.Finite(e.Mean) {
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
	if l.findings.Escapes && !void {
		a.warnings = append(a.warnings, Warning{Code: "escapes", Message: "From starts far from the model's own, the solution goes to infinity. " +
			"These averages hold for as long as the chains stay in their basin, which they have so far."})
	}
	return a
}

func fill(o *Observable, e estimate.Estimate, sd float64) {
	o.Mean, o.Low, o.High, o.SD = Number(e.Mean), Number(e.Mean-e.Half), Number(e.Mean+e.Half), Number(sd)
	ratio := sd / e.Error
	o.ESS = Number(ratio * ratio)
}
