package theory

import (
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// Scheme is how the adaptive scheme is set up.
type Scheme struct {
	// P and Q are the exponents in γ_n = γ0 · n^(−P) and η_n = n^(−Q).
	P, Q float64
	// Reach is the step over which ψ_n looks ahead: γ0, or 0 for a cap that itself looks ahead.
	Reach float64
	// Gaussian is false for bounded noise.
	Gaussian bool
	// Cap is χ, in the model's graph, or nil for none.
	Cap *expr.Node
	// Notes go into the report as they are.
	Notes []string
}

// checker carries what one hypothesis establishes for the next.
type checker struct {
	*space
	scheme Scheme
	report Report

	v        *expr.Node   // V, raised if need be so that it is at least 1
	gradient []*expr.Node // ∇V
	alpha    float64      // the supremum of the α that will do: 0 if none, and perhaps +Inf
}

// Check tests the hypotheses on a model, at its parameters' values. Its work is bounded,
// and it always gives a report.
func Check(m *model.Model, scheme Scheme) Report {
	c := &checker{scheme: scheme, report: Report{Conditions: []Condition{}, Constants: []Constant{}, Notes: []string{}}}
	if m.HasEvents() {
		c.report.Verdict = Open
		c.report.Summary = fmt.Sprintf("The theorems are about diffusions, and say nothing of events such as the one on line %d, so nothing was tested.", m.Events[0].Span.Line)
		return c.report
	}
	if m.HasQuestions() {
		c.report.Notes = append(c.report.Notes, "The theorems are about stationary means. They say nothing of the model's other questions.")
	}
	if err := expr.Bounded(func() { c.run(m) }); err != nil {
		c.report.Verdict = Open
		c.report.Summary = "The check stopped early: with the derivatives that it needs, " + err.Error() + "."
	} else {
		c.conclude()
	}
	c.report.Notes = append(append(c.report.Notes, scheme.Notes...),
		"A pass is evidence, not proof: the search samples spheres out to at least 10⁷ times the model's own scale, and can miss a failure.")
	return c.report
}

func (c *checker) run(m *model.Model) {
	c.space = newSpace(numeric.Freeze(m))
	if c.scheme.Cap != nil {
		c.scheme.Cap = c.Import(c.scheme.Cap)[0]
	}
	c.checkSetting()
	usable := c.checkLyapunov()
	c.checkSequences()
	if usable {
		c.checkTheorem()
	}
}

func (c *checker) conclude() {
	r := &c.report
	var failed, open []string
	for _, condition := range r.Conditions {
		switch condition.Status {
		case Fails:
			failed = append(failed, subjects[condition.Key])
		case Open:
			open = append(open, subjects[condition.Key])
		}
	}
	const rest = " The run is not affected: the conditions are sufficient, not necessary."
	switch {
	case len(failed) > 0 && r.Lyapunov.Guess != "" && r.Conditions[0].Status != Fails && !r.Lyapunov.Holds:
		r.Verdict = Open
		r.Summary = "The model gives no Lyapunov function, and the one tried fails. Another may do: give it on a lyapunov line." + rest
	case len(failed) > 0:
		r.Verdict = Fails
		r.Summary = "The theorems do not cover this experiment as it stands, because of " + list(failed) + "."
		if r.Lyapunov.Holds && r.Conditions[0].Status == Holds {
			r.Summary += " V is a Lyapunov function, so the equation does have an invariant measure."
		}
		r.Summary += rest
	case len(open) > 0:
		r.Verdict = Open
		r.Summary = "No condition was seen to fail, but there is doubt over " + list(open) + "."
	default:
		r.Verdict = Holds
		r.Summary = "The theorems appear to apply: the adaptive scheme's cap lets go for good after finitely many steps, " +
			"and every limit of its empirical measures is invariant."
	}
}

// record adds the outcome for a hypothesis.
func (c *checker) record(key, status string, witness []float64, message string, arguments ...any) {
	condition := statements[key]
	condition.Key, condition.Status, condition.Message = key, status, sentence(message, arguments...)
	if witness != nil && !slices.ContainsFunc(witness, func(x float64) bool { return !numeric.Finite(x) }) {
		condition.Witness = map[string]float64{}
		for i, s := range c.States {
			condition.Witness[s.Name] = witness[i]
		}
	}
	c.report.Conditions = append(c.report.Conditions, condition)
}

// unbounded records that a ratio, described in words, grows without limit.
func (c *checker) unbounded(key, ratio string, p profile, remedy string) {
	before, _ := p.ends()
	floor := min(before.value, 100*math.Abs(p.nearby()))
	x, value := p.witness(func(v float64) bool { return v > floor })
	c.record(key, Fails, x, "%v grows without limit: at %v it is %v.%v", ratio, c.point(x), value, remedy)
}

func (c *checker) estimate(key string, value float64) {
	if constant := constants[key]; numeric.Finite(value) {
		constant.Key, constant.Value = key, numeric.Rounded(value, 4)
		c.report.Constants = append(c.report.Constants, constant)
	}
}

func (c *checker) note(format string, arguments ...any) {
	c.report.Notes = append(c.report.Notes, sentence(format, arguments...))
}

// checkSetting tests what the paper takes for granted: coefficients that are free of t,
// and defined on all of ℝᵈ.
func (c *checker) checkSetting() {
	if !numeric.Autonomous(append(c.Drift(), c.Coefficients()...)...) {
		c.record("setting", Fails, nil, "The equations depend on t. The other conditions were tested at t = 0.")
		return
	}
	for _, guard := range c.Guards {
		// Far out a margin may tend to 0 from above, and rounding must not take it below.
		worst := c.maximise(c.g.Neg(c.g.Reduce(expr.Min, guard.Margins)))
		if k := slices.IndexFunc(worst.spheres, func(on sample) bool { return on.value > 1e-6 }); k >= 0 {
			worst.peak = worst.spheres[k]
		}
		if worst.peak.value > 1e-6 {
			x, _ := worst.summit(func(v float64) bool { return v > 0 })
			c.record("setting", Fails, x, "At %v, %v is not positive definite.", c.point(x), guard.Subject)
			return
		}
	}
	if x := c.undefinedAt(append(c.Drift(), c.Coefficients()...)); x != nil {
		c.record("setting", Fails, x, "The drift or the noise is undefined at %v. If a state cannot be negative, declare it positive.", c.point(x))
		return
	}
	for _, s := range c.States {
		if s.Positive || s.Low != nil || s.High != nil {
			c.record("setting", Open, nil, "The paper treats no boundary, and %v has one. The other conditions were tested inside the domain.", s.Name)
			return
		}
	}
	if slices.ContainsFunc(c.States, func(s model.State) bool { return s.Angle }) {
		c.record("setting", Holds, nil, "The equations are free of t. Angles range over a circle, on which V need not grow.")
		return
	}
	c.record("setting", Holds, nil, "The equations are free of t, and defined wherever they were tried.")
}

// undefinedAt returns a point of everyday size at which one of the nodes is NaN, or nil.
func (c *checker) undefinedAt(nodes []*expr.Node) []float64 {
	tape := expr.NewTape(nodes...)
	s := c.prepare(c.g.Const(0), ordinary)
	for trial := range min(400, 8+2_000_000/numeric.Cost(nodes...)) {
		y := make([]float64, len(c.axes))
		for i, a := range c.axes {
			y[i] = 0.999 * (2*s.random.Float64() - 1)
			if a.radial {
				y[i] = math.Ldexp(y[i], trial%4)
			}
		}
		x := s.place(y)
		for i, a := range c.axes {
			x[i] = a.Clamp(numeric.Rounded(x[i], 3))
			if x[i] == a.Low || x[i] == a.High { // coefficients may be singular on a wall
				x[i] = a.Clamp(a.origin - a.unit*y[i])
			}
		}
		if slices.ContainsFunc(tape.Eval(&expr.Point{Vars: x}), math.IsNaN) {
			return x
		}
	}
	return nil
}

// leastS returns the infimum of the s that serve in Assumption 2, or 0 if none does.
func (s Scheme) leastS() float64 {
	if s.P > 0 && (s.P < 1 && s.Q <= 1 || s.P == 1 && s.Q == 1) {
		return 2 / (2 - s.P)
	}
	return 0
}

func (c *checker) checkSequences() {
	p, q := c.scheme.P, c.scheme.Q
	switch s := c.scheme.leastS(); {
	case s == 2:
		c.record("sequences", Holds, nil, "With p = 1 and q = 1 it holds for s = 2.")
	case s > 0:
		c.record("sequences", Holds, nil, "With p = %v and q = %v it holds for every s above %v.", p, q, s)
	default:
		c.record("sequences", Fails, nil, "No s serves for p = %v and q = %v. Take p between 0 and 1, and q at most 1.", p, q)
	}
}

// sentence formats with %v alone, and writes each float64 to four digits.
func sentence(format string, arguments ...any) string {
	for i, argument := range arguments {
		if v, ok := argument.(float64); ok {
			arguments[i] = figure(numeric.Rounded(v, 4))
		}
	}
	return fmt.Sprintf(format, arguments...)
}
