// Package result holds what a run reports. Package engine makes these types public.
package result

import (
	"fmt"
	"math"
	"strconv"

	"ergolab/internal/diag"
	"ergolab/internal/settings"
)

// Number is a float64 that is null in JSON when it is not finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	v := float64(n)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, v, 'g', -1, 64), nil
}

// UnmarshalJSON implements json.Unmarshaler. It reads null as NaN.
func (n *Number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*n = Number(math.NaN())
		return nil
	}
	v, err := strconv.ParseFloat(string(text), 64)
	*n = Number(v)
	return err
}

// The values of Snapshot.Status. Every one but Running is final.
const (
	Running  = "running"
	Done     = "done"
	Diverged = "diverged" // the run has ended, and at least one chain went to infinity
	Failed   = "failed"   // the model became undefined, or an implicit solve failed
)

// Snapshot is the state of a run. Every field but Seconds depends on the experiment
// and the number of steps alone.
type Snapshot struct {
	Status      string       `json:"status"`
	Observables []Observable `json:"observables"`
	Chains      []Chain      `json:"chains"`
	Warnings    []Warning    `json:"warnings"`
	// Seconds is the time spent stepping, pilot runs included.
	Seconds float64 `json:"seconds"`
	// Steps is how far each chain has come, out of at most Settings.Steps.
	Steps int64 `json:"steps"`
	// Time is the simulated time of the first chain.
	Time Number `json:"time"`
	// Interval says what the intervals account for: "sampling" or "sampling+bias".
	Interval string `json:"interval"`
	// Settings is the experiment with the defaults and the choices of "auto" filled in,
	// and without Model and Workers.
	Settings settings.Experiment `json:"settings"`
	// Method is what "auto" chose, and why. Other schemes have none.
	Method *Method `json:"method,omitempty"`
}

// Method names a way of estimating, in words that are ready to show.
type Method struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	Reason string `json:"reason"`
}

// Observable is the estimate of one mean. It is NaN once a chain is lost.
type Observable struct {
	Name string `json:"name"`
	Mean Number `json:"mean"`
	// Low and High bound a 95% interval.
	Low  Number `json:"low"`
	High Number `json:"high"`
	// Reliable is false when a warning says why the interval cannot be trusted.
	Reliable bool   `json:"reliable"`
	SD       Number `json:"sd"`   // of the observable itself
	RHat     Number `json:"rhat"` // split R̂
	ESS      Number `json:"ess"`  // effective sample size
	// Quantiles are at 2.5, 25, 50, 75 and 97.5 per cent, read from the histogram.
	Quantiles []Number `json:"quantiles,omitempty"`
	// Exact is the value on the model's exact line.
	Exact *Number `json:"exact,omitempty"`
	// Question is what was asked, such as "passage", unless that was a stationary mean.
	Question string `json:"question,omitempty"`
	// Arrived is the share of the paths that had met a condition when the question ended.
	Arrived *Number `json:"arrived,omitempty"`
	// Residual marks an observable added by Experiment.Residuals.
	Residual bool `json:"residual,omitempty"`
}

// Chain is the record of one chain.
type Chain struct {
	Capped     int64 `json:"capped"`
	LastCapped int64 `json:"last_capped"` // 0 if no step was capped
	Diverged   bool  `json:"diverged"`
	// LostStep and LostTime say when the chain diverged or failed.
	LostStep int64  `json:"lost_step,omitempty"`
	LostTime Number `json:"lost_time,omitempty"`
}

// Warning is a plain sentence about why a result may be wrong.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Observable and Line name what the warning is about, where one thing is.
	Observable string `json:"observable,omitempty"`
	Line       int    `json:"line,omitempty"`
	// Remedy is a change to the experiment that answers the warning, where one is known.
	Remedy *Remedy `json:"remedy,omitempty"`
	// Fixes are edits of the model's text, any one of which answers it.
	Fixes []diag.Fix `json:"fixes,omitempty"`
}

// Remedy is a change that a program can make for the user.
type Remedy struct {
	Label string `json:"label"`
	// Settings override the experiment's own, where they are not zero.
	Settings *settings.Experiment `json:"settings,omitempty"`
	// Append is a line to add to the model's text.
	Append string `json:"append,omitempty"`
}

// Warn returns a warning with a formatted message.
func Warn(code, format string, arguments ...any) *Warning {
	return &Warning{Code: code, Message: fmt.Sprintf(format, arguments...)}
}

// Unknown returns an observable with no estimate.
func Unknown(name string) Observable {
	nan := Number(math.NaN())
	return Observable{Name: name, Mean: nan, Low: nan, High: nan, SD: nan, RHat: nan, ESS: nan}
}
