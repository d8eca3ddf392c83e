// Package theory tests whether the theorems of V. Lemaire, "An adaptive scheme for the
// approximation of dissipative systems", cover a model.
//
// Each hypothesis says that some ratio is bounded on the whole state space. The ratio is
// maximised on spheres of growing radii, in the model's own units: its largest value is
// the constant, and a maximum that keeps growing is a failure with a witness.
package theory

// The values of Report.Verdict and Condition.Status.
const (
	Holds = "holds"
	Fails = "fails"
	Open  = "open" // the search could not decide, or the paper does not treat the case
)

// Report says whether the paper's theorems cover an experiment. Fields named TeX hold
// LaTeX for maths mode, and all the other strings are plain text. No slice is nil.
type Report struct {
	// Verdict is "holds", "fails" or "open", and Summary says why.
	Verdict  string   `json:"verdict"`
	Summary  string   `json:"summary"`
	Lyapunov Lyapunov `json:"lyapunov"`
	// Conditions are the hypotheses in the paper's order. One that makes no sense
	// after an earlier failure is left out.
	Conditions []Condition `json:"conditions"`
	// Constants are the estimates that the search reached.
	Constants []Constant `json:"constants"`
	// Notes are sentences to show last. The final one says that a pass is not a proof.
	Notes []string `json:"notes"`
}

// Lyapunov is the outcome for Assumption 1 as a whole.
type Lyapunov struct {
	Holds bool `json:"holds"`
	// Guess describes the function that was tried, if the model gives none.
	Guess string `json:"guess,omitempty"`
	// Witness is that of the first part to fail.
	Witness map[string]float64 `json:"witness,omitempty"`
}

// Condition is one hypothesis.
type Condition struct {
	// Key is "setting", "function", "drift", "noise", "sequences", "quadratic",
	// "hamiltonian", "diffusion", "growth" or "cap".
	Key   string `json:"key"`
	Title string `json:"title"`
	// Text and TeX state it.
	Text string `json:"text"`
	TeX  string `json:"tex"`
	// Status is "holds", "fails" or "open", and Message says what was found.
	Status  string `json:"status"`
	Message string `json:"message"`
	// Witness is a point that shows the failure, by state. Message quotes it.
	Witness map[string]float64 `json:"witness,omitempty"`
}

// Constant is an estimate of one of the paper's constants, to four digits.
type Constant struct {
	Key     string  `json:"key"`    // such as "alpha", "c_sigma" or "lambda0"
	Symbol  string  `json:"symbol"` // such as "α"
	TeX     string  `json:"tex"`
	Value   float64 `json:"value"`
	Meaning string  `json:"meaning"`
}
