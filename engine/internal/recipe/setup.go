package recipe

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
	"ergolab/internal/diag"
	"ergolab/internal/settings"
)

// Setup is an experiment that has been checked, with all that needs no stepping decided.
type Setup struct {
	Recipe *Recipe
	Model  *model.Model
	// Pinned is the experiment with the text and the settings of a built-in model written
	// out. Settings has the defaults too, and no Model.
	Pinned, Settings settings.Experiment
	Workers          int
	Caps             []scheme.Cap
	Axes             []int
	// Observables are those whose stationary means the run takes: the first Declared are the
	// model's, and the rest are residuals.
	Observables []model.Observable
	Declared    int
	// Notes are warnings that every snapshot carries, and that spoil no estimate.
	Notes []result.Warning
}

// Resolve checks an experiment, and fills in its defaults. load reads its model.
func Resolve(e settings.Experiment, recipes []*Recipe, load func(settings.Experiment) (*model.Model, error)) (s *Setup, err error) {
	var names []string
	for _, r := range recipes {
		names = append(names, r.Name)
	}
	if err = settings.Validate(e, names); err != nil {
		return nil, err
	}
	s = &Setup{Pinned: settings.Inherit(e), Workers: cmp.Or(e.Workers, runtime.GOMAXPROCS(0))}
	s.Pinned.Workers = 0
	s.Settings = s.Pinned
	own := &s.Settings
	own.Scheme, own.Seed = cmp.Or(own.Scheme, settings.DefaultScheme), cmp.Or(own.Seed, new(int64(1)))
	own.Noise, own.Estimator = cmp.Or(own.Noise, "gaussian"), cmp.Or(own.Estimator, "average")
	s.Recipe = recipes[slices.Index(names, own.Scheme)]
	settings.Keep(own, s.Recipe.Reads)
	s.Recipe.Defaults(own)
	if s.Model, err = load(*own); err != nil {
		return nil, err
	}
	own.Model = ""
	var c settings.Complaints
	s.checkTogether(&c)
	if tooLarge := expr.Bounded(func() { s.Recipe.Check(s, &c); s.chooseObservables() }); tooLarge != nil {
		return nil, SizeProblem(tooLarge)
	}
	if err = c.Err(); err != nil {
		return nil, err
	}
	s.Axes, err = AxesNamed(s.Model, own.Axes)
	return s, err
}

// SizeProblem explains a graph that has outgrown its limit.
func SizeProblem(err error) error {
	return diag.Problems{{Code: "limit", Setting: "scheme", Message: "With this scheme and cap, " + err.Error() + ".",
		Remedy: "Use a smaller model, or the adaptive scheme with the natural cap."}}
}

var laws = map[string]noise.Law{"gaussian": noise.Gaussian, "sign": noise.Sign, "three-point": noise.ThreePoint}

// Options returns the choices that the settings make for a method's program.
func (s *Setup) Options(method *scheme.Method) scheme.Options {
	e := s.Settings
	o := scheme.Options{Method: method, Law: laws[e.Noise], Caps: s.Caps, ByStep: e.Weights == "step", OwnWeights: e.Q != nil && *e.Q != *e.P}
	for _, f := range s.Observables {
		o.Observables, o.Names = append(o.Observables, f.Value), append(o.Names, f.Name)
	}
	return o
}

// Compile builds a program for the model, and has the host compile it.
func (s *Setup) Compile(ctx context.Context, options scheme.Options) (*sim.Machine, error) {
	built, err := scheme.Build(s.Model, options)
	if err != nil {
		return nil, SizeProblem(err)
	}
	machine := sim.NewMachine(built, uint64(*s.Settings.Seed), s.Workers)
	return machine, machine.Load(ctx)
}
