package diagnose

import (
	"fmt"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/scheme"
)

// eventFault explains a loss that an event caused. after holds the chain's variables after the fatal step.
func (rp *replay) eventFault(after []float64) (Cause, bool) {
	if !rp.Model.HasEvents() || after[rp.Layout.Fault] == 0 {
		return Cause{}, false
	}
	kind, index := scheme.Fault(after[rp.Layout.Fault]).Split()
	e := &rp.Model.Events[index]
	cause := Cause{Line: e.Span.Line, Fatal: true}
	say := func(code, format string, arguments ...any) {
		cause.Code, cause.Message = code, fmt.Sprintf(format, append([]any{cause.Line}, arguments...)...)
	}
	var changed []int
	for _, change := range e.Changes {
		changed = append(changed, change.State)
	}
	switch kind {
	case scheme.NegativeRate:
		say("negative-rate", "The rate on line %d is %.3g %s. A rate must be a number that is not negative: "+
			"check its signs, or write max(…, 0) around it.", expr.Eval(e.Rate, rp.point()), rp.where(expr.Vars(e.Rate)))
	case scheme.NegativeCount:
		say("negative-count", "The event on line %d takes a count below 0 %s. Give it a rate that is 0 when there is too little "+
			"to use up, as mass action does: write `with constant k` in place of `at rate k`.", rp.where(changed))
	case scheme.Runaway:
		say("runaway-event", "The event on line %d sets itself off for ever: it fires again as soon as it has fired, %s. "+
			"Reset the state to well clear of the condition, or add a rest period, as in `, rest 0.1`. For a wall, use `reflect`.",
			rp.where(changed))
	case scheme.Explosion:
		say("runaway-event", "The event on line %d sets itself off for ever: its rate has reached %.3g %s, so that time no longer passes. "+
			"Give it a rate that grows no faster than the state.", expr.Eval(e.Rate, rp.point()), rp.where(expr.Vars(e.Rate)))
	default:
		say("fast-events", "The event on line %d comes faster than the steps %s, and this scheme makes one jump in a step. "+
			"Use a smaller step, or the auto scheme.", rp.where(expr.Vars(e.Rate)))
	}
	return cause, true
}
