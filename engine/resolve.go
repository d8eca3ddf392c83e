package engine

import (
	"cmp"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/theory"
	"ergolab/internal/settings"
)

// setup is an experiment that has been checked, with all that needs no stepping decided.
type setup struct {
	model  *model.Model
	method *scheme.Method
	// pinned is the experiment with the text and the settings of a built-in model written
	// out. settings has the defaults too, and no Model.
	pinned, settings Experiment
	caps             []scheme.Cap
	axes             []int
	// observables are the model's, then the residuals.
	observables []model.Observable
}

// The default δ of the paper's caps. Whether they are admissible depends on α: see Check.
const (
	monotoneDelta    = 0.5
	hamiltonianDelta = 0.05
	scaledDelta      = 0.2
)

func resolve(e Experiment) (*setup, error) {
	if err := settings.Validate(e, schemeNames()); err != nil {
		return nil, err
	}
	s := &setup{pinned: settings.Inherit(e)}
	s.pinned.Workers = 0
	s.settings = s.pinned
	s.settings.Scheme = cmp.Or(s.settings.Scheme, settings.DefaultScheme)
	s.method = scheme.Named(s.settings.Scheme)
	settings.Keep(&s.settings, settingsOf(s.method))
	fillDefaults(&s.settings, s.method)

	var err error
	if s.model, err = loadModel(s.settings); err != nil {
		return nil, err
	}
	s.settings.Model = ""
	if err = validateTogether(s.settings, s.method, s.model); err != nil {
		return nil, err
	}
	if s.axes, err = axesNamed(s.model, s.settings.Axes); err != nil {
		return nil, err
	}
	if tooLarge := expr.Bounded(func() { err = s.chooseCaps(); s.chooseObservables() }); tooLarge != nil {
		return nil, sizeProblem(tooLarge)
	}
	return s, err
}

func sizeProblem(err error) error {
	return InputError{{Code: "limit", Setting: "scheme", Message: "With this scheme and cap, " + err.Error() + ".",
		Remedy: "Use a smaller model, or the adaptive scheme with the natural cap."}}
}

func (s *setup) chooseCaps() error {
	m, e := s.model, &s.settings
	if !s.method.Capped {
		return nil
	}
	switch {
	case e.Cap == "" && s.method.Automatic:
		e.Cap = "scaled"
	case e.Cap == "" && m.Cap != nil:
		e.Cap = "model"
	case e.Cap == "":
		e.Cap = "natural"
	}
	if slices.Contains([]string{"monotone", "hamiltonian"}, e.Cap) && m.Lyapunov == nil {
		return settings.Complaint("cap", "Add a line such as `lyapunov 1 + x^2`, or use the natural cap.", "The %s cap needs a Lyapunov function.", e.Cap)
	}
	delta := e.Delta
	e.Delta = 0
	switch e.Cap {
	case "none":
	case "natural":
		s.caps = []scheme.Cap{scheme.Natural(m)}
	case "scaled":
		e.Delta, s.caps = delta, []scheme.Cap{scheme.Scaled}
		if m.Cap != nil && s.method.Automatic {
			s.caps = append(s.caps, scheme.Given(m.Cap))
		}
	case "monotone":
		bound, bounded := theory.HessianBound(m)
		if !bounded || bound == 0 {
			return settings.Complaint("cap", "Use a quadratic V, or the natural or Hamiltonian cap.",
				"The monotone cap needs a Lyapunov function whose second derivatives are bounded, and not all zero.")
		}
		e.Delta = cmp.Or(delta, monotoneDelta)
		s.caps = []scheme.Cap{scheme.Monotone(m, e.Delta, bound)}
	case "hamiltonian":
		if m.Hamiltonian == nil {
			return settings.Complaint("cap", "Write the model with a `hamiltonian` line, or use another cap.", "The Hamiltonian cap needs to know which states are positions.")
		}
		e.Delta = cmp.Or(delta, hamiltonianDelta)
		s.caps = []scheme.Cap{scheme.Hamiltonian(m, e.Delta)}
	default: // "model", or an expression that has taken the cap line's place
		if m.Cap == nil {
			return settings.Complaint("cap", "Add one, or use the natural cap.", "The model has no cap line.")
		}
		s.caps = []scheme.Cap{scheme.Given(m.Cap)}
	}
	return nil
}

// cap returns χ in terms of the model, or nil if there is none or only a pilot can tell.
func (s *setup) cap() *expr.Node {
	if len(s.caps) != 1 {
		return nil
	}
	return s.caps[0].Limit
}

// maxResiduals is how many observables get a residual.
const maxResiduals = 4

// chooseObservables adds V, and 𝒜f where Itô's formula makes its mean zero: f must be
// smooth, and must not feel a wall or the cut of an angle.
func (s *setup) chooseObservables() {
	m := s.model
	s.observables = slices.Clone(m.Observables)
	if !s.settings.Residuals {
		return
	}
	taken := slices.ContainsFunc(m.Observables, func(f model.Observable) bool { return f.Name == "V" })
	if m.Lyapunov != nil && !taken {
		s.observables = append(s.observables, model.Observable{Name: "V", Value: m.Lyapunov})
	}
	for _, f := range m.Observables[:min(len(m.Observables), maxResiduals)] {
		if smoothEverywhere(m, f.Value) {
			s.observables = append(s.observables, model.Observable{Name: "A(" + f.Name + ")", Value: m.Generator(f.Value), Exact: m.Graph.Const(0)})
		}
	}
}

func smoothEverywhere(m *model.Model, f *expr.Node) bool {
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

func (s *setup) options() scheme.Options {
	e := s.settings
	o := scheme.Options{
		Method: s.method, Law: laws[e.Noise], Caps: s.caps,
		ByStep: s.method.Automatic || e.Weights == "step", OwnWeights: e.Q != nil && *e.Q != *e.P,
	}
	for _, f := range s.observables {
		o.Observables = append(o.Observables, f.Value)
	}
	return o
}

func schemeNames() (names []string) {
	for _, m := range scheme.Methods {
		names = append(names, m.Name)
	}
	return names
}
