package engine

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"ergolab/models"
)

func TestDescribeBuiltIns(t *testing.T) {
	for _, entry := range models.All() {
		d, err := Describe(Experiment{Model: entry.Name})
		if err != nil {
			t.Fatalf("%s: %v", entry.Name, err)
		}
		data, err := json.Marshal(d)
		if err != nil || strings.Contains(string(data), "null") {
			t.Errorf("%s: the JSON is %s, %v", entry.Name, data, err)
		}
		if d.Name != entry.Name || d.Title != entry.Title || d.Note != entry.Note || len(d.Equations) == 0 || len(d.Parameters) == 0 {
			t.Errorf("%s: got %+v", entry.Name, d)
		}
	}
}

func TestDescribeFollowsTheSettings(t *testing.T) {
	d, err := Describe(Experiment{Model: "lorenz", Set: map[string]float64{"ρ": 70}, Start: map[string]float64{"y": 5}, Cap: "1/V"})
	if err != nil {
		t.Fatal(err)
	}
	if want := (ParameterInfo{Name: "rho", TeX: `\rho`, Value: 70, Default: 28, Max: 70}); d.Parameters[0] != want {
		t.Errorf("got %+v, want %+v", d.Parameters[0], want)
	}
	if d.States[0].Start != 1 || d.States[1].Start != 5 || !slices.Contains(d.Conditions, `\chi = \frac{1}{V}`) {
		t.Errorf("got the states %+v and the conditions %q", d.States, d.Conditions)
	}
	if d.Observables[0].Exact != nil {
		t.Error("the exact value for rho = 28 is shown for rho = 70")
	}
	if d, _ = Describe(Experiment{Model: "lorenz", Cap: "natural"}); *d.Observables[0].Exact != 776.77 || !d.HasCap || !d.HasLyapunov || d.HasHamiltonian {
		t.Errorf("got %+v", d)
	}
}

func TestDescribeRefusals(t *testing.T) {
	for _, c := range []struct {
		e                     Experiment
		code, setting, remedy string
	}{
		{Experiment{Model: "lorentz"}, "unknown-model", "model", "`lorenz`"},
		{Experiment{Model: "brusselator"}, "unknown-model", "model", "double-well"},
		{Experiment{Model: ""}, "no-equation", "", "dx = -x dt + dW"},
		{Experiment{Model: "lorenz", Cap: "naturel"}, "unknown-name", "cap", "`natural`"},
	} {
		var problems InputError
		if _, err := Describe(c.e); !errors.As(err, &problems) {
			t.Errorf("%+v: got %v", c.e, err)
		} else if p := problems[0]; p.Code != c.code || p.Setting != c.setting || !strings.Contains(p.Remedy, c.remedy) {
			t.Errorf("%+v: got %+v", c.e, p)
		}
	}
}

// BenchmarkDescribe is the cost of a keystroke in the editor.
func BenchmarkDescribe(b *testing.B) {
	for name, e := range map[string]Experiment{
		"lorenz": {Model: "lorenz"}, "three-dof": {Model: "three-dof"}, "d=1000": {Model: "lorenz-96", Set: map[string]float64{"N": 1000}},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Describe(e); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
