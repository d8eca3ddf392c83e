package models

import (
	_ "embed"
	"encoding/json"
)

// Figure is one of the plots in V. Lemaire, "An adaptive scheme for the approximation of
// dissipative systems", with the experiment that redraws it at full size.
type Figure struct {
	Name    string `json:"name"`
	Title   string `json:"title"`
	Caption string `json:"caption"`
	// Plot is "average", "steps" or "ensemble".
	Plot       string `json:"plot"`
	Observable string `json:"observable"`
	YLabel     string `json:"yLabel"`
	// XRange and YRange are the paper's axes. Where one is nil, the data decide.
	XRange *[2]float64 `json:"xRange,omitempty"`
	YRange *[2]float64 `json:"yRange,omitempty"`
	// Experiment, Compare and View are as in an experiment file.
	Experiment json.RawMessage   `json:"experiment"`
	Compare    json.RawMessage   `json:"compare"`
	View       map[string]string `json:"view"`
}

//go:embed figures.json
var figuresJSON []byte

// Figures returns the paper's seven plots, in its order.
func Figures() []Figure {
	var figures []Figure
	if err := json.Unmarshal(figuresJSON, &figures); err != nil {
		panic(err) // the file is embedded, and a test reads it
	}
	return figures
}
