package result

// Passage is the distribution of the time at which paths first meet a condition: for before, either one.
type Passage struct {
	Name string `json:"name"`
	// Times is the density of that time, as a share of all paths. Outside includes those that have not arrived.
	Times Histogram `json:"times"`
	// Survival is the share that has not arrived by the end of each bin.
	Survival Series `json:"survival"`
}

// Transient is the mean and the spread of a function against t, from the model's start.
type Transient struct {
	Name string `json:"name"`
	Time Series `json:"time"`
	Mean Series `json:"mean"`
	SD   Series `json:"sd"`
}

// Train is when an event fires.
type Train struct {
	Name string `json:"name"`
	// Times holds the firings of each of a few chains, within a stretch of time that starts at 0 and lasts Span.
	Times []Series `json:"times"`
	Span  Number   `json:"span"`
	// Intervals is the density of the time between one firing and the next, and CV its standard deviation over its mean.
	Intervals Histogram `json:"intervals"`
	CV        Number    `json:"cv"`
}

// Correlation is the stationary correlation of a function with itself a time Lag later.
type Correlation struct {
	Name  string `json:"name"`
	Lag   Series `json:"lag"`
	Value Series `json:"value"`
	At    Number `json:"at"` // the lag that was asked for
}

// Spectrum is the power spectrum S(ω) = ∫ C(τ) e^(−iωτ) dτ of a function.
type Spectrum struct {
	Name    string `json:"name"`
	Omega   Series `json:"omega"`
	Density Series `json:"density"`
	At      Number `json:"at"` // the ω that was asked for
}

// QuantileLevels are those of Observable.Quantiles.
var QuantileLevels = []float64{0.025, 0.25, 0.5, 0.75, 0.975}
