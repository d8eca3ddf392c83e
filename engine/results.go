package engine

import "ergolab/engine/internal/result"

// The values of Snapshot.Status. Every one but Running is final.
const (
	Running  = result.Running
	Done     = result.Done
	Diverged = result.Diverged // the run has ended, and at least one chain went to infinity
	Failed   = result.Failed   // the model became undefined, or an implicit solve failed
)

// What a run reports. docs/results.md describes the fields.
type (
	// Number is a float64 that is null in JSON when it is not finite.
	Number = result.Number
	// Snapshot is the state of a run.
	Snapshot = result.Snapshot
	// Method names a way of estimating, in words that are ready to show.
	Method = result.Method
	// Observable is the estimate of one mean.
	Observable = result.Observable
	// Chain is the record of one chain.
	Chain = result.Chain
	// Warning is a plain sentence about why a result may be wrong.
	Warning = result.Warning
	// Remedy is a change that a program can make for the user.
	Remedy = result.Remedy
	// Series is a column of numbers.
	Series = result.Series
	// Plots is what a run has to draw.
	Plots = result.Plots
	// Path is the latest stretch of the first chain, step by step.
	Path = result.Path
	// StepSeries is the first chain's step sequence.
	StepSeries = result.StepSeries
	// Curves follows the estimates along the run.
	Curves = result.Curves
	// Curve follows one observable.
	Curve = result.Curve
	// Band is an estimate with its 95% interval.
	Band = result.Band
	// Axis is a range cut into equal bins.
	Axis = result.Axis
	// Histogram is the weighted empirical density of a state or an observable.
	Histogram = result.Histogram
	// Plane is the weighted empirical density of two states.
	Plane = result.Plane
	// Passage is the distribution of the time at which paths first meet a condition.
	Passage = result.Passage
	// Transient is the mean and the spread of a function against t, from the model's start.
	Transient = result.Transient
	// Train is when an event fires.
	Train = result.Train
	// Correlation is the stationary correlation of a function with itself a time Lag later.
	Correlation = result.Correlation
	// Spectrum is the power spectrum of a function.
	Spectrum = result.Spectrum
	// Reference is the stationary law as far as it can be derived from the model.
	Reference = result.Reference
	// Autocorrelation gives each observable's correlation with itself a time Lag later.
	Autocorrelation = result.Autocorrelation
)
