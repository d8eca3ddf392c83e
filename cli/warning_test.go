package cli

import (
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

func TestCheckShowsEvents(t *testing.T) {
	model, err := engine.Describe(engine.Experiment{Model: "dv = (2 - v) dt + dW; when v > 1: v = 0"})
	must(t, err)
	var out strings.Builder
	(&printer{to: &out}).description(model)
	wantText(t, out.String(), "Events when v > 1")
}
