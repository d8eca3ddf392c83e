package trial

import (
	"math"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

const (
	// finest is the least level: a bias that is still large there is not going to vanish.
	finest = 1.0 / 4096
	// maxBias is the part of an answer beyond which extrapolation is not trusted.
	maxBias = 0.05
)

// measured is an estimate from both levels.
type measured struct {
	estimate.Estimate
	// bias is the allowance for the correction, less what chance explains.
	bias float64
	// scale is what a tolerance is a part of.
	scale float64
}

// measure combines the levels. unit stands in for the size of an answer that cannot be told from
// zero, once enough work has gone into telling.
func (s *Stepper) measure(fine, coarse estimate.Pooled, unit float64) (m measured) {
	if m.Estimate = fine.Alone(); s.Ratio > 0 {
		m.Estimate = estimate.Extrapolate(fine, coarse, s.Allowance)
		chance := math.Sqrt(fine.Variance+coarse.Variance) / 3
		m.bias = max(s.Allowance, 1) * max(math.Abs(m.Correction)-float64(2*chance), 0)
	}
	if m.scale = math.Abs(m.Mean); m.scale <= 2*m.Half && 16*s.Spent > s.Usual {
		m.scale = max(m.scale, unit)
	}
	return m
}

func (m measured) within(goal float64) bool { return m.Half <= goal*m.scale }

// worthRefining reports whether the bias matters, and is more than the sampling error that the rest
// of the budget would leave at shorter steps. used is the work behind the estimate.
func (s *Stepper) worthRefining(m measured, used float64) bool {
	left := float64(0.7*s.Limit) - s.Spent
	return s.Level > finest && left > 2*used*s.Ratio && m.bias > 0.3*max(s.Goal(), negligible)*m.scale && m.bias > m.Error*math.Sqrt(used*s.Ratio/left)
}

// biased returns the doubt of an answer that still depends much on the step.
func (s *Stepper) biased(m measured, unit float64) *result.Warning {
	if !(m.bias > maxBias*max(math.Abs(m.Mean), unit/10)) {
		return nil
	}
	fine := m.Mean - m.Correction
	return result.Warn("step-bias", "%s still depends on the step: it is %.4g with the shortest, and %.4g with steps %g times as long. "+
		"It may be infinite, as the rate at which a noisy state crosses a level is, unless the event resets it.", s.Name, fine, fine-float64(3*m.Correction), s.Ratio)
}

func (s *Stepper) undefined(m measured) *result.Warning {
	if numeric.Finite(m.Mean) && numeric.Finite(m.Half) {
		return nil
	}
	return result.Warn("undefined-observable", "%s is undefined or overflows on some path. Check its logarithms, roots and divisions.", s.Name)
}

func (m measured) fill(o *result.Observable) {
	o.Mean, o.Low, o.High = result.Number(m.Mean), result.Number(m.Mean-m.Half), result.Number(m.Mean+m.Half)
}

// Tally is the mean and scatter of independent values, by Welford's method.
type Tally struct{ Count, Mean, Squares, Least, Most float64 }

// Add takes a value.
func (t *Tally) Add(v float64) { t.merge(Tally{1, v, 0, v, v}) }

func (t *Tally) merge(other Tally) {
	if t.Count == 0 || other.Count == 0 {
		if t.Count == 0 {
			*t = other
		}
		return
	}
	count, gap := t.Count+other.Count, other.Mean-t.Mean
	t.Squares += other.Squares + numeric.Square(gap)*t.Count*other.Count/count
	t.Count, t.Mean, t.Least, t.Most = count, t.Mean+gap*other.Count/count, min(t.Least, other.Least), max(t.Most, other.Most)
}

// SD returns the standard deviation.
func (t *Tally) SD() float64 { return math.Sqrt(t.Squares / (t.Count - 1)) }

func (t *Tally) pooled() estimate.Pooled {
	return estimate.Pooled{Mean: t.Mean, Variance: t.Squares / (t.Count - 1) / t.Count, Freedom: t.Count - 1}
}

// dominated reports whether one value holds a tenth of the scatter. Among thousands, that takes a
// tail like a power below about 2, or an event seen fewer than ten times.
func (t *Tally) dominated() bool {
	return t.Most-t.Least > 1e-9*math.Abs(t.Mean) && 10*numeric.Square(max(t.Most-t.Mean, t.Mean-t.Least)) > t.Squares
}

func (t *Tally) exchange(x *Exchange) { x.Float(&t.Count, &t.Mean, &t.Squares, &t.Least, &t.Most) }
