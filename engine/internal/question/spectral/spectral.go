// Package spectral answers autocorrelation and spectrum. A survey first finds the function's mean
// and how long it remembers, and draws it. Long chains then measure the one lag or frequency asked for.
package spectral

import (
	"context"
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
)

// maxTurn is the most that e^(−iωt) turns in a step. The trapezoid rule is then within about 1%.
const maxTurn = 0.4

// Open opens a plan's questions of these kinds.
func Open(ctx context.Context, plan *recipe.Plan) ([]question.Question, error) {
	return trial.Open(trial.Of(plan, model.Autocorrelation, model.Spectrum), func(a *trial.Asked) (_ trial.Estimator, err error) {
		e := &estimator{}
		if e.Stepper, err = trial.NewStepper(ctx, a, trial.Design{Observables: []*expr.Node{a.Value}, Ticks: true}); err != nil {
			return nil, err
		}
		spacing := e.Tempo()
		if a.Question.Kind == model.Spectrum {
			spacing = min(spacing, 1/math.Abs(a.Argument()))
		}
		e.survey.stepper = *e.Stepper
		e.survey.stepper.Fit(spacing)
		return e, nil
	})
}

type estimator struct {
	trial.Series
	survey survey
}

func (e *estimator) Prepare(ctx context.Context) (ready bool, err error) {
	if !e.survey.over {
		if e.survey.over, err = e.survey.extend(ctx); !e.survey.over {
			return false, err
		}
	}
	memory := e.survey.stepper.Period * lags
	if len(e.survey.passes) > 0 {
		memory = e.survey.last().spacing * float64(e.survey.last().memory())
	}
	if e.Question.Kind == model.Autocorrelation {
		e.correlate(memory)
	} else if err = e.transform(ctx, memory); err != nil {
		return false, err
	}
	e.Begin()
	return true, nil
}

// Both statistics start with these sums of the function, less the survey's mean, at the ticks.
const (
	samples = iota
	first
	second
	own // the first of a statistic's own
)

func take(sums []float64, f float64) {
	sums[samples], sums[first], sums[second] = sums[samples]+1, sums[first]+f, sums[second]+numeric.Square(f)
}

func variance(sums []float64) float64 {
	return sums[second]/sums[samples] - numeric.Square(sums[first]/sums[samples])
}

// unsettled doubts a function whose chains keep means of their own: then they have not explored its law.
func (e *estimator) unsettled(chains [][]float64, total []float64) *result.Warning {
	const maxShare = 0.02 // of the variance: each chain is then worth 50 independent samples
	var means trial.Tally
	for _, sums := range chains {
		means.Add(sums[first] / sums[samples])
	}
	switch spread := variance(total); {
	case spread <= numeric.Square(1e-12*e.survey.mean) && e.Question.Kind == model.Autocorrelation:
		return result.Warn("undefined-observable", "The function in %s does not vary, so it has no autocorrelation.", e.Name)
	case numeric.Square(means.SD()) > maxShare*spread:
		return result.Warn("not-mixed", "The chains keep means of their own for the function in %s. "+
			"They may be held in different wells, or it may move too slowly for this run or have no stationary law.", e.Name)
	}
	return nil
}

// correlate measures Pearson's correlation between ticks that are the lag apart.
func (e *estimator) correlate(memory float64) {
	const earlier, earlierSquared, product, maxTicks = own, own + 1, own + 2, 32
	lag := e.Argument()
	ticks := int(min(math.Ceil(2*lag/memory), maxTicks))
	if ticks == 0 {
		e.Fit(memory)
	} else {
		e.Shorten(lag / 2)
		e.Fit(lag / float64(ticks))
	}
	// The memory holds the number of ticks so far, and the latest values, the newest first.
	e.Statistic = trial.Statistic{Width: product + 1, Memory: 2 + ticks, Doubt: e.unsettled, Unit: 1}
	e.Take = func(r trial.Row, sums, memory []float64) {
		copy(memory[2:], memory[1:])
		memory[0], memory[1] = memory[0]+1, r.Value(0)-e.survey.mean
		if now, then := memory[1], memory[1+ticks]; memory[0] > float64(ticks) {
			take(sums, now)
			sums[earlier], sums[earlierSquared], sums[product] = sums[earlier]+then, sums[earlierSquared]+numeric.Square(then), sums[product]+float64(now*then)
		}
	}
	e.Values = append(e.Values, func(sums []float64) float64 {
		n := sums[samples]
		spread := math.Sqrt(variance(sums) * variance([]float64{n, sums[earlier], sums[earlierSquared]}))
		return (sums[product]/n - sums[first]*sums[earlier]/(n*n)) / spread
	})
}

// transform has the kernel integrate F_k = ∫ f e^(−iωt) dt over each period L. Then S(ω) is the sum
// over all j of E F_k F̄_(k+j) / L. Cutting that sum at |j| = J weighs the correlation by a window that
// is flat up to the lag JL, so the bias is as small as the correlation is there.
func (e *estimator) transform(ctx context.Context, memory float64) (err error) {
	const (
		reach   = 3 // memories in the first window: a correlation that is 0.1 after one is then 0.001
		blocks  = 3 // periods in it
		windows = 4 // each twice as long as the one before
	)
	g, omega := e.Model.Graph, math.Abs(e.Argument())
	design := trial.Design{Ticks: true}
	if err = expr.Bounded(func() {
		f, phase := g.Sub(e.Value, g.Const(e.survey.mean)), g.Scale(omega, g.Time())
		design.Observables = []*expr.Node{f, g.Mul(f, g.Call("cos", phase)), g.Mul(f, g.Call("sin", phase))}
	}); err != nil {
		return recipe.SizeProblem(err)
	}
	stepper, err := trial.NewStepper(ctx, e.Asked, design)
	if err != nil {
		return err
	}
	e.Stepper = stepper
	e.Shorten(min(maxTurn/omega, memory/4))
	e.Fit(reach * memory / blocks)
	const longest, integral, products = blocks << (windows - 1), own, own + 1
	e.Statistic = trial.Statistic{Width: products + longest + 1, Memory: 2 * (longest + 1), Doubt: e.unsettled}
	e.Take = func(r trial.Row, sums, memory []float64) {
		copy(memory[2:], memory)
		memory[0], memory[1] = r.Integral(1), r.Integral(2)
		take(sums, r.Value(0))
		sums[integral] += r.Integral(0)
		for j := range longest + 1 {
			sums[products+j] += float64(memory[0]*memory[2*j]) + float64(memory[1]*memory[2*j+1])
		}
	}
	for w := range windows {
		window, constant := blocks<<w, windowOf(omega, e.Period, blocks<<w)
		e.Values = append(e.Values, func(sums []float64) float64 {
			total, time := sums[products], float64(sums[samples]*e.Period)
			for _, sum := range sums[products+1:][:window] {
				total += float64(2 * sum)
			}
			return total/time - float64(constant*numeric.Square(sums[integral]/time))
		})
	}
	return nil
}

// windowOf returns what the constant 1 would add to the spectrum, through a window of so many periods.
func windowOf(omega, period float64, periods int) float64 {
	g := expr.New()
	sine := func(x float64) float64 { return g.Call("sin", g.Const(x)).Value }
	half, count := omega*period/2, float64(2*periods+1)
	if half < 1e-9 {
		return count * period
	}
	return period * sine(half) * sine(count*half) / (half * half)
}

func (e *estimator) Answer(o *result.Observable) (doubt, note *result.Warning) {
	doubt, note = e.Series.Answer(o)
	if passes := e.survey.passes; doubt == trial.Provisional && e.Status() == result.Done && len(passes) > 0 && !e.survey.last().died() {
		doubt = result.Warn("long-memory", "The function in %s is still correlated after a time of %.3g, which is more than this run can measure. "+
			"It may be periodic, or too slow for the budget, or have no stationary law.", e.Name, e.survey.last().spacing*float64(e.survey.last().memory()))
	}
	return doubt, note
}

func (e *estimator) Draw(p *result.Plots) {
	switch {
	case len(e.survey.passes) == 0 || !(e.survey.last().variance > 0):
	case e.Question.Kind == model.Spectrum:
		p.Spectra = append(p.Spectra, e.survey.spectrum(e.Name, math.Abs(e.Argument())))
	default:
		p.Correlations = append(p.Correlations, e.survey.correlation(e.Name, e.Argument()))
	}
}
