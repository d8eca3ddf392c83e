package recipe

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/result"
)

// maxResiduals is how many observables get a residual.
const maxResiduals = 4

// chooseObservables adds V, and 𝒜f where Itô's formula makes its mean zero: f must be
// smooth, and must not feel a wall or the cut of an angle.
func (s *Setup) chooseObservables() {
	m := s.Model
	s.Observables = slices.DeleteFunc(slices.Clone(m.Observables), func(f model.Observable) bool { return f.Question != nil })
	s.Declared = len(s.Observables)
	if !s.Settings.Residuals {
		return
	}
	taken := slices.ContainsFunc(m.Observables, func(f model.Observable) bool { return f.Name == "V" })
	if m.Lyapunov != nil && !taken {
		s.Observables = append(s.Observables, model.Observable{Name: "V", Value: m.Lyapunov})
	}
	for _, f := range s.Observables[:min(s.Declared, maxResiduals)] {
		if !SmoothEverywhere(m, f.Value) {
			continue
		}
		if residual := m.Generator(f.Value); residual != nil {
			s.Observables = append(s.Observables, model.Observable{Name: "A(" + f.Name + ")", Value: residual, Exact: m.Graph.Const(0)})
		} else {
			s.Notes = append(s.Notes, *result.Warn("no-residual", "%s has no residual: %s.", f.Name, m.NoGenerator(f.Value)))
		}
	}
}

// SmoothEverywhere reports whether Itô's formula holds for f with no further term.
func SmoothEverywhere(m *model.Model, f *expr.Node) bool {
	smooth := f.Depends&expr.OnTime == 0
	periodic := func(n *expr.Node) bool {
		return n.Op == expr.Call && (n.Func.Name == "sin" || n.Func.Name == "cos") && n.A.Op == expr.Var && m.States[n.A.Index].Angle
	}
	expr.Walk([]*expr.Node{f}, func(n *expr.Node) bool { return n.Uniform() || periodic(n) }, func(n *expr.Node) {
		switch n.Op {
		case expr.Var:
			state := m.States[n.Index]
			smooth = smooth && !state.Angle && state.Low == nil && state.High == nil
		case expr.Select, expr.Abs, expr.Min, expr.Max, expr.Floor, expr.Round:
			smooth = false
		case expr.Call:
			smooth = smooth && !n.Func.Rough
		}
	})
	return smooth
}
