// Package diagnose explains why a chain was lost.
//
// A chain's path depends only on its number, so it can be replayed up to its last step,
// and that step taken in the evaluator to see which operation failed. If the chain went to
// infinity, a referee with very cautious steps is started from a point on the way there: it
// comes back if the scheme was at fault, and follows if the solution itself blows up.
package diagnose

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// Cause is why a chain was lost.
type Cause struct {
	Code, Message string
	Line          int
	// Append is a line that would mend the model, if one is known.
	Append string
	// Diverged is true if the chain went to infinity. Fatal is true if the model itself has
	// stopped making sense, so that there is no use in going on.
	Diverged, Fatal bool
}

// replay is a chain replayed to just before its loss.
type replay struct {
	*sim.Machine
	plan      *sim.Plan
	chain     int
	step      int64
	key       noise.Key
	past      []kernel.Records // at steps that crowd towards the loss
	earlySize float64          // the state's size in its first steps
}

func replayTo(ctx context.Context, m *sim.Machine, plan *sim.Plan, chain int, step int64) (*replay, error) {
	var stops []int64
	for back := int64(1); back < 1<<13 && back < step; back += 1 + back/8 {
		stops = append(stops, step-back)
	}
	stops = append(stops, max(step-1<<13, 0))
	slices.Reverse(stops)
	g := m.NewGroup(sim.ForRun, chain, plan.Starts(chain, chain+1))
	rp, start := &replay{Machine: m, plan: plan, chain: chain, step: step, key: g.Keys[0]}, *g
	first, err := m.Visit(ctx, &start, plan.Knobs, []int64{0, 1, 2, 3, 4}[:min(step, 5)])
	if err != nil {
		return nil, err
	}
	for _, r := range first {
		rp.earlySize = max(rp.earlySize, size(m.State(r, 0)))
	}
	rp.past, err = m.Visit(ctx, g, plan.Knobs, stops)
	return rp, err
}

// Loss explains the loss of a chain at a step.
func Loss(ctx context.Context, m *sim.Machine, plan *sim.Plan, chain int, step int64) (Cause, error) {
	rp, err := replayTo(ctx, m, plan, chain, step)
	if err != nil {
		return Cause{}, err
	}
	fault, after := rp.lastStep()
	if cause, found := rp.eventFault(after); found {
		return cause, nil
	}
	if !rp.exploding() {
		if cause, found := rp.brokenGuard(0); found {
			return cause, nil
		}
		if cause, found := rp.undefined(fault); found {
			return cause, nil
		}
		if after[m.Layout.Unsolved] != 0 {
			return Cause{Code: "solve-failed", Message: fmt.Sprintf(
				"Newton's method found no solution of the implicit step in %d iterations, %s. Use a smaller h, or the auto scheme.",
				scheme.NewtonIterations, rp.where(nil))}, nil
		}
	}
	return rp.referee(ctx, after[m.Layout.LostTime])
}

// NearlySingular is the margin below which a guard explains a chain that has stalled.
const NearlySingular = 1e-3

// Stall explains a chain whose steps have all but stopped, with a guard's margin below NearlySingular.
func Stall(ctx context.Context, m *sim.Machine, plan *sim.Plan, chain int, step int64) (Cause, error) {
	rp, err := replayTo(ctx, m, plan, chain, step+1)
	if err != nil {
		return Cause{}, err
	}
	cause, _ := rp.brokenGuard(2 * NearlySingular)
	return cause, nil
}

func (rp *replay) last() kernel.Records { return rp.past[len(rp.past)-1] }

func (rp *replay) time() float64 { return *rp.last().At(0, rp.Layout.Time) }

// point is the last state, as the model's own expressions see it.
func (rp *replay) point() *expr.Point {
	x := rp.State(rp.last(), 0)
	for i, s := range rp.Model.States {
		if s.Positive {
			x[i] = max(x[i], 0)
		}
	}
	return &expr.Point{Params: rp.Model.Values(), Vars: x, Time: rp.time()}
}

func size(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

// exploding reports whether the chain was already on its way to infinity: far larger than it
// was at first or not long ago, and still growing. Whatever then fails first is only a symptom.
func (rp *replay) exploding() bool {
	sizes := make([]float64, len(rp.past))
	for i, r := range rp.past {
		sizes[i] = size(rp.State(r, 0))
	}
	now, growing := sizes[len(sizes)-1], sizes[len(sizes)-1] > 10*slices.Max(sizes[:len(sizes)/4+1])
	if rp.earlySize > 0 && growing && now > 1e6*rp.earlySize {
		return true
	}
	sizes = slices.DeleteFunc(sizes, func(s float64) bool { return s == 0 })
	slices.Sort(sizes)
	return now > 1e40 || len(sizes) > 4 && now > 1e4*sizes[len(sizes)/4]
}

// fault is an operation that made a value that is not finite from values that are.
type fault struct {
	node     *expr.Node
	argument float64
	value    float64
}

// lastStep takes the fatal step, and returns its first fault and the variables after it.
func (rp *replay) lastStep() (first fault, after []float64) {
	p := rp.Program
	at := &expr.Point{Params: rp.Params(rp.plan.Knobs), Vars: make([]float64, p.Vars), Noise: make([]float64, p.Noises), Count: float64(rp.step)}
	for v := range p.Saved {
		at.Vars[v] = *rp.last().At(0, v)
	}
	(&noise.Stream{Key: rp.key, Law: p.Law}).Draw(at.Noise, rp.step)
	sums := map[*expr.Node]bool{} // an observable may be undefined without harming the chain
	for _, s := range p.Step {
		for _, a := range s.Set {
			sums[a.Value] = a.Var >= p.SumsFrom && a.Var < p.Saved
		}
	}
	kernel.Evaluator{Program: p}.StepAt(at, func(n *expr.Node, value float64) {
		if first.node == nil && !numeric.Finite(value) && !n.IsLeaf() && !sums[n] {
			first = blame(n, at)
		}
	})
	return first, at.Vars
}

func blame(root *expr.Node, at *expr.Point) fault {
	var nodes []*expr.Node
	expr.Walk([]*expr.Node{root}, nil, func(n *expr.Node) { nodes = append(nodes, n) })
	values := map[*expr.Node]float64{nil: 0}
	for i, v := range expr.NewTape(nodes...).Eval(at) {
		values[nodes[i]] = v
	}
	for n := root; ; {
		suspects := []*expr.Node{n.A, n.B}
		if n.Op == expr.Select && values[n.A] != 0 {
			suspects = []*expr.Node{n.B}
		} else if n.Op == expr.Select {
			suspects = []*expr.Node{n.C}
		}
		next := slices.IndexFunc(suspects, func(s *expr.Node) bool { return !numeric.Finite(values[s]) })
		if next < 0 {
			return fault{n, values[n.A], values[n]}
		}
		if n = suspects[next]; n.Op == expr.Const && math.IsNaN(n.Value) {
			// The cap was refused. If that is because the model is undefined, blame the model.
			if i := slices.IndexFunc(nodes, func(n *expr.Node) bool { return !n.IsLeaf() && !numeric.Finite(values[n]) }); nodes[i].Op != expr.Select {
				n = nodes[i]
			}
		}
	}
}

// where describes the last state, or the given states of it.
func (rp *replay) where(states []int) string {
	if len(states) == 0 {
		for i := range rp.Layout.States {
			states = append(states, i)
		}
	}
	var values []string
	for _, i := range states[:min(len(states), 6)] {
		values = append(values, fmt.Sprintf("%s = %.4g", rp.Model.States[i].Name, *rp.last().At(0, i)))
	}
	if len(states) > len(values) {
		values = append(values, "…")
	}
	return fmt.Sprintf("at t = %.4g in chain %d, with %s", rp.time(), rp.chain, strings.Join(values, ", "))
}

func (rp *replay) brokenGuard(threshold float64) (Cause, bool) {
	for _, guard := range rp.Model.Guards {
		margin := slices.Min(expr.NewTape(guard.Margins...).Eval(rp.point()))
		if margin > threshold {
			continue
		}
		state := "is not positive definite"
		if margin > 0 {
			state = "is so close to not being positive definite that the steps have stalled"
		}
		return Cause{Code: "not-positive-definite", Line: guard.Span.Line, Fatal: true, Message: fmt.Sprintf(
			"%s (line %d) %s %s. The model has no meaning past there, so there is no average to report. "+
				"Choose parameters that keep it positive definite.",
			strings.ToUpper(guard.Subject[:1])+guard.Subject[1:], guard.Span.Line, state, rp.where(expr.Vars(guard.Margins...)))}, true
	}
	return Cause{}, false
}

func (rp *replay) undefined(f fault) (Cause, bool) {
	if f.node == nil {
		return Cause{}, false
	}
	if f.node.Op == expr.Const && len(rp.Options.Caps) > 0 {
		return Cause{Code: "bad-cap", Fatal: true, Message: fmt.Sprintf(
			"The cap is not a positive number %s. Give a cap that is positive everywhere.", rp.where(nil))}, true
	}
	var problem string
	switch {
	case f.node.Op == expr.Div:
		problem = "A division%s has a zero divisor"
	case f.node.Op == expr.Sqrt:
		problem = fmt.Sprintf("sqrt%%s got the negative argument %.3g", f.argument)
	case f.node.Op == expr.Call && f.node.Func.Domain != "" && (math.IsNaN(f.value) || math.Abs(f.argument) <= 1):
		problem = fmt.Sprintf("%s%%s needs %s, but got %.3g", f.node.Func.Name, f.node.Func.Domain, f.argument)
	default:
		return Cause{}, false // an overflow
	}
	cause, place := Cause{Code: "undefined", Fatal: true}, ""
	remedy := "Keep the state where the model is defined, with `positive` or `reflect`, or start it elsewhere."
	var states []int
	if origin := rp.Origins[f.node]; origin != nil {
		if cause.Line = rp.Model.Sources[origin].Line; cause.Line > 0 {
			place = fmt.Sprintf(" on line %d", cause.Line)
		}
		if states = expr.Vars(origin); len(states) == 1 {
			remedy, cause.Append = rp.remedy(origin, states[0])
		} else if len(states) == 0 {
			remedy = "Change the parameters that it depends on."
		}
	}
	cause.Message = fmt.Sprintf(problem, place) + " " + rp.where(states) + ". " + remedy
	return cause, true
}

// remedy suggests how to keep one state in an operation's domain.
func (rp *replay) remedy(operation *expr.Node, state int) (remedy, line string) {
	name := rp.Model.States[state].Name
	at := rp.point()
	if rp.step == 1 && !numeric.Finite(expr.Eval(operation, at)) {
		return fmt.Sprintf("Start %s where the model is defined, with a line such as `%[1]s(0) = 1`; if it must not go below zero, add `positive %[1]s`.", name), ""
	}
	at.Vars[state] = max(at.Vars[state], 0)
	defined := numeric.Finite(expr.Eval(operation, at))
	at.Vars[state] = 0
	edge := operation.Op != expr.Sqrt || expr.Eval(operation, at) == 0 // or `positive` would change the model
	if defined && edge && numeric.Finite(expr.Eval(operation, at)) && !rp.Model.States[state].Positive {
		return fmt.Sprintf("If %s should not go below zero, add the line `positive %[1]s`.", name), "positive " + name
	}
	if operation.Op == expr.Sqrt { // a wall where the noise vanishes would push the state, and bias it
		return "If the noise is meant to vanish there, write max(…, 0) under the root.", ""
	}
	return fmt.Sprintf("Keep %s where the model is defined, with walls such as `reflect %[1]s in [a, b]`.", name), ""
}
