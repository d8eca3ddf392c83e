package pins

// A client of the Go API of release 0.1.0. The test is that it compiles, so add to it and change
// nothing. Types may move behind aliases and gain fields.

import (
	"context"
	"encoding/json"
	"io"
	"io/fs"
	"net/http"

	"ergolab/cli"
	"ergolab/engine"
	"ergolab/models"
)

// a returns a value of a type, and takes accepts only values of that type.
func a[T any]() (zero T) { return zero }

func takes[T any](...T) bool { return true }

var (
	_ = takes[func(context.Context, engine.Experiment) (*engine.Lab, error)](engine.Open)
	_ = takes[func(context.Context, engine.Experiment, int, int) (*engine.Lab, error)](engine.OpenPart)
	_ = takes[func(context.Context, io.Reader, int) (*engine.Lab, error)](engine.Resume)
	_ = takes[func(context.Context, ...io.Reader) (*engine.Lab, error)](engine.Merge)
	_ = takes[func(engine.Experiment) (engine.Report, error)](engine.Check)
	_ = takes[func(engine.Experiment) (engine.Description, error)](engine.Describe)
	_ = takes[func() []engine.Scheme](engine.Schemes)
	_ = takes[func() []models.Entry](models.All)
	_ = takes[func(string) (models.Entry, bool)](models.Find)
	_ = takes[func() []models.Figure](models.Figures)
	_ = takes[func(context.Context, []string, cli.Env) int](cli.Run)

	_ interface {
		Autocorrelation(context.Context) (engine.Autocorrelation, error)
		Close()
		Experiment() engine.Experiment
		Part() (first, last int)
		Plots() engine.Plots
		Reference() engine.Reference
		Run(context.Context, func(engine.Snapshot)) (engine.Snapshot, error)
		Save(io.Writer) error
		SetAxes([]string) error
		Snapshot() engine.Snapshot
		Step(context.Context, int64) (engine.Snapshot, error)
	} = new(engine.Lab)

	_ json.Marshaler   = engine.Number(0.5)
	_ json.Unmarshaler = new(engine.Number)
	_ *float64         = (*float64)(new(engine.Number))
	_ *[]engine.Number = new(engine.Series)
	_ error            = engine.InputError{engine.Problem{}}

	// A key that is repeated does not compile, so each of these holds.
	_ = map[bool]int{false: 0, engine.Running == "running" && engine.Done == "done": 1}
	_ = map[bool]int{false: 0, engine.Diverged == "diverged" && engine.Failed == "failed": 1}
)

// Fields whose types a client cannot name.
func _(p engine.Problem, r engine.Report) {
	takes[int](p.Line, p.Column, p.From, p.To, p.Fixes[0].From, p.Fixes[0].To)
	takes[string](p.Fixes[0].Label, p.Fixes[0].Text, r.Lyapunov.Guess)
	takes[bool](r.Lyapunov.Holds)
	_ = p.Span
	takes[map[string]float64](r.Lyapunov.Witness)
}

var (
	_ = cli.Env{
		Stdin: a[io.Reader](), Stdout: a[io.Writer](), Stderr: a[io.Writer](), Version: a[string](), Site: a[fs.FS](),
		Handler: a[http.Handler](),
	}
	_ = engine.Autocorrelation{Lag: a[[]engine.Number](), Names: a[[]string](), Values: a[[][]engine.Number]()}
	_ = engine.Axis{Name: a[string](), Low: a[engine.Number](), High: a[engine.Number](), Bins: a[int]()}
	_ = engine.Band{Mean: a[[]engine.Number](), Low: a[[]engine.Number](), High: a[[]engine.Number]()}
	_ = engine.Chain{
		Capped: a[int64](), LastCapped: a[int64](), Diverged: a[bool](), LostStep: a[int64](),
		LostTime: a[engine.Number](),
	}
	_ = engine.Condition{
		Key: a[string](), Title: a[string](), Text: a[string](), TeX: a[string](), Status: a[string](),
		Message: a[string](), Witness: a[map[string]float64](),
	}
	_ = engine.Constant{
		Key: a[string](), Symbol: a[string](), TeX: a[string](), Value: a[float64](), Meaning: a[string](),
	}
	_ = engine.Curve{Name: a[string](), Average: a[engine.Band](), Ensemble: a[engine.Band]()}
	_ = engine.Curves{
		Step: a[[]engine.Number](), Time: a[[]engine.Number](), Seconds: a[[]engine.Number](),
		Lost: a[[]engine.Number](), Observables: a[[]engine.Curve](), Slope: a[engine.Number](),
	}
	_ = engine.Description{
		Name: a[string](), Blurb: a[string](), Note: a[string](), Title: a[string](), States: a[[]engine.StateInfo](),
		Parameters: a[[]engine.ParameterInfo](), Observables: a[[]engine.ObservableInfo](), Noises: a[int](),
		Equations: a[[]string](), Definitions: a[[]string](), Conditions: a[[]string](), Reading: a[string](),
		Drift: a[[]engine.Formula](), Covariance: a[[]engine.Formula](), HasLyapunov: a[bool](), HasCap: a[bool](),
		HasHamiltonian: a[bool](),
	}
	_ = engine.Experiment{
		Model: a[string](), Set: a[map[string]float64](), Start: a[map[string]float64](), Lyapunov: a[string](),
		Scheme: a[string](), Steps: a[int64](), Chains: a[int](), Seed: a[*int64](), Noise: a[string](),
		Gamma0: a[float64](), P: a[*float64](), Weights: a[string](), Q: a[*float64](), Cap: a[string](),
		Delta: a[float64](), H: a[float64](), Time: a[float64](), Estimator: a[string](), Burn: a[*int64](),
		Tolerance: a[float64](), Starts: a[string](), Scale: a[map[string]float64](), Range: a[map[string][2]float64](),
		Axes: a[[]string](), Residuals: a[bool](), Workers: a[int](),
	}
	_ = engine.Formula{TeX: a[string](), Text: a[string]()}
	_ = engine.Histogram{
		X: a[engine.Axis](), Observable: a[bool](), Density: a[[]engine.Number](), Outside: a[engine.Number](),
		Since: a[int64](),
	}
	_ = engine.Observable{
		Name: a[string](), Mean: a[engine.Number](), Low: a[engine.Number](), High: a[engine.Number](),
		Reliable: a[bool](), SD: a[engine.Number](), RHat: a[engine.Number](), ESS: a[engine.Number](),
		Quantiles: a[[]engine.Number](), Exact: a[*engine.Number](), Residual: a[bool](),
	}
	_ = engine.ObservableInfo{Name: a[string](), TeX: a[string](), Exact: a[*float64]()}
	_ = engine.ParameterInfo{
		Name: a[string](), TeX: a[string](), Value: a[float64](), Default: a[float64](), Min: a[float64](),
		Max: a[float64](), Integer: a[bool](),
	}
	_ = engine.Path{
		Names: a[[]string](), Step: a[[]engine.Number](), Time: a[[]engine.Number](), Values: a[[][]engine.Number](),
		Cloud: a[[][]engine.Number](),
	}
	_ = engine.Plane{
		X: a[engine.Axis](), Y: a[engine.Axis](), Density: a[[]engine.Number](), Outside: a[engine.Number](),
		Since: a[int64](),
	}
	_ = engine.Plots{
		Path: a[engine.Path](), Steps: a[engine.StepSeries](), Curves: a[engine.Curves](),
		Histograms: a[[]engine.Histogram](), Planes: a[[]engine.Plane](), State: a[[]engine.Number](),
	}
	_ = engine.Problem{
		Code: a[string](), Setting: a[string](), Message: a[string](), Remedy: a[string](), Source: a[string](),
	}
	_ = engine.Reference{
		Basis: a[string](), Means: a[map[string]engine.Number](), Histograms: a[[]engine.Histogram](),
		Planes: a[[]engine.Plane](),
	}
	_ = engine.Report{
		Verdict: a[string](), Summary: a[string](), Conditions: a[[]engine.Condition](),
		Constants: a[[]engine.Constant](), Notes: a[[]string](),
	}
	_ = engine.Scheme{
		Name: a[string](), Title: a[string](), Summary: a[string](), Order: a[int](), Settings: a[[]string](),
	}
	_ = engine.Snapshot{
		Status: a[string](), Observables: a[[]engine.Observable](), Chains: a[[]engine.Chain](),
		Warnings: a[[]engine.Warning](), Seconds: a[float64](), Steps: a[int64](), Time: a[engine.Number](),
		Interval: a[string](), Settings: a[engine.Experiment](),
	}
	_ = engine.StateInfo{
		Name: a[string](), TeX: a[string](), Start: a[float64](), Angle: a[bool](), Positive: a[bool](),
		Low: a[*float64](), High: a[*float64](),
	}
	_ = engine.StepSeries{
		Step: a[[]engine.Number](), Schedule: a[[]engine.Number](), Taken: a[[]engine.Number](),
		Capped: a[[]engine.Number](),
	}
	_ = engine.Warning{Code: a[string](), Message: a[string](), Observable: a[string](), Line: a[int]()}
	_ = models.Entry{
		Name: a[string](), Title: a[string](), Blurb: a[string](), Note: a[string](), Text: a[string](),
		Settings: a[json.RawMessage](),
	}
	_ = models.Figure{
		Name: a[string](), Title: a[string](), Caption: a[string](), Plot: a[string](), Observable: a[string](),
		YLabel: a[string](), XRange: a[*[2]float64](), YRange: a[*[2]float64](), Experiment: a[json.RawMessage](),
		Compare: a[json.RawMessage](), View: a[map[string]string](),
	}
)
