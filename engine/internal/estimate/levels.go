package estimate

// Pooled is a mean of independent units that were not a run's chains, the variance of that mean, and its degrees of freedom.
type Pooled struct{ Mean, Variance, Freedom float64 }

func (p Pooled) own() pooled { return pooled{p.Mean, p.Variance, p.Freedom} }

// Alone returns the estimate from one level of steps.
func (p Pooled) Alone() Estimate { return p.own().alone() }

// Extrapolate combines two levels as a run does. The interval allows for a multiple of the correction.
func Extrapolate(fine, coarse Pooled, allowance float64) Estimate {
	return extrapolate(fine.own(), coarse.own(), allowance)
}
