package engine

// Description is a model as the lab read it. Fields named TeX, and Equations, Definitions
// and Conditions, hold LaTeX for maths mode. All the other strings are plain text.
type Description struct {
	// Name, Blurb and Note are those of a built-in model, and empty for a typed one.
	Name  string `json:"name,omitempty"`
	Blurb string `json:"blurb,omitempty"`
	Note  string `json:"note,omitempty"`
	Title string `json:"title"`

	States      []StateInfo      `json:"states"`
	Parameters  []ParameterInfo  `json:"parameters"`
	Observables []ObservableInfo `json:"observables"`
	// Noises is the number of independent Brownian motions.
	Noises int `json:"noises"`

	// Equations, Definitions (named expressions and functions) and Conditions (walls,
	// correlations, the Lyapunov function, the cap) are the lines as the user wrote them.
	Equations   []string `json:"equations"`
	Definitions []string `json:"definitions"`
	Conditions  []string `json:"conditions"`

	// Reading is "ito" or "stratonovich": the sense in which the text was read.
	Reading string `json:"reading"`
	// Drift is b in Itô form, and Covariance the entries of σσᵀ, on or above the diagonal,
	// that are not zero. In a large model each list ends with a row that says what is left out.
	Drift      []Formula `json:"drift"`
	Covariance []Formula `json:"covariance"`

	HasLyapunov    bool `json:"has_lyapunov"`
	HasCap         bool `json:"has_cap"`
	HasHamiltonian bool `json:"has_hamiltonian"`
}

// Formula is one line of mathematics, in two notations.
type Formula struct {
	TeX  string `json:"tex"`
	Text string `json:"text"`
}

// StateInfo describes a state.
type StateInfo struct {
	Name     string  `json:"name"`
	TeX      string  `json:"tex"`
	Start    float64 `json:"start"`
	Angle    bool    `json:"angle,omitempty"`
	Positive bool    `json:"positive,omitempty"`
	// Low and High are reflecting walls.
	Low  *float64 `json:"low,omitempty"`
	High *float64 `json:"high,omitempty"`
}

// ParameterInfo describes a parameter and its slider.
type ParameterInfo struct {
	Name  string  `json:"name"`
	TeX   string  `json:"tex"`
	Value float64 `json:"value"`
	// Default is the value in the text, which Experiment.Set may have overridden.
	Default float64 `json:"default"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	// Integer marks a size or an index. Changing it changes the equations.
	Integer bool `json:"integer,omitempty"`
}

// ObservableInfo describes an observable.
type ObservableInfo struct {
	Name string `json:"name"`
	// TeX is the function that is averaged, such as x^{2} + y^{2}.
	TeX string `json:"tex"`
	// Exact is the value on the model's exact line.
	Exact *float64 `json:"exact,omitempty"`
}
