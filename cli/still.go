package cli

import (
	"context"
	"encoding/base64"
	"fmt"
	"math"
	"strings"

	"ergolab/cli/internal/chart"
	"ergolab/engine"
)

// stillWork bounds steps × chains × states in the run behind an exported page's picture, so that
// an endless experiment is exported in about a second.
const stillWork = 1e8

// still runs an experiment, and returns what an exported page shows where it cannot run: the
// address of a picture of the first histogram, and the estimates in words.
func still(ctx context.Context, e engine.Experiment, model engine.Description) (picture, result string, err error) {
	lab, err := engine.Open(ctx, e)
	if err != nil {
		return "", "", err
	}
	defer lab.Close()
	chains := len(lab.Snapshot().Chains)
	snapshot, err := lab.Step(ctx, max(stillWork/int64(max(chains*len(model.States), 1)), 1))
	if err != nil {
		return "", "", err
	}
	drawing := chart.Chart{Title: model.Title, Y: chart.Axis{Label: "density"}}
	if histograms := lab.Plots().Histograms; len(histograms) > 0 {
		h := histograms[0]
		series := chart.Series{Label: "simulated", Y: h.Density}
		for bin := range h.Density {
			series.X = append(series.X, h.X.Low+(h.X.High-h.X.Low)*(engine.Number(bin)+0.5)/engine.Number(h.X.Bins))
		}
		drawing.X.Label, drawing.Subtitle, drawing.Series = h.X.Name, "Where "+h.X.Name+" spends its time", []chart.Series{series}
	}
	return "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(drawing.SVG()), inWords(snapshot), nil
}

// inWords gives the first few estimates. web/src/share/still.ts words them alike.
func inWords(snapshot engine.Snapshot) string {
	const shown = 4
	var estimates []string
	for _, o := range snapshot.Observables[:min(len(snapshot.Observables), shown)] {
		switch {
		case math.IsNaN(float64(o.Mean)):
			estimates = append(estimates, o.Name+" has no estimate")
		case o.Reliable:
			estimates = append(estimates, fmt.Sprintf("%s = %s ± %s", o.Name, rounded(o.Mean, 5), rounded((o.High-o.Low)/2, 2)))
		default:
			estimates = append(estimates, fmt.Sprintf("%s = %s (not reliable)", o.Name, rounded(o.Mean, 3)))
		}
	}
	covered := ""
	if snapshot.Interval == "sampling" {
		covered = " for the sampling error alone"
	}
	return fmt.Sprintf("Means after %s, with 95%% intervals%s: %s.", counted(snapshot.Steps, "step"), covered, strings.Join(estimates, "; "))
}
