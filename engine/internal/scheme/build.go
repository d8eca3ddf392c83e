package scheme

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
)

// Infinite is the size beyond which a chain has diverged.
const Infinite = 1e100

// maxWork bounds the building of a step. Noise whose every entry depends on every state has
// to be evaluated a number of times that is cubic in the dimension, yet adds few nodes.
const maxWork = 2 * expr.MaxNodes

// Built is a scheme's program for one model.
type Built struct {
	Model   *model.Model
	Options Options
	Layout  Layout
	Program *kernel.Program
	// Origins leads from an operation of the program back to the one in Model.Sources.
	Origins map[*expr.Node]*expr.Node
}

// Params returns the program's parameters.
func (b *Built) Params(k Knobs) []float64 {
	params := append(b.Model.Values(), k.Gamma0, k.P, k.Q, k.Delay, k.Delta, k.Grain, k.Damped)
	put := func(values []float64, count int) {
		params = append(params, make([]float64, count)...)
		copy(params[len(params)-count:], values)
	}
	put(k.Centre, b.Layout.States)
	put(k.Spread, b.Layout.States)
	put(k.Units, len(b.Options.Sketched))
	put(k.Flow, b.Program.Params-len(params))
	return params
}

// builder holds a step under construction.
type builder struct {
	*expr.Graph
	model   *model.Model
	options Options
	layout  Layout
	program *kernel.Program
	origins map[*expr.Node]*expr.Node
	work    int // nodes that at has visited

	x     []*expr.Node // the current state
	t     *expr.Node
	drift []*expr.Node // at x and t
	// schedule is γ_n, and gamma is what the features leave of it.
	schedule, gamma *expr.Node
	h, root         *expr.Node // the step and its square root
	// statements come before the move. unsolved, if set, is a condition that loses the chain.
	statements []kernel.Statement
	unsolved   *expr.Node
	extras     []kernel.Assignment // made with the move
	course     *course             // nil unless events, stops or ticks interrupt the steps
}

// Build makes the program. It fails only if the graph grows too large.
func Build(m *model.Model, options Options) (built *Built, err error) {
	err = expr.Bounded(func() {
		b := newBuilder(m, options)
		b.program.Observe = b.observe()
		b.program.Step = b.step()
		built = &Built{m, options, b.layout, b.program, b.origins}
	})
	return built, err
}

func newBuilder(m *model.Model, options Options) *builder {
	d := len(m.States)
	course := newCourse(m, options)
	l := course.layout(d, options)
	b := &builder{Graph: m.Graph, model: m, options: options, layout: l, origins: map[*expr.Node]*expr.Node{}}
	b.program = &kernel.Program{
		Vars: l.Saved, Saved: l.Saved, SumsFrom: l.Weights, Weight: l.Weight,
		Params: len(m.Params) + knobCount + 2*d + len(options.Sketched), Noises: m.Noises, Law: options.Law,
	}
	for i := range d {
		b.x = append(b.x, b.Var(i))
	}
	b.t, b.gamma = b.Var(l.Time), b.Mul(b.knob(knobGamma0), b.decay(knobP))
	if options.Method.Constant {
		b.gamma = b.knob(knobGamma0)
		b.t = b.Mul(b.Sub(b.Count(), b.Const(1)), b.gamma)
	}
	course.join(b)
	b.drift, b.schedule = b.here(b.model.Drift()...), b.gamma
	b.refine()
	return b
}

func (b *builder) knob(i int) *expr.Node { return b.Param(len(b.model.Params) + i) }

func (b *builder) spread(i int) *expr.Node { return b.knob(knobCount + len(b.x) + i) }

// decayTerms takes the binomial series far enough that what is left, under 2⁻⁵⁶, is lost in rounding.
const decayTerms = 6

// decay returns the power law in n whose exponent is minus a knob: the power at n's anchor,
// times the series of (1 + u)^(−p) for the rest.
func (b *builder) decay(exponent int) *expr.Node {
	one, power := b.Const(1), b.Neg(b.knob(exponent))
	base := b.Add(b.Sub(b.Anchor(), one), b.knob(knobDelay))
	u := b.Mul(b.Sub(b.Count(), b.Anchor()), b.Div(one, base))
	coefficients := []*expr.Node{one}
	for k := range decayTerms {
		coefficients = append(coefficients, b.Mul(coefficients[k], b.Div(b.Sub(power, b.Const(float64(k))), b.Const(float64(k+1)))))
	}
	series := b.Const(0)
	for _, c := range slices.Backward(coefficients) {
		series = b.Add(b.Mul(series, u), c)
	}
	return b.Mul(b.Call("pow", b.Div(base, b.knob(knobDelay)), power), series)
}

// scratch returns a new variable that lasts for one step.
func (b *builder) scratch() *expr.Node {
	b.program.Vars++
	return b.Var(b.program.Vars - 1)
}

func set(variable, value *expr.Node) kernel.Assignment {
	return kernel.Assignment{Var: variable.Index, Value: value}
}

func (b *builder) add(variable int, amount *expr.Node) kernel.Assignment {
	return set(b.Var(variable), b.Add(b.Var(variable), amount))
}

func block(assignments ...kernel.Assignment) kernel.Statement {
	return kernel.Statement{Set: assignments}
}

func (b *builder) alive() *expr.Node { return b.Eq(b.Var(b.layout.LostStep), b.Const(0)) }

// at evaluates the model's expressions at a point and a time, as the model is meant to
// see them: inside the walls, and with positive states truncated. It also turns division
// by a parameter into a product, since the reciprocal can be hoisted.
func (b *builder) at(nodes []*expr.Node, point func(state int) *expr.Node, t *expr.Node) []*expr.Node {
	return b.Rewrite(nodes, func(original, rebuilt *expr.Node) *expr.Node {
		if b.work++; b.work > maxWork {
			panic(expr.ErrTooLarge) // Build is bounded, and recovers
		}
		switch {
		case original.Op == expr.Time:
			return t
		case original.Op == expr.Param && original.Index >= b.program.Params:
			return b.course.gate(original)
		case original.Op == expr.Var:
			y := point(original.Index)
			if y != original {
				y = b.confine(original.Index, y)
			}
			return b.truncate(original.Index, y)
		case rebuilt.Op == expr.Div && rebuilt.B.Uniform() && !rebuilt.A.Uniform():
			reciprocal := b.Div(b.Const(1), rebuilt.B)
			b.origins[reciprocal] = original
			return b.Mul(rebuilt.A, reciprocal)
		}
		if _, written := b.model.Sources[original]; written {
			b.origins[rebuilt] = original
		}
		return rebuilt
	})
}

func entries(point []*expr.Node) func(int) *expr.Node {
	return func(i int) *expr.Node { return point[i] }
}

func (b *builder) here(nodes ...*expr.Node) []*expr.Node { return b.at(nodes, entries(b.x), b.t) }

// kicks returns √h σU, with σ taken at a point.
func (b *builder) kicks(point []*expr.Node) []*expr.Node { return b.kicksAt(point, b.t) }

func (b *builder) kicksAt(point []*expr.Node, t *expr.Node) []*expr.Node {
	coefficients := b.at(b.model.Coefficients(), entries(point), t)
	kicks := make([]*expr.Node, len(b.x))
	for i, s := range b.model.States {
		terms := make([]*expr.Node, len(s.Noise))
		for j, term := range s.Noise {
			terms[j] = b.Mul(b.Mul(coefficients[j], b.root), b.Noise(term.Source))
		}
		kicks[i], coefficients = b.Sum(terms...), coefficients[len(terms):]
	}
	return kicks
}

// shifted returns from + k·by.
func (b *builder) shifted(from []*expr.Node, k *expr.Node, by []*expr.Node) []*expr.Node {
	out := make([]*expr.Node, len(from))
	for i := range from {
		out[i] = b.Add(from[i], b.Mul(k, by[i]))
	}
	return out
}

func (b *builder) plus(u, v []*expr.Node) []*expr.Node { return b.shifted(u, b.Const(1), v) }

// weight returns the weight of the current state.
func (b *builder) weight() *expr.Node {
	switch {
	case b.options.Method.Constant:
		return b.Const(1)
	case b.options.ByStep && b.options.Method.Trapezoid:
		return b.Scale(0.5, b.Add(b.Var(b.layout.Taken), b.h))
	case b.options.ByStep:
		return b.h
	case b.options.OwnWeights:
		return b.decay(knobQ)
	}
	return b.decay(knobP)
}

func (b *builder) margin() *expr.Node {
	margins := []*expr.Node{b.Const(1)}
	for _, guard := range b.model.Guards {
		margins = append(margins, guard.Margins...)
	}
	return b.Reduce(expr.Min, b.here(margins...))
}

func (b *builder) observe() []kernel.Statement {
	l := b.layout
	b.statements, b.h = nil, b.gamma
	if b.options.ByStep {
		b.chooseStep(false)
	}
	last := block(
		set(b.Var(l.Weight), b.Select(b.alive(), b.course.sampleWeight(b), b.Const(0))),
		set(b.Var(l.Margin), b.margin()),
		set(b.Var(l.Schedule), b.schedule))
	values := b.here(b.options.Observables...)
	for k, f := range values {
		last.Set = append(last.Set, set(b.Var(l.Values+k), f))
	}
	last.Set = append(last.Set, b.sketches(values)...)
	return append(b.statements, last)
}

// sums adds the current state to the sums.
func (b *builder) sums(weight *expr.Node) kernel.Statement {
	l := b.layout
	sums := block(b.add(l.Weights, weight))
	for k, f := range b.here(b.options.Observables...) {
		weighted := b.Mul(weight, f)
		sums.Set = append(sums.Set, b.add(l.Sums+k, weighted), b.add(l.Squares+k, b.Mul(weighted, f)))
	}
	return sums
}

func (b *builder) step() []kernel.Statement {
	l := b.layout
	b.statements = nil
	b.chooseStep(true)
	weight := b.course.shorten(b)
	b.statements = append(b.statements, b.sums(weight))

	next := b.course.cut(b.fenced(b.projected(b.options.Method.move(b))))
	later := b.Max(b.t, b.Add(b.t, b.h)) // a step that is NaN leaves the time of the loss
	if b.options.Method.Constant {
		later = b.Mul(b.Count(), b.h)
	}
	move := block(set(b.Var(l.Time), later), set(b.Var(l.Taken), b.h))
	move.Set = append(move.Set, b.extras...)
	for i, y := range next {
		move.Set = append(move.Set, set(b.x[i], b.confine(i, y)))
	}
	// One sum stands for all the new states: it is huge or NaN as soon as one of them is.
	sound := b.Le(b.Abs(b.Sum(b.x...)), b.Const(Infinite))
	if len(b.model.Guards) > 0 {
		margin := b.scratch()
		move.Set = append(move.Set, set(margin, b.margin()))
		sound = b.And(sound, b.Lt(b.Const(0), margin))
	}
	loss := block(set(b.Var(l.LostStep), b.Count()), set(b.Var(l.LostTime), b.Var(l.Time)))
	if b.unsolved != nil {
		sound = b.And(sound, b.Not(b.unsolved))
		loss.Set = append(loss.Set, set(b.Var(l.Unsolved), b.Indicator(b.unsolved)))
	}
	lost := kernel.Statement{When: b.Not(sound), Body: []kernel.Statement{{When: b.alive(), Body: []kernel.Statement{loss}}}}
	return slices.Concat(b.statements, []kernel.Statement{move}, b.course.conclude(), []kernel.Statement{lost})
}
