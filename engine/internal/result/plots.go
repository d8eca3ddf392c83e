package result

// Series is a column of numbers. NaN stands for a gap, and is null in JSON.
type Series = []Number

// SeriesOf copies a column.
func SeriesOf(values []float64) Series {
	s := make(Series, len(values))
	for i, v := range values {
		s[i] = Number(v)
	}
	return s
}

// Plots is what a run has to draw. Its size does not depend on the number of steps.
type Plots struct {
	Path       Path        `json:"path"`
	Steps      StepSeries  `json:"steps"`
	Curves     Curves      `json:"curves"`
	Histograms []Histogram `json:"histograms"`
	Planes     []Plane     `json:"planes"`
	// LogHistograms are of the states and observables that are positive and span a wide range.
	LogHistograms []Histogram `json:"log_histograms,omitempty"`
	// State is the whole current state of the first chain.
	State Series `json:"state"`
	// These are of the model's questions, each under its observable's name.
	Passages     []Passage     `json:"passages,omitempty"`
	Transients   []Transient   `json:"transients,omitempty"`
	Trains       []Train       `json:"trains,omitempty"`
	Correlations []Correlation `json:"correlations,omitempty"`
	Spectra      []Spectrum    `json:"spectra,omitempty"`
}

// Path is the latest stretch of the first chain, step by step. If the chain is lost,
// the path ends there.
type Path struct {
	Names  []string `json:"names"` // every state of a small model, else the axes
	Step   Series   `json:"step"`
	Time   Series   `json:"time"`
	Values []Series `json:"values"` // by name
	// Cloud holds, by name, where the first 2,000 chains are now.
	Cloud []Series `json:"cloud"`
}

// StepSeries is the first chain's step sequence. Each of the first 20,480 steps has a
// row; a later row covers the steps since the row before.
type StepSeries struct {
	Step     Series `json:"step"`
	Schedule Series `json:"schedule"` // γ_n
	Taken    Series `json:"taken"`    // the smallest step of the row
	Capped   Series `json:"capped"`   // how many of the row's steps were capped
}

// Curves follows the estimates along the run. The first row is the start, which has no average.
type Curves struct {
	Step        Series  `json:"step"`
	Time        Series  `json:"time"`
	Seconds     Series  `json:"seconds"`
	Lost        Series  `json:"lost"` // chains lost so far
	Observables []Curve `json:"observables"`
	// Slope is the theoretical slope of log error against log n.
	Slope Number `json:"slope"`
}

// Curve follows one observable.
type Curve struct {
	Name string `json:"name"`
	// Average is ν_n(f) over all chains. It ends when a chain is lost.
	Average Band `json:"average"`
	// Ensemble is the mean of f(X_n) across the chains that are not lost.
	Ensemble Band `json:"ensemble"`
}

// Band is an estimate with its 95% interval.
type Band struct {
	Mean Series `json:"mean"`
	Low  Series `json:"low"`
	High Series `json:"high"`
}

// Axis is a range cut into equal bins.
type Axis struct {
	Name string `json:"name"`
	Low  Number `json:"low"`
	High Number `json:"high"`
	Bins int    `json:"bins"`
	// Log says that the bins are equal in the logarithm. A density is still per unit of the value.
	Log bool `json:"log,omitempty"`
	// Whole says that the values are whole numbers, and that each bin holds as many of them.
	Whole bool `json:"whole,omitempty"`
}

// Histogram is the weighted empirical density of a state or an observable.
type Histogram struct {
	X          Axis   `json:"x"`
	Observable bool   `json:"observable"`
	Density    Series `json:"density"`
	Outside    Number `json:"outside"` // the share of the weight beyond the range
	Since      int64  `json:"since"`   // the step after which it counts
}

// Plane is the weighted empirical density of two states. X varies fastest.
type Plane struct {
	X       Axis   `json:"x"`
	Y       Axis   `json:"y"`
	Density Series `json:"density"`
	Outside Number `json:"outside"`
	Since   int64  `json:"since"`
}

// Reference is the stationary law as far as it can be derived from the model. It
// never feeds an estimate.
type Reference struct {
	// Basis says how it was derived. It is empty if nothing could be.
	Basis      string            `json:"basis"`
	Means      map[string]Number `json:"means"` // by observable
	Histograms []Histogram       `json:"histograms"`
	Planes     []Plane           `json:"planes"`
	// Errors holds the estimated error of each mean that comes from a grid. The others are exact.
	Errors map[string]Number `json:"errors,omitempty"`
	// Solved names the densities that come from a grid, as "x" or "x,y".
	Solved []string `json:"solved,omitempty"`
	// Omitted says, in sentences, what was left out and why.
	Omitted string `json:"omitted,omitempty"`
	// Partial says that the numerical solvers were not asked, and might find more.
	Partial bool `json:"partial,omitempty"`
}

// Autocorrelation gives each observable's correlation with itself a time Lag later.
type Autocorrelation struct {
	Lag    Series   `json:"lag"`
	Names  []string `json:"names"`
	Values []Series `json:"values"`
}
