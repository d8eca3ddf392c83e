package auto2

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// method is a way of stepping that auto can choose.
type method struct {
	name, title string
	step        *scheme.Method
	// needs completes "It needs …".
	needs string
	// try switches the study to the method, if it fits the model and is asked for or pays.
	try func(s *study, ctx context.Context, asked bool) (taken bool, err error)
	// adjust corrects the plan for what the pilot does not know of the method.
	adjust func(s *study)
}

var (
	explicit   = &method{name: "explicit", title: "Explicit steps of order two", step: scheme.Weak2}
	plainNoise = &method{name: "plain-noise", title: "Heun's drift with Euler's noise", step: scheme.PlainNoise}
	linearFlow = &method{
		name: "linear-flow", title: "The exact linear flow", step: scheme.LinearFlow, try: (*study).tryLinearFlow, adjust: (*study).adjustLinearFlow,
		needs: fmt.Sprintf("a stable linear drift and a constant noise in at most %d states, with no walls and no forcing", maxLinearStates),
	}
	splitting = &method{
		name: "baoab", title: "BAOAB", step: scheme.Splitting, try: (*study).trySplitting,
		needs: "positions and momenta, with a noise that does not depend on the momenta, and no walls, poles or thin features",
	}
	implicit = &method{
		name: "implicit", title: "Linearly implicit steps", step: scheme.Rosenbrock, try: (*study).tryImplicit, adjust: (*study).adjustImplicit,
		needs: "a Jacobian that is small or sparse, and no poles, thin features or invariants",
	}
)

// chooseMethod measures the explicit step, and looks for a better one if that is slow.
func (s *study) chooseMethod(ctx context.Context) error {
	first := s.pilot.Knobs.Gamma0
	if err := s.measureMixing(ctx, false); err != nil {
		return err
	}
	s.stiffest = pilot.StepRate / s.pilot.Knobs.Gamma0
	slow := s.mixing > slowMixing && !s.forShow()
	if _, err := s.lengthenSteps(ctx, slow); err != nil || !slow && s.method.try == nil {
		return err
	}
	// Chains that spread far take longer steps, for which a core that was wide enough may be thin.
	if err := s.bePatient(ctx); err != nil || s.method != explicit || len(s.options.Features) > 0 || s.pilot.Knobs.Gamma0 < 2*first {
		return err
	}
	if s.options.Features = s.findFeatures(append(s.samples(128), s.Chains.Origin)); len(s.options.Features) == 0 {
		return nil
	}
	if err := s.start(ctx); err != nil {
		return err
	}
	return s.bePatient(ctx)
}

func (s *study) bePatient(ctx context.Context) error {
	s.pilot.Work = patientWork
	return s.measureMixing(ctx, true)
}

// lengthenSteps tries the methods with longer steps, the most accurate first, from the ends of the last round.
func (s *study) lengthenSteps(ctx context.Context, slow bool) (taken bool, err error) {
	e := s.Settings
	// Steps of the user's own are meant for the explicit method, and so is a run in true time.
	tuned := e.Method == "" && (e.Gamma0 != 0 || e.P != nil || e.Delta != 0 || e.Cap != "scaled") || e.Estimator != "average"
	candidates := []*method{linearFlow, splitting, implicit}
	named := slices.ContainsFunc(append(candidates, explicit, plainNoise), func(m *method) bool { return m.name == e.Method })
	for _, m := range candidates {
		asked := m.name == e.Method
		fastMatters := s.Model.HasQuestions() && m != splitting // the others step over the fast dynamics
		if !asked && (named || tuned || !slow || !s.last.Alive || fastMatters) {
			continue
		}
		switch taken, err = m.try(s, ctx, asked); {
		case err != nil:
			return false, err
		case taken:
			s.method = m
			return true, nil
		case asked:
			return false, settings.Complaint("method", "Leave method out, and auto will choose.", "The %s method does not fit this model. It needs %s.", m.name, m.needs)
		}
	}
	return false, nil
}

// succeed compiles another step, and returns a pilot for it that knows what this one does.
func (s *study) succeed(ctx context.Context, options scheme.Options) (*pilot.Pilot, error) {
	machine, err := s.Compile(ctx, options)
	if err != nil {
		return nil, err
	}
	return s.pilot.Succeed(machine), nil
}

// describe names the method, and gathers the reasons.
func (s *study) describe() *result.Method {
	m := &result.Method{Name: s.method.name, Title: s.method.title}
	var reasons []string
	switch {
	case s.method == plainNoise:
		reasons = []string{"The noise is stepped to first order, which costs far less where it is dense, and two step sizes remove its bias."}
	case s.method == explicit && len(s.reasons) == 0 && s.mixing <= slowMixing:
		reasons = []string{"The model has no stiffness, and chains settle quickly where they start, so the plain step of order two is the cheapest."}
	case s.method == explicit && s.mixing > slowMixing:
		reasons = []string{"The model mixes slowly, and no method with longer steps both fits it and pays."}
	}
	if len(s.Controls) > 0 {
		m.Name, m.Title = controlled, m.Title+withControls
	}
	m.Reason = strings.Join(append(reasons, s.reasons...), " ")
	return m
}
