package spectral

import (
	"context"
	"math"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/result"
)

const (
	// A pass takes so many samples of so many chains, of which the first are dropped. That knows
	// a correlation to about 0.02.
	passChains, passSamples, dropped = 32, 2304, 256
	lags                             = 256
	// A correlation has died once it stays below faint. Until that takes at most a quarter of the
	// lags, the next pass has samples wider times as far apart.
	faint = 0.1
	wider = 3
)

// survey is a side run that finds the whole correlation of a function, on as many time scales as it needs.
type survey struct {
	stepper trial.Stepper
	trace   *trial.Trace
	passes  []pass
	mean    float64
	over    bool
}

type pass struct {
	spacing, variance float64
	correlations      []float64
}

// memory returns the lag, in samples, from which the correlation is faint.
func (p pass) memory() int {
	k := len(p.correlations)
	for k > 1 && !(math.Abs(p.correlations[k-1]) > faint) {
		k--
	}
	return k
}

func (p pass) died() bool { return p.memory() <= lags/4 }

// extend does one task, and reports whether the survey is over. It uses at most a fifth of the budget.
func (s *survey) extend(ctx context.Context) (over bool, err error) {
	if s.trace == nil {
		s.trace = s.stepper.NewTrace(s.stepper.Settled(passChains, func(int) float64 { return s.stepper.Level }), passSamples)
	}
	full, err := s.stepper.Extend(ctx, s.trace)
	spent := s.stepper.Spent / s.stepper.Usual
	if err != nil || !full || s.trace.Shortest() < passSamples {
		return err == nil && (full || spent > 0.2), err
	}
	var all trial.Tally
	for chain, values := range s.trace.Values {
		s.trace.Values[chain] = values[dropped:]
		for _, v := range values[dropped:] {
			all.Add(v)
		}
	}
	p := pass{s.stepper.Period, numeric.Square(all.SD()), estimate.Autocorrelation(s.trace.Values, lags)}
	s.passes, s.mean, s.trace = append(s.passes, p), all.Mean, nil
	s.stepper.Period *= wider
	return p.died() || spent*wider > 0.2, nil
}

func (s *survey) last() pass { return s.passes[len(s.passes)-1] }

// correlation joins the passes. A later one is more precise, so each gives only the lags that the next is too coarse for.
func (s *survey) correlation(name string, at float64) result.Correlation {
	const coarsest = 4 // samples
	c, end := result.Correlation{Name: name, At: result.Number(at)}, max(float64(3*s.last().memory())*s.last().spacing, 1.2*at)
	for i, p := range s.passes {
		for k, value := range p.correlations {
			if lag := float64(k) * p.spacing; (i == 0 || k >= coarsest) && (i == len(s.passes)-1 || k < coarsest*wider) && lag <= end {
				c.Lag, c.Value = append(c.Lag, result.Number(lag)), append(c.Value, result.Number(value))
			}
		}
	}
	return c
}

// spectrum joins the passes likewise, by Blackman and Tukey's method with Parzen's window. It stops
// at half of each pass's highest frequency, above which aliasing shows.
func (s *survey) spectrum(name string, at float64) result.Spectrum {
	const points = 192
	drawn, cosine := result.Spectrum{Name: name, At: result.Number(at)}, expr.NewTape(expr.FunctionNamed("cos").Template())
	for i := len(s.passes) - 1; i >= 0; i-- {
		p := s.passes[i]
		for j := range points {
			if i < len(s.passes)-1 && j*wider < points {
				continue
			}
			angle := float64(j) * (math.Pi / 2 / points)
			first := cosine.Eval(&expr.Point{Vars: []float64{angle}})[0]
			sum, before, now := 1.0, 1.0, first
			for k := 1; k < lags; k++ {
				sum += float64(2 * parzen(float64(float64(k)/lags)) * p.correlations[k] * now)
				before, now = now, float64(2*first*now)-before
			}
			drawn.Omega, drawn.Density = append(drawn.Omega, result.Number(angle/p.spacing)), append(drawn.Density, result.Number(sum*p.variance*p.spacing))
		}
	}
	return drawn
}

func parzen(u float64) float64 {
	if u > 0.5 {
		return 2 * (1 - u) * (1 - u) * (1 - u)
	}
	return 1 - float64(6*u*u*(1-u))
}
