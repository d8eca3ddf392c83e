package rare

import (
	"cmp"
	"context"
	"errors"
	"math"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/passage"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/split"
)

// unaskedShares leaves half of Work to a passage that the user did not type, such as the time to extinction.
const unaskedShares = 2

// Inherit implements passage.Heir. It declines unless it finds a way to the target.
func Inherit(ctx context.Context, handed passage.TooRare) (question.Question, error) {
	if !split.Suits(handed.Model) || split.HasAngles(handed.Model) { // the margin of a stop would jump where an angle wraps
		return nil, nil
	}
	asked := *handed.Asked
	net, err := split.Chart(ctx, split.Problem{
		Built: handed.Machine.Built, Plain: asked.Machine, Knobs: handed.Knobs, Level: 1, Fixed: handed.Ratio == 0,
		Origin: asked.Chains.Origin, Number: 1 + asked.Number, Budget: min(asked.Limit, Work/2),
	})
	if uncharted := new(split.Uncharted); errors.As(err, &uncharted) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	typed := len(trial.Of(asked.Plan, model.Passage, model.Before))
	widen(&asked, float64(cmp.Or(typed, unaskedShares)), net)
	o := output{name: asked.Name, relative: true, value: func(s split.Solution) (mean, sd float64) { return s.Passage, math.NaN() }}
	if asked.Question.Kind == model.Before {
		o.value = func(s split.Solution) (mean, sd float64) { return s.Before, math.Sqrt(s.Before * (1 - s.Before)) }
	}
	opened, err := trial.Open([]*trial.Asked{&asked}, func(a *trial.Asked) (trial.Estimator, error) {
		return crossing{newEstimator(a, net, []output{o}, handed.Ratio, handed.Allowance)}, nil
	})
	if err != nil {
		return nil, err
	}
	return opened[0], nil
}

// crossing is the estimator of a passage time or of a probability.
type crossing struct{ *estimator }

// Answer implements trial.Estimator.
func (c crossing) Answer(o *result.Observable) (doubt, note *result.Warning) {
	if doubt, note = c.report(c.measure()[0], o); (doubt == nil || !c.ended) && (note == nil || c.Pinned.Tolerance > 0) {
		note = result.Warn("splitting", "%s is too rare to wait for, so it comes from splitting paths at %d levels on the way.", c.Name, c.net.Levels())
	}
	return doubt, note
}

// Draw implements trial.Estimator. No whole path is followed, so there are no times to draw.
func (crossing) Draw(*result.Plots) {}
