// Package settings defines what a user may ask for. Each setting is a field of Experiment and a
// row of Table. Flags, the keys of links and files, attributes, the TypeScript type, the page's
// fields and the manual all come from that row. The package knows nothing of runs.
package settings

// Experiment says what to run. Only Model is required: a zero field takes the default
// of the built-in model, if there is one, or else of the scheme. The JSON names are
// also the options of the JavaScript API, the keys of a link and the names of the flags.
type Experiment struct {
	// Model is the name of a built-in model, or model text.
	Model string `json:"model"`
	// Set overrides parameters, and Start overrides starting values, by name.
	Set   map[string]float64 `json:"set,omitempty"`
	Start map[string]float64 `json:"start,omitempty"`
	// Lyapunov replaces the model's Lyapunov function.
	Lyapunov string `json:"lyapunov,omitempty"`

	// Scheme is one of engine.Schemes. The default for model text is "auto".
	Scheme string `json:"scheme,omitempty"`
	// Method overrides the way of estimating that "auto" chooses.
	Method string `json:"method,omitempty"`
	// Steps is the length of each chain. With a tolerance it is the budget.
	Steps  int64 `json:"steps,omitempty"`
	Chains int   `json:"chains,omitempty"`
	// Seed is between 0 and 2⁵³. The default is 1.
	Seed *int64 `json:"seed,omitempty"`
	// Noise is "gaussian" (the default), "sign" or "three-point".
	Noise string `json:"noise,omitempty"`

	// Gamma0 and P set a decreasing schedule, γ_n = Gamma0 · n^(−P).
	Gamma0 float64  `json:"gamma0,omitempty"`
	P      *float64 `json:"p,omitempty"`
	// Weights is "schedule", for η_n = n^(−Q), or "step", for the step actually taken.
	// Q defaults to P.
	Weights string   `json:"weights,omitempty"`
	Q       *float64 `json:"q,omitempty"`
	// Cap is "model", "natural", "monotone", "hamiltonian", "scaled", "none", or an
	// expression as on a cap line. Delta is the δ of the monotone, Hamiltonian and
	// scaled caps.
	Cap   string  `json:"cap,omitempty"`
	Delta float64 `json:"delta,omitempty"`

	// H and Time are the step and the horizon of a constant-step scheme.
	H    float64 `json:"h,omitempty"`
	Time float64 `json:"time,omitempty"`

	// Estimator is "average", for ν_n(f) (the default), or "ensemble", for E f(X_t)
	// across the chains at the last step.
	Estimator string `json:"estimator,omitempty"`
	// Burn is the number of first steps left out of averages and histograms.
	Burn *int64 `json:"burn,omitempty"`
	// Tolerance ends the run once each interval's half-width is this fraction of its
	// mean, or of the observable's standard deviation if the mean cannot be told from 0.
	Tolerance float64 `json:"tolerance,omitempty"`
	// Starts is "apart" (the default of "auto") or "same".
	Starts string `json:"starts,omitempty"`
	// Scale overrides the spread that "auto" finds for a state, by name.
	Scale map[string]float64 `json:"scale,omitempty"`
	// Range overrides the range of a histogram, by the name of a state or an observable.
	Range map[string][2]float64 `json:"range,omitempty"`
	// Axes names up to three states whose joint histograms are kept.
	Axes []string `json:"axes,omitempty"`
	// Residuals adds the observables V and 𝒜f, which check a run without its answer.
	Residuals bool `json:"residuals,omitempty"`

	// Workers is the number of threads. It never changes a result.
	Workers int `json:"workers,omitempty"`
}
