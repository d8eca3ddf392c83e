// Package recipe is how a model is run: its defaults, what it needs of the model, its pilot, its
// method, its estimator and its stopping rule. Each recipe is in a package below this one, which
// holds what they share.
package recipe

import (
	"cmp"
	"context"

	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
	"ergolab/engine/internal/split"
	"ergolab/internal/settings"
)

// Recipe is what the setting "scheme" chooses.
type Recipe struct {
	Name, Title, Summary string
	// Order is the weak order, on a smooth model.
	Order int
	// Reads lists the step settings that it uses. The others are dropped.
	Reads []string
	// Defaults sets what needs neither the model nor a pilot run.
	Defaults func(e *settings.Experiment)
	// Check adds what the recipe cannot do, and chooses the caps.
	Check func(s *Setup, c *settings.Complaints)
	// Plan compiles the model and runs the pilot.
	Plan func(ctx context.Context, s *Setup) (*Plan, error)
}

// Plan is everything that fixes a run and the way that it is read.
type Plan struct {
	*Setup
	Machine *sim.Machine
	Chains  sim.Plan
	// Method is what the recipe chose, if it had a choice.
	Method   *result.Method
	Findings pilot.Findings
	// Sliding leaves the first tenth of the run so far out of its averages.
	Sliding bool
	// Earliest is the first step at which a tolerance may end the run. OwnTolerance says that
	// the user gave none.
	Earliest     int64
	OwnTolerance bool
	Fallback     Fallback
	// OneSigned says, by observable, that a mean of zero is no symmetry, so that a tolerance is
	// always a part of the mean. It may be empty.
	OneSigned []bool
	// Deviations holds the standard deviation of each observable in the pilot. It may be empty.
	Deviations []float64
	Controls   []Control
	// Network, if not nil, gives the means by splitting, and the chains are only for show.
	Network *split.Network
	// Doubts holds what the model's form says against an observable, by its index.
	Doubts map[int]*result.Warning
	// CloseUp, if the run's steps are too long to draw, is the knobs of a path that is not.
	CloseUp *scheme.Knobs
	// WantedBurn is the pilot's burn-in, if the run is too short for it.
	WantedBurn int64
	// Seconds is what the pilot took.
	Seconds float64
}

// Fallback is a looser tolerance, which is enough from a step on. Its zero value is none.
type Fallback struct {
	From      int64
	Tolerance float64
}

// Control says that the program's observable At has the same mean as the observable Of, and perhaps
// far less variance.
type Control struct{ Of, At int }

// Doubt records a warning against an observable, unless it has one.
func (p *Plan) Doubt(k int, w *result.Warning) {
	if p.Doubts == nil {
		p.Doubts = map[int]*result.Warning{}
	}
	p.Doubts[k] = cmp.Or(p.Doubts[k], new(*w))
}
