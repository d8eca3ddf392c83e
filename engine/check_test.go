package engine

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func TestCheckLorenz(t *testing.T) {
	printed, err := Check(Experiment{Model: "lorenz"})
	if err != nil {
		t.Fatal(err)
	}
	x, y, z := printed.Lyapunov.Witness["x"], printed.Lyapunov.Witness["y"], printed.Lyapunov.Witness["z"]
	if printed.Lyapunov.Holds || !(x*10*(y-x)+y*(28*x-y)-8.0/3*z*z > 0) {
		t.Errorf("‖u‖² + 1 needs a witness at which the drift points outwards: %+v", printed.Lyapunov)
	}
	text, err := json.Marshal(printed)
	if err != nil || !strings.Contains(string(text), `"lyapunov":{"holds":false`) || strings.Contains(string(text), "null") {
		t.Errorf("as JSON: %s, %v", text, err)
	}

	shifted, err := Check(Experiment{Model: "lorenz", Lyapunov: "x^2 + y^2 + (z - 38)^2 + 1", Cap: "monotone"})
	if err != nil || !shifted.Lyapunov.Holds || shifted.Verdict != "holds" {
		t.Errorf("with the shifted V and the monotone cap: %+v, %v", shifted, err)
	}
}

func TestCheckFollowsTheSettings(t *testing.T) {
	const well = "dx = (x - x^3) dt + dW\nlyapunov x^2 + 1"
	for _, c := range []struct {
		experiment    Experiment
		verdict, says string
	}{
		{Experiment{Model: well}, "holds", "say nothing of auto"},
		{Experiment{Model: well, Scheme: "euler", H: 0.1}, "holds", "say nothing of euler"},
		{Experiment{Model: well, Scheme: "adaptive", Cap: "none"}, "fails", "no cap"},
		{Experiment{Model: well, Scheme: "adaptive", Cap: "scaled"}, "holds", "scaled cap"},
		{Experiment{Model: well, Scheme: "adaptive", Weights: "step"}, "holds", "actual step"},
		{Experiment{Model: well, Scheme: "adaptive", P: new(1.0), Q: new(0.5)}, "fails", "No s serves"},
		{Experiment{Model: well, Scheme: "adaptive", Noise: "sign"}, "holds", "for every λ."},
		{Experiment{Model: "langevin", Scheme: "adaptive", Cap: "hamiltonian"}, "holds", "δ = 0.05"},
		{Experiment{Model: "langevin", Scheme: "adaptive", Cap: "hamiltonian", Delta: 0.3}, "fails", "below 0.25"},
		{Experiment{Model: well + "\nobserve tau = passage(x > 1)"}, "holds", "other questions"},
		{Experiment{Model: "0 -> X at rate 4\nX -> 0 at rate X"}, "open", "say nothing of events"},
		{Experiment{Model: well + "\nwhen x > 1: x = 0\nobserve tau = passage(x < -1)"}, "open", "say nothing of events"},
	} {
		report, err := Check(c.experiment)
		text, _ := json.Marshal(report)
		if err != nil || report.Verdict != c.verdict || !strings.Contains(string(text), c.says) {
			t.Errorf("%+v: want %s and %q, got %s, %v", c.experiment, c.verdict, c.says, text, err)
		}
	}
	if _, err := Check(Experiment{Model: "dx = -x dt + sigam dW"}); !errors.As(err, new(InputError)) {
		t.Errorf("a bad model gives %v", err)
	}
}
