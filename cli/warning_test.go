package cli

import (
	"math"
	"strings"
	"testing"

	"ergolab/engine"
)

func TestARemedyIsPrintedAsFlagsToPaste(t *testing.T) {
	var out strings.Builder
	(&printer{to: &out}).warning(engine.Warning{Message: "Too short.", Remedy: &engine.Remedy{
		Label: "Run for longer", Append: "x > 0\n",
		Settings: &engine.Experiment{Steps: 1e7, Residuals: true, Start: map[string]float64{"x'": 1, "y": -2}},
	}})
	wantText(t, out.String(), "Warning: Too short. Remedy: Run for longer",
		`--steps 1e7 --residuals --start 'x'\''=1' --start y=-2`, "add to the model x > 0")
}

func TestCheckShowsEventsAndDoubts(t *testing.T) {
	model, err := engine.Describe(engine.Experiment{Model: "dv = (2 - v) dt + dW; when v > 1: v = 0"})
	must(t, err)
	var out strings.Builder
	(&printer{to: &out}).description(model)
	wantText(t, out.String(), "Events when v > 1")
	wantText(t, ergolab(t, 0, "check", "dv = (2 - v) dt + dW\nthreshold = v > 1\nreset = 0").stdout, "model:2:1: Warning: ", "| threshold = v > 1 | ^")
}

func TestAnUnfinishedPassageIsPrintedAsABound(t *testing.T) {
	nan, inf := engine.Number(math.NaN()), engine.Number(math.Inf(1))
	r := result{Snapshot: engine.Snapshot{Status: engine.Done, Chains: []engine.Chain{{Capped: 3}}, Observables: []engine.Observable{
		{Name: "slow", Question: "passage", Mean: nan, Low: 291.2, High: inf, Arrived: new(engine.Number(0.136)), RHat: nan, ESS: nan},
		{Name: "never", Question: "passage", Mean: inf, Low: nan, High: nan, Arrived: new(engine.Number(0.99999)), RHat: nan, ESS: nan},
	}}}
	var out strings.Builder
	(&printer{to: &out}).results([]result{r})
	if wantText(t, out.String(), "reliable arrived", "slow - > 291 NO 13.6%", "never ∞ - NO 99.9%"); strings.Contains(out.String(), "capped") {
		t.Errorf("the chains that are only for show are described:\n%s", out.String())
	}
}
