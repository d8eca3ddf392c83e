package theory

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// theorem is the paper's result for monotone systems (section 5) or for Hamiltonian ones
// (section 6), with the constants found for it. They differ only in these fields.
type theorem struct {
	key     string     // of its assumption on V
	capName string     // the setting that gives the largest cap it allows
	psi     *expr.Node // what divides 2δV in the bound on χ
	share   float64    // δ must be below share · α
	factor  float64    // of τ in λ₀
	cV      float64
	hessian float64
}

// checkTheorem tests the hypotheses of whichever theorem suits V.
func (c *checker) checkTheorem() {
	q, p := c.pairs()
	t := theorem{key: "quadratic", capName: "monotone", share: 1, factor: 2}
	holds := c.checkRegularity(&t, c.everyState(), "∇V", "D²V")
	t.psi = c.g.Const(t.hessian)
	if q != nil {
		if !holds {
			last := len(c.report.Conditions) - 1
			c.note("Assumption 3 fails, but a Hamiltonian system does not need it. %v", c.report.Conditions[last].Message)
			c.report.Conditions = c.report.Conditions[:last]
		}
		other := theorem{key: "hamiltonian", capName: "hamiltonian", psi: c.psi(q), share: 0.25, factor: 1}
		if also := c.checkRegularity(&other, p, "∂V/∂p", "∂²V/∂p²"); !holds {
			t, holds = other, also
		}
	} else {
		c.note("Assumption 4 is for Hamiltonian systems, and this is not written as one.")
	}
	if !holds {
		return
	}
	c.estimate("c_v", t.cV)
	c.estimate("hessian_"+t.key, t.hessian)

	noise := c.growthOf(c.squares(c.Coefficients()), 0, 1)
	if noise.found {
		c.record("diffusion", Holds, nil, "It holds with a = %v and C_σ = %v.", 1-noise.exponent, noise.constant)
		c.estimate("a", 1-noise.exponent)
		c.estimate("c_sigma", noise.constant)
	} else {
		c.unbounded("diffusion", "Tr σσᵀ", noise.first, " It grows as fast as V or faster, so no a > 0 will do.")
	}
	c.checkGrowth(t)
	if delta := c.checkCap(t); delta >= 0 && noise.found {
		c.estimateMoment(t, delta, 1-noise.exponent, noise.constant)
	}
}

// checkRegularity tests Assumption 3, or 4, which is the same for the momenta alone.
func (c *checker) checkRegularity(t *theorem, states []int, gradient, hessian string) bool {
	bend := c.hessian(states)
	if !bend.bounded() {
		c.unbounded(t.key, "‖"+hessian+"‖", bend, "")
		return false
	}
	slope := c.maximise(c.g.Div(c.squares(numeric.Pick(c.gradient, states)), c.v))
	if !slope.bounded() {
		c.unbounded(t.key, "|"+gradient+"|² / V", slope, "")
		return false
	}
	t.cV, t.hessian = slope.peak.value, bend.peak.value
	c.record(t.key, Holds, nil, "It holds with C_V = %v and sup ‖%v‖ = %v.", t.cV, hessian, t.hessian)
	return true
}

// psi returns a function whose supremum over the extra variables is ψ_1: the larger of 1
// and ‖D²V‖ along the positions' first, and longest, step.
func (c *checker) psi(q []int) *expr.Node {
	g := c.g
	reach := g.Scale(c.scheme.Reach, g.Var(2*len(c.States)))
	moved := map[int]*expr.Node{}
	for _, i := range q {
		moved[i] = g.Add(g.Var(i), g.Mul(reach, c.States[i].Drift))
	}
	norm := numeric.Replace(g, moved, c.curvature(c.gradient, c.everyState()))[0]
	return g.Max(norm, g.Const(1))
}

// checkGrowth tests that the drift grows like a power of V.
func (c *checker) checkGrowth(t theorem) {
	size, name := c.squares(c.Drift()), "|b|²"
	if t.key == "hamiltonian" {
		size, name = c.g.Mul(t.psi, size), "ψ |b|²"
	}
	drift := c.growthOf(size, 1, steepest)
	if !drift.found {
		c.unbounded("growth", name+" / V", drift.first, " No power of V bounds it.")
		return
	}
	c.record("growth", Holds, nil, "%v is at most %v V^l, with l = %v.", name, drift.constant, drift.exponent)
	c.estimate("l", drift.exponent)
}

// A function that outgrows this power of V is taken to outgrow them all.
const steepest = 20

// checkCap tests both bounds on χ. It returns the δ of the cap if that is admissible, or
// else an admissible δ, or −1 if there is none.
func (c *checker) checkCap(t theorem) float64 {
	g, chi, limit := c.g, c.scheme.Cap, t.share*c.alpha
	fallback, remedy := c.admissibleCap(t, limit)
	if chi == nil {
		c.record("cap", Fails, nil, "The step has no cap.%v", remedy)
		return fallback
	}
	// The upper bound says that load ≤ δV.
	load := g.Scale(0.5, g.Mul(g.Mul(chi, t.psi), g.Max(c.squares(c.Drift()), g.Const(1))))
	needed := c.maximise(g.Div(load, c.v))
	if !needed.bounded() {
		c.unbounded("cap", "The δ that the upper bound needs", needed, remedy)
		return fallback
	}
	delta := numeric.Rounded(needed.peak.value, 4)
	upper := sentence("The upper bound holds with δ = %v", delta)
	// Raising V changes β and no other constant, so only the need far out is decisive.
	if _, last := needed.ends(); limit > 0 && delta >= limit && numeric.Rounded(last.value, 4) < limit {
		lower := numeric.Rounded((max(last.value, 0)+limit)/2, 4)
		if excess := c.maximise(g.Sub(g.Scale(1/lower, load), c.v)); excess.bounded() {
			upper = sentence("For V itself the upper bound needs δ = %v. But V + %v serves as well, with a larger β, and for that it holds with δ = %v",
				delta, excess.peak.value, lower)
			delta = lower
		}
	}
	c.estimate("delta", delta)
	if limit == 0 {
		c.record("cap", Open, nil, "%v, but there is no α to compare that with.", upper)
		return fallback
	}
	if delta >= limit {
		x, value := needed.witness(func(v float64) bool { return numeric.Rounded(v, 4) >= limit })
		c.record("cap", Fails, x, "At %v the upper bound needs δ = %v, and δ must be below %v.%v", c.point(x), value, limit, remedy)
		return fallback
	}
	if sign := c.maximise(g.Neg(chi)); sign.peak.value > 0 {
		x, value := sign.summit(func(v float64) bool { return v > 0 })
		c.record("cap", Fails, x, "At %v the cap is %v, and it must be positive.%v", c.point(x), -value, remedy)
		return fallback
	}
	floor := c.growthOf(g.Div(g.Const(1), chi), 0, steepest)
	if !floor.found {
		c.unbounded("cap", "1/χ", floor.first, " No power of V bounds it."+remedy)
		return fallback
	}
	room := "Every δ is admissible."
	if numeric.Finite(limit) {
		room = sentence("Every δ below %v is admissible.", limit)
	}
	c.record("cap", Holds, nil, "%v. %v The lower bound holds with ζ = %v and r = %v.", upper, room, 1/floor.constant, floor.exponent)
	return delta
}

// admissibleCap returns a δ below the limit, or −1, and a sentence that offers a cap with it.
func (c *checker) admissibleCap(t theorem, limit float64) (delta float64, remedy string) {
	if limit == 0 {
		return -1, ""
	}
	c.estimate("delta_limit", limit)
	if delta = numeric.Rounded(limit/2, 2); !numeric.Finite(limit) {
		delta = numeric.Rounded(c.rate, 1)
	}
	needs := ""
	if t.key == "hamiltonian" && c.Hamiltonian == nil {
		needs = ", once the model has hamiltonian and lyapunov lines"
	} else if c.Lyapunov == nil {
		needs = ", once the model has a lyapunov line"
	}
	return delta, sentence(" The %v cap with δ = %v meets the bounds%v.", t.capName, delta, needs)
}

// estimateMoment gives λ₀. Every noise on offer has κ = 1. Gaussian noise has any τ below
// ½, and bounded noise any τ at all.
func (c *checker) estimateMoment(t theorem, delta, a, cSigma float64) {
	s := c.scheme.leastS()
	if s == 0 {
		return
	}
	tau := math.Inf(1)
	if c.scheme.Gaussian {
		tau = 0.5
	}
	lambda := min(t.factor*tau/(a*cSigma*t.hessian), 2*(c.alpha-delta/t.share)/(a*t.cV*cSigma))
	c.estimate("lambda0", lambda)
	c.estimate("lambda", lambda/s)
	moment, bound := "exp(λV)", "every λ"
	if a != 1 {
		moment = sentence("exp(λV^%v)", a)
	}
	if numeric.Finite(lambda) {
		bound = sentence("every λ below λ₀/s = %v, where λ₀ = %v", lambda/s, lambda)
	}
	c.note("With a cap that meets the bounds for δ = %v, and the other conditions, the averages of %v stay bounded for %v.", delta, moment, bound)
}
