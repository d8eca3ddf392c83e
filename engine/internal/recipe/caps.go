package recipe

import (
	"cmp"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/theory"
	"ergolab/internal/settings"
)

// The default δ of the paper's caps. Whether they are admissible depends on α: see Check.
const (
	monotoneDelta    = 0.5
	hamiltonianDelta = 0.05
)

// ChooseCap makes the cap that the settings name, or else the one called fallback.
func (s *Setup) ChooseCap(fallback string, c *settings.Complaints) {
	m, e := s.Model, &s.Settings
	e.Cap = cmp.Or(e.Cap, fallback)
	if slices.Contains([]string{"monotone", "hamiltonian"}, e.Cap) && m.Lyapunov == nil {
		c.Add("cap", "Add a line such as `lyapunov 1 + x^2`, or use the natural cap.", "The %s cap needs a Lyapunov function.", e.Cap)
		return
	}
	delta := e.Delta
	e.Delta = 0
	switch e.Cap {
	case "none":
	case "natural":
		s.Caps = []scheme.Cap{scheme.Natural(m)}
	case "scaled":
		e.Delta, s.Caps = delta, []scheme.Cap{scheme.Scaled}
	case "monotone":
		bound, bounded := theory.HessianBound(m)
		if !bounded || bound == 0 {
			c.Add("cap", "Use a quadratic V, or the natural or Hamiltonian cap.",
				"The monotone cap needs a Lyapunov function whose second derivatives are bounded, and not all zero.")
			return
		}
		e.Delta = cmp.Or(delta, monotoneDelta)
		s.Caps = []scheme.Cap{scheme.Monotone(m, e.Delta, bound)}
	case "hamiltonian":
		if m.Hamiltonian == nil {
			c.Add("cap", "Write the model with a `hamiltonian` line, or use another cap.", "The Hamiltonian cap needs to know which states are positions.")
			return
		}
		e.Delta = cmp.Or(delta, hamiltonianDelta)
		s.Caps = []scheme.Cap{scheme.Hamiltonian(m, e.Delta)}
	default: // "model", or an expression that has taken the cap line's place
		if m.Cap == nil {
			c.Add("cap", "Add one, or use the natural cap.", "The model has no cap line.")
			return
		}
		s.Caps = []scheme.Cap{scheme.Given(m.Cap)}
	}
}

// Cap returns χ in terms of the model, or nil if there is none or only a pilot can tell.
func (s *Setup) Cap() *expr.Node {
	if len(s.Caps) != 1 {
		return nil
	}
	return s.Caps[0].Limit
}
