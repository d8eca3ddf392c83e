package settings_test

import (
	"slices"
	"testing"

	"ergolab/engine"
	"ergolab/internal/settings"
)

func TestTheEngineReadsTheTableAsItSays(t *testing.T) {
	var read []string
	for _, scheme := range engine.Schemes() {
		read = append(read, scheme.Settings...)
	}
	lab, err := engine.Open(t.Context(), engine.Experiment{Model: "dx = -x dt + dW", Scheme: "euler"})
	if err != nil {
		t.Fatal(err)
	}
	defer lab.Close()
	inForce := settings.Pairs(lab.Snapshot().Settings)
	for _, s := range settings.Table {
		if slices.Contains(read, s.Name) && !s.Step {
			t.Errorf("a scheme lists %s, which is no step setting", s.Name)
		}
		if s.Default != "" && !slices.Contains(inForce, settings.Pair{Key: s.Name, Value: s.Default}) {
			t.Errorf("the default of %s is not %s: %v", s.Name, s.Default, inForce)
		}
	}
}
