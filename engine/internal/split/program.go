package split

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/scheme"
)

// program is a scheme's program, extended so that each lane makes several trials from one start
// without the host. A trial is won at the upper level or at the goal. It is lost at the lower
// level, or in any other core or stop.
type program struct {
	*scheme.Built
	runner kernel.Runner
	// cost estimates the operations in a step.
	cost float64
	// carried is how many of a record's first variables make up a walker's state.
	carried, saved int
	// The first three are states: the lane's start, and the ends of its latest win and loss. An exit
	// is 1 plus the node at which a trial ended, or 0. kept is a copy of the sums after the latest trial.
	start, won, lost, wonHeight, wonExit, lostExit, wins, left, kept int
	// level is the coordinate. evidence is the logarithm of a tilted trial's likelihood ratio so far, and ratio
	// the ratio itself at the end of the latest trial, whose logarithm is in verdict.
	level, evidence, verdict, ratio int
	// slots is how many cores it can watch.
	slots int
	// momenta is momentaOf the model.
	momenta []int
	// height evaluates the coordinate on the host.
	height *expr.Tape
}

// extension holds a program under construction. It hands out parameters in the order of Network.params.
type extension struct {
	*expr.Graph
	model  *model.Model
	params int
}

func (e *extension) param() *expr.Node {
	e.params++
	return e.Param(e.params - 1)
}

// offsets returns the states less as many parameters, with angles taken the short way round.
func (e *extension) offsets() (z []*expr.Node) {
	for i, s := range e.model.States {
		if z = append(z, e.Sub(e.Var(i), e.param())); s.Angle {
			z[i] = e.Sub(z[i], e.Scale(2*math.Pi, e.Round(e.Scale(0.5/math.Pi, z[i]))))
		}
	}
	return z
}

func (e *extension) combination(terms []*expr.Node) *expr.Node {
	var products []*expr.Node
	for _, term := range terms {
		products = append(products, e.Mul(e.param(), term))
	}
	return e.Sum(products...)
}

func (e *extension) coordinate(margins []*expr.Node, momenta []int) *expr.Node {
	z := e.offsets()
	var square *expr.Node
	if momenta != nil {
		square = e.energy(z, momenta)
	} else {
		square = e.mahalanobis(z)
	}
	terms := []*expr.Node{e.combination(append(z, e.Sqrt(square)))}
	for _, m := range margins {
		weight := e.param() // a margin that is not in use may be undefined
		terms = append(terms, e.Select(e.Eq(weight, e.Const(0)), e.Const(0), e.Mul(weight, m)))
	}
	return e.Sum(terms...)
}

func (e *extension) inCore() *expr.Node {
	z := e.offsets()
	for i := range z {
		z[i] = e.Mul(z[i], e.param())
	}
	return e.Lt(e.Dot(z, z), e.param())
}

func newProgram(built *scheme.Built, margins []*expr.Node, slots int) *program {
	l, base := built.Layout, built.Program
	p := &program{Built: built, carried: l.Taken + 1, saved: l.Saved, slots: slots, momenta: momentaOf(built.Model)}
	take := func(n int, fields ...*int) {
		for _, field := range fields {
			*field = p.saved
			p.saved += n
		}
	}
	take(p.carried, &p.start, &p.won, &p.lost)
	take(1, &p.wonHeight, &p.wonExit, &p.lostExit, &p.wins, &p.left, &p.level, &p.evidence, &p.verdict, &p.ratio)
	take(len(p.sums()), &p.kept)

	e, added := &extension{built.Model.Graph, built.Model, base.Params}, p.saved-l.Saved
	whole := *base
	whole.Saved, whole.Vars = p.saved, base.Vars+added+1
	coordinate := e.coordinate(margins, p.momenta)
	judge := p.judge(e, coordinate, e.Var(whole.Vars-1))
	tilt, shifts := p.tilt(e, coordinate, whole.Vars)
	whole.Vars, p.height = whole.Vars+len(shifts), expr.NewTape(coordinate)
	ratio := kernel.Statement{Set: []kernel.Assignment{{Var: p.ratio, Value: e.Call("exp", e.Var(p.verdict))}}}
	whole.Observe = append(adapted(e.Graph, base.Observe, l.Saved, added, nil), ratio)
	whole.Step = slices.Concat(tilt, adapted(e.Graph, base.Step, l.Saved, added, shifts), judge)
	whole.Params = e.params
	// The restarts, which a program's cost leaves out, come in about a third of a vector's steps.
	p.runner, p.cost = kernel.NewRunner(&whole), float64(whole.Cost()+4*len(shifts)+2*p.carried+len(p.sums()))
	return p
}

// sums lists the variables that hold the time, each observable's integral, and that of each square.
func (p *program) sums() []int {
	sums := []int{p.Layout.Weights}
	for v := range 2 * p.Layout.Observables {
		sums = append(sums, p.Layout.Sums+v)
	}
	return sums
}

// tiltable reports whether a program is driven by Gaussian noise.
func (p *program) tiltable() bool { return p.Program.Law == noise.Gaussian && p.Model.Noises > 0 }

// tilt returns the statements that shift the mean of each noise, so as to push a walker up the coordinate,
// and the scratch variables that hold the shifts. The likelihood ratio is that of the variates themselves,
// so it is exact whatever the scheme makes of them. The push fades linearly towards the foot of the
// ladder: a walker that crossed and recrossed a sudden edge would gain weight without bound.
func (p *program) tilt(e *extension, coordinate *expr.Node, scratch int) (statements []kernel.Statement, shifts []*expr.Node) {
	const maxShift = 4 // a larger one, or one that is undefined, is left out
	zero, strength, foot, fade := e.Const(0), e.param(), e.param(), e.param()
	if !p.tiltable() {
		return nil, nil
	}
	terms := make([][]*expr.Node, p.Model.Noises)
	for _, slope := range e.Gradient(coordinate) {
		for _, term := range p.Model.States[slope.Var].Noise {
			terms[term.Source] = append(terms[term.Source], e.Mul(slope.Value, term.Coefficient))
		}
	}
	var none, some kernel.Statement
	var costs []*expr.Node
	strength = e.Mul(strength, e.Min(e.Mul(fade, e.Sub(e.Var(p.level), foot)), e.Const(1)))
	strength = e.Mul(strength, e.Sqrt(e.Var(p.Layout.Taken)))
	for j := range terms {
		shift := e.Mul(strength, e.Sum(terms[j]...))
		shift = e.Select(e.Lt(e.Abs(shift), e.Const(maxShift)), shift, zero)
		none.Set, some.Set = append(none.Set, kernel.Assignment{Var: scratch + j, Value: zero}), append(some.Set, kernel.Assignment{Var: scratch + j, Value: shift})
		shifts, costs = append(shifts, e.Var(scratch+j)), append(costs, e.Mul(shift, e.Add(e.Noise(j), e.Scale(0.5, shift))))
	}
	some.Set = append(some.Set, kernel.Assignment{Var: p.evidence, Value: e.Sub(e.Var(p.evidence), e.Sum(costs...))})
	return []kernel.Statement{none, {When: e.Lt(foot, e.Var(p.level)), Body: []kernel.Statement{some}}}, shifts
}

// judge returns the statements that end a trial and start the next. exit is a scratch variable.
func (p *program) judge(e *extension, coordinate, exit *expr.Node) []kernel.Statement {
	zero, height := e.Const(0), e.Var(p.level)
	reached := zero
	for range p.slots {
		reached = e.Select(e.inCore(), e.param(), reached)
	}
	if len(p.Options.Stops) > 0 {
		stopped := e.Var(p.Layout.Stopped)
		reached = e.Select(e.Lt(zero, stopped), e.Add(stopped, e.Const(Target)), reached)
	}
	goal, low, high := e.param(), e.param(), e.param()
	above, out := e.Le(high, height), e.Lt(zero, exit)
	wins := e.Or(e.Eq(exit, goal), e.And(above, e.Not(out)))
	var restart []kernel.Assignment
	set := func(v int, value *expr.Node) { restart = append(restart, kernel.Assignment{Var: v, Value: value}) }
	for v := range p.carried {
		set(v, e.Var(p.start+v))
		set(p.won+v, e.Select(wins, e.Var(v), e.Var(p.won+v)))
		set(p.lost+v, e.Select(wins, e.Var(p.lost+v), e.Var(v)))
	}
	set(p.wonHeight, e.Select(wins, height, e.Var(p.wonHeight)))
	set(p.wonExit, e.Select(wins, exit, e.Var(p.wonExit)))
	set(p.lostExit, e.Select(wins, e.Var(p.lostExit), exit))
	set(p.wins, e.Add(e.Var(p.wins), e.Indicator(wins)))
	set(p.verdict, e.Var(p.evidence))
	set(p.left, e.Sub(e.Var(p.left), e.Const(1)))
	for k, v := range p.sums() {
		set(p.kept+k, e.Var(v))
	}
	busy := e.And(e.Lt(zero, e.Var(p.left)), e.Eq(e.Var(p.Layout.LostStep), zero))
	return []kernel.Statement{
		{Set: []kernel.Assignment{{Var: height.Index, Value: coordinate}, {Var: exit.Index, Value: reached}}},
		{When: e.And(busy, e.Or(e.Or(above, out), e.Lt(height, low))), Body: []kernel.Statement{{Set: restart}}},
	}
}

// adapted renumbers the variables from some number up, to make room for more before them, and shifts the first noises.
func adapted(g *expr.Graph, statements []kernel.Statement, from, by int, shifts []*expr.Node) []kernel.Statement {
	number := func(v int) int {
		if v >= from {
			return v + by
		}
		return v
	}
	statements = slices.Clone(statements)
	for i := range statements {
		s := &statements[i]
		var roots []*expr.Node
		for _, a := range s.Set {
			roots = append(roots, a.Value)
		}
		if s.When != nil {
			roots = append(roots, s.When)
		}
		roots = g.Rewrite(roots, func(original, rebuilt *expr.Node) *expr.Node {
			switch {
			case original.Op == expr.Var:
				return g.Var(number(original.Index))
			case original.Op == expr.Noise && original.Index < len(shifts):
				return g.Add(original, shifts[original.Index])
			}
			return rebuilt
		})
		s.Set, s.Body = slices.Clone(s.Set), adapted(g, s.Body, from, by, shifts)
		for k := range s.Set {
			s.Set[k] = kernel.Assignment{Var: number(s.Set[k].Var), Value: roots[k]}
		}
		if s.When != nil {
			s.When = roots[len(s.Set)]
		}
	}
	return statements
}

// Margin returns a function that rises towards a condition, and is positive where it holds.
func Margin(g *expr.Graph, condition *expr.Node) *expr.Node {
	switch c := condition; c.Op {
	case expr.And:
		return g.Min(Margin(g, c.A), Margin(g, c.B))
	case expr.Or:
		return g.Max(Margin(g, c.A), Margin(g, c.B))
	case expr.Not:
		return g.Neg(Margin(g, c.A))
	case expr.Eq:
		return g.Neg(g.Abs(g.Sub(c.A, c.B)))
	default:
		return g.Sub(c.B, c.A)
	}
}
