package theory

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// checkLyapunov tests Assumption 1 on the model's V, or else on guesses until one passes.
// It reports whether V is fit to state the other hypotheses with.
func (c *checker) checkLyapunov() (usable bool) {
	if c.Lyapunov != nil {
		return c.checkFunction(c.Lyapunov, "")
	}
	guesses := c.guesses()
	var first checker
	for i, guess := range guesses {
		trial := *c
		trial.report.Conditions = slices.Clone(c.report.Conditions)
		trial.report.Constants = []Constant{}
		if trial.checkFunction(guess.function, guess.description) && trial.alpha > 0 {
			*c = trial
			c.note("The model gives no Lyapunov function, so the check used %v. To use another, add a lyapunov line.", guess.description)
			return true
		}
		if i == 0 {
			first = trial
		}
	}
	*c = first
	c.note("The model gives no Lyapunov function, so the check tried %v.", guesses[0].description)
	for _, guess := range guesses[1:] {
		c.note("It also tried %v, which fails too.", guess.description)
	}
	return false
}

func (c *checker) checkFunction(v *expr.Node, guess string) (usable bool) {
	first := len(c.report.Conditions)
	c.report.Lyapunov = Lyapunov{Guess: guess}
	if usable = c.checkShape(v); usable {
		c.gradient = numeric.Slopes(c.g, c.v, len(c.States))
		if c.checkDrift(); guess == "" || c.alpha > 0 {
			c.checkNoise()
		}
	}
	parts := c.report.Conditions[first:]
	failure := slices.IndexFunc(parts, func(part Condition) bool { return part.Status != Holds })
	if c.report.Lyapunov.Holds = failure < 0; failure >= 0 {
		c.report.Lyapunov.Witness = parts[failure].Witness
	}
	return usable
}

// checkShape tests that V is continuous, at least 1, and tends to infinity. It sets c.v.
func (c *checker) checkShape(v *expr.Node) (usable bool) {
	if x := c.undefinedAt([]*expr.Node{v}); x != nil {
		c.record("function", Fails, x, "V is undefined at %v.", c.point(x))
		return false
	}
	if name := c.jumpingAngle(v); name != "" {
		c.record("function", Fails, nil, "V is not periodic in the angle %v, so it is not smooth where that wraps round. Use its cosine or sine, or leave it out.", name)
		return false
	}
	depth := c.maximise(c.g.Neg(v))
	lowest := -depth.peak.value
	before, last := depth.ends()
	rise := (lowest + before.value) * trend
	if c.unboundedStates() && (depth.compact() || len(depth.spheres) >= 2*window && !(lowest+last.value < min(rise, 0))) {
		x := c.farPoint(depth)
		c.record("function", Fails, x, "V does not tend to infinity: far out, at %v, it is only %v.", c.point(x), expr.Eval(v, &expr.Point{Vars: x}))
		return false
	}
	c.v = v
	if lowest >= 1-1e-9 {
		c.record("function", Holds, nil, "V tends to infinity, and its least value is %v.", lowest)
		return true
	}
	c.v = c.g.Add(v, c.g.Const(1-lowest))
	if c.report.Lyapunov.Guess != "" {
		c.record("function", Holds, nil, "V tends to infinity, and is raised so that its least value is 1.")
		return true
	}
	x, value := depth.summit(func(v float64) bool { return v > -1 })
	c.record("function", Fails, x, "V is only %v at %v. Add %v to it, as the other conditions do.", -value, c.point(x), 1-lowest)
	return true
}

func (c *checker) unboundedStates() bool {
	return slices.ContainsFunc(c.axes, func(a axis) bool { return a.radial })
}

// farPoint returns a distant point at which the profile's function is still near its largest.
func (c *checker) farPoint(p profile) []float64 {
	if !p.compact() {
		_, last := p.ends()
		x, _ := p.witness(func(v float64) bool { return v >= last.value-0.1*math.Abs(last.value) })
		return x
	}
	y := make([]float64, len(c.axes))
	i := slices.IndexFunc(c.axes, func(a axis) bool { return a.radial })
	y[i] = math.Copysign(1024, c.axes[i].High-c.axes[i].origin-1)
	return p.search.place(y)
}

// jumpingAngle names an angle in which V is not periodic, if there is one.
func (c *checker) jumpingAngle(v *expr.Node) string {
	tape, x := expr.NewTape(v), make([]float64, len(c.axes))
	for i, a := range c.axes {
		x[i] = a.Clamp(a.origin + a.unit*math.Sin(float64(i+1)))
	}
	at := func(i int, angle float64) float64 {
		moved := slices.Clone(x)
		moved[i] = angle
		return tape.Eval(&expr.Point{Vars: moved})[0]
	}
	for _, i := range expr.Vars(v) {
		if c.States[i].Angle && math.Abs(at(i, 1+2*math.Pi)-at(i, 1)) > 1e-9*math.Abs(at(i, 1)) {
			return c.States[i].Name
		}
	}
	return ""
}

// checkDrift tests ⟨∇V, b⟩ ≤ −αV + β. The best α is minus the limit of the largest
// ⟨∇V, b⟩ / V on a sphere. It sets c.alpha.
func (c *checker) checkDrift() {
	g := c.g
	flow := g.Dot(c.gradient, c.Drift())
	ratio := c.prepare(g.Div(flow, c.v), thorough).run(0)
	before, last := ratio.ends()
	nothing := 1e-9 * c.rate
	switch {
	case !c.unboundedStates():
		c.alpha = math.Inf(1)
	case last.value > nothing:
		x, value := ratio.witness(func(v float64) bool { return v > min(last.value, math.Abs(ratio.nearby()))/2 })
		c.record("drift", Fails, x, "The drift pushes V up, however far out: at %v, ⟨∇V, b⟩ = %v V.", c.point(x), value)
		return
	case last.value > -nothing || before.value < 0 && last.value > before.value/trend:
		x := c.farPoint(ratio)
		c.record("drift", Fails, x, "The drift does not pull V down in proportion to V: at %v, ⟨∇V, b⟩ = %v V, and further out it is no better.",
			c.point(x), expr.Eval(g.Div(flow, c.v), &expr.Point{Vars: x}))
		return
	case before.value < 0 && last.value < trend*before.value:
		c.alpha = math.Inf(1)
	default:
		c.alpha = numeric.Rounded(-last.value, 4)
	}

	excess := c.prepare(g.Add(flow, g.Mul(g.Param(0), c.v)), effort{thorough.evaluations, ordinary.operations})
	if math.IsInf(c.alpha, 1) {
		alpha := numeric.Rounded(c.rate, 1)
		if !c.recordDrift(alpha, excess.run(alpha), "The pull grows faster than V, so every α will do. For α = %v, β = %v.") {
			c.alpha = 0
		}
		return
	}
	// At the limit itself β is often infinite, or is finite only because α was rounded.
	lower := numeric.Rounded(0.9*c.alpha, 3)
	safe, sharp := excess.run(lower), excess.run(c.alpha)
	if sharp.bounded() && safe.bounded() && sharp.peak.value <= 10*safe.peak.value {
		c.recordDrift(c.alpha, sharp, "It holds with α = %v and β = %v, and with no larger α.")
	} else if !c.recordDrift(lower, safe, sentence("Every α below %v will do.", c.alpha)+" For α = %v, β = %v.") {
		c.alpha = 0
	}
}

func (c *checker) recordDrift(alpha float64, excess profile, message string) bool {
	if !excess.bounded() {
		c.unbounded("drift", sentence("⟨∇V, b⟩ + %v V", alpha), excess, "")
		return false
	}
	c.record("drift", Holds, nil, message, alpha, excess.peak.value)
	c.estimate("alpha", alpha)
	c.estimate("beta", excess.peak.value)
	return true
}

// checkNoise tests the two bounds of Assumption 1 on σ.
func (c *checker) checkNoise() {
	g := c.g
	var pushes []*expr.Node // σᵀ∇V
	for _, column := range c.Columns() {
		var terms []*expr.Node
		for _, entry := range column {
			terms = append(terms, g.Mul(entry.Coefficient, c.gradient[entry.State]))
		}
		pushes = append(pushes, g.Sum(terms...))
	}
	push := c.growthOf(c.squares(pushes), 1, 2)
	if !push.found {
		c.unbounded("noise", "|σᵀ∇V|² / V", push.first, " It grows as fast as V or faster, so the noise is too strong for any a > 0.")
		return
	}
	// The second bound is empty if σ is unbounded, and follows if D²V is bounded where the noise acts.
	if c.maximise(c.squares(c.Coefficients())).bounded() && !c.hessian(c.noisyStates()).bounded() {
		trace := c.noiseTrace()
		if trace == nil {
			c.record("noise", Open, nil, "D²V has too many entries for the second bound to be tested.")
			return
		}
		if p := c.maximise(trace); !p.bounded() {
			c.unbounded("noise", "σ is bounded, but Tr(σᵀ D²V σ)", p, " A V that is quadratic in the noisy states avoids this.")
			return
		}
	}
	c.record("noise", Holds, nil, "It holds with a = %v and C_Vσ = %v.", 2-push.exponent, push.constant)
	c.estimate("c_v_sigma", push.constant)
}

func (c *checker) noisyStates() []int {
	return slices.DeleteFunc(c.everyState(), func(i int) bool { return len(c.States[i].Noise) == 0 })
}

// noiseTrace returns Tr(σᵀ D²V σ), or nil if that would take too long.
func (c *checker) noiseTrace() *expr.Node {
	g, work := c.g, 0
	var terms []*expr.Node
	for _, column := range c.Columns() {
		tangents := map[*expr.Node]*expr.Node{}
		var rows, direction []*expr.Node
		for _, entry := range column {
			tangents[g.Var(entry.State)] = entry.Coefficient
			rows, direction = append(rows, c.gradient[entry.State]), append(direction, entry.Coefficient)
		}
		if work += numeric.Cost(rows...); work > 500_000 {
			return nil
		}
		terms = append(terms, g.Dot(direction, g.Directional(rows, func(leaf *expr.Node) *expr.Node { return tangents[leaf] })))
	}
	return g.Sum(terms...)
}

// hessian searches for the largest norm of the block of D²V that belongs to some states.
func (c *checker) hessian(states []int) profile {
	if len(states) == 0 {
		return c.maximise(c.g.Const(0))
	}
	return c.maximise(c.curvature(c.gradient, states))
}

// growth says that a function is at most constant · V^exponent.
type growth struct {
	found              bool
	exponent, constant float64
	first              profile // of the ratio for the lowest exponent
}

// growthOf finds the least exponent from lowest on, and below the limit. While the ratio
// is unbounded, its slope against V along the ridge says how much to add.
func (c *checker) growthOf(f *expr.Node, lowest, limit float64) growth {
	s := c.prepare(c.g.Div(f, c.g.Call("pow", c.v, c.g.Param(0))), ordinary)
	v := expr.NewTape(c.v)
	logV := func(on sample) float64 { return math.Log(v.Eval(&expr.Point{Vars: s.place(on.y)})[0]) }
	result := growth{exponent: lowest, first: s.run(lowest)}
	for p, tries := result.first, 0; tries < 4; tries++ {
		if p.bounded() {
			result.found, result.constant = true, p.peak.value
			break
		}
		before, last := p.ends()
		next := result.exponent + math.Log(last.value/before.value)/(logV(last)-logV(before))
		if simple := math.Round(12*next) / 12; math.Abs(simple-next) < 0.01 && simple > result.exponent {
			next = simple
		} else {
			next = math.Ceil(100*next) / 100
		}
		if !(next > result.exponent && next < limit) {
			break
		}
		result.exponent, p = next, s.run(next)
	}
	return result
}
