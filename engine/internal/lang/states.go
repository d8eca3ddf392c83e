package lang

import (
	"fmt"
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// constrain applies the angle, positive and reflect lines.
func (b *builder) constrain() {
	apply := func(role syntax.Role, change func(*model.State, *syntax.Statement, *scope)) {
		b.lines(role, func(s *syntax.Statement) {
			b.each(s.Loops, nil, nil, func(inner *scope) {
				for _, target := range s.Targets {
					for _, i := range b.variables(target, inner) {
						state := &b.Model.States[i]
						if role != syntax.Angle && state.Angle || role == syntax.Reflect && (state.Low != nil || state.High != nil) {
							b.Fail(target.Range, "duplicate", "Another line already says where "+syntax.Quote(state.Name)+" lies.", "Keep one of them.")
						}
						change(state, s, inner)
					}
				}
			})
		})
	}
	apply(syntax.Angle, func(state *model.State, _ *syntax.Statement, _ *scope) { state.Angle = true })
	apply(syntax.Positive, func(state *model.State, _ *syntax.Statement, _ *scope) { state.Positive = true })
	apply(syntax.Reflect, b.walls)
}

func (b *builder) walls(state *model.State, s *syntax.Statement, inner *scope) {
	low, high := b.uniform(b.scalar(s.Low, inner), s.Low.Range, "A wall"), b.uniform(b.scalar(s.High, inner), s.High.Range, "A wall")
	from, to := b.number(low), b.number(high)
	if !(from < to) || !finite(from) && !finite(to) {
		b.Fail(s.Low.Through(s.High.Range), "range", fmt.Sprintf("Walls cannot stand at %v and %v.", from, to),
			"Give the lower one first. At most one may be infinite.")
	}
	if finite(from) {
		state.Low = low
	}
	if finite(to) {
		state.High = high
	}
}

// start sets the starting values. One for a member beats one for its whole family, and a state
// that has none starts at 0, or at the nearer wall.
func (b *builder) start() {
	states := b.Model.States
	origin := make([]*syntax.Statement, len(states))
	set := func(i int, n *expr.Node, s *syntax.Statement) {
		switch earlier := origin[i]; {
		case earlier != nil && breadth(earlier) == breadth(s):
			b.Fail(s.NameAt, "duplicate", fmt.Sprintf("%s already has a starting value, on line %d.", syntax.Quote(states[i].Name), b.Line(earlier.Range)),
				"Keep one of them.")
		case earlier == nil || breadth(s) < breadth(earlier):
			states[i].Start, origin[i] = b.uniform(n, s.Body.Range, "A starting value"), s
		}
	}
	b.lines(syntax.Start, func(s *syntax.Statement) { b.startLine(s, set) })
	names := make([]string, len(states))
	for i := range states {
		if names[i] = states[i].Name; states[i].Start == nil {
			states[i].Start = b.inside(b.g.Const(0), states[i])
		}
	}
	b.override("start", "state", b.options.Start, names, func(i int, v float64) { states[i].Start, origin[i] = b.g.Const(v), nil })
	if !b.Failed() {
		b.attempt(syntax.Range{}, func() { b.checkStarts(origin) })
	}
}

// breadth ranks x[1](0), x[i](0) and x(0).
func breadth(s *syntax.Statement) int {
	if s.Index == nil {
		return 2
	}
	return min(len(s.Loops), 1)
}

func (b *builder) startLine(s *syntax.Statement, set func(state int, n *expr.Node, s *syntax.Statement)) {
	f := b.familyOf(s.Symbol, s.NameAt)
	if s.Index != nil {
		b.members(s, f.grid, func(index []int, c *cell) {
			b.checkRank(f, index, s.NameAt)
			offset := f.offset(index, false)
			if offset < 0 {
				b.Fail(s.NameAt, "index", fmt.Sprintf("%s does not exist.", syntax.Quote(bracketed(s.Name, index))), "Use an index in "+f.String()+".")
			}
			v := b.eval(s.Body, c.scope)
			if !v.isScalar() {
				b.asScalar(v, s.Body.Range)
			}
			for k, n := range b.plain(b.stored(v, s.Symbol, s.Body.Range), s.Body.Range) {
				set(f.variable(offset)+k, n, s)
			}
		})
		return
	}
	v, state := b.eval(s.Body, nil), b.whole(f, s.NameAt)
	if !v.isScalar() && (v.rows != state.rows || v.columns != state.columns) {
		b.Fail(s.Body.Range, "shape", "The starting value is "+v.shape()+", and the state is "+state.shape()+".",
			"Make them agree. A vector of states is declared as in "+syntax.Quote(fmt.Sprint(s.Name, " in R^", len(v.entries)))+".")
	}
	for i, n := range b.plain(b.stored(b.broadcast(v, state, s.Body.Range), s.Symbol, s.Body.Range), s.Body.Range) {
		set(f.first+i, n, s)
	}
}

// inside returns the point between a state's walls that is nearest to n.
func (b *builder) inside(n *expr.Node, state model.State) *expr.Node {
	if state.Low != nil {
		n = b.g.Max(state.Low, n)
	}
	if state.High != nil {
		n = b.g.Min(state.High, n)
	}
	return n
}

func (b *builder) checkStarts(origin []*syntax.Statement) {
	var nodes []*expr.Node
	for _, state := range b.Model.States {
		nodes = append(nodes, state.Start, b.inside(state.Start, state))
	}
	values := b.numbers(nodes...)
	for i, state := range b.Model.States {
		start, nearest := values[2*i], values[2*i+1]
		b.point.Vars[i] = start
		code, message, remedy := "range", fmt.Sprintf("%s starts at %v, beyond its wall at %v.", syntax.Quote(state.Name), start, nearest), "Start it between the walls."
		if !finite(start) {
			code, message, remedy = "not-finite", fmt.Sprintf("%s starts at %v.", syntax.Quote(state.Name), start), "Give a finite number."
		}
		if state.Count && finite(start) && (start < 0 || start != math.Floor(start)) {
			nearest, message, remedy = math.NaN(), fmt.Sprintf("%s counts molecules, and starts at %v.", syntax.Quote(state.Name), start), "Give a whole number that is not negative."
		}
		switch {
		case start == nearest && !math.IsInf(start, 0):
		case origin[i] == nil:
			b.ReportSetting("start", code, message, remedy)
		default:
			b.Report(origin[i].Body.Range, code, message, remedy)
		}
	}
}
