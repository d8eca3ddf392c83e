package link

import (
	"encoding/json"
	"strings"
	"testing"

	"ergolab/engine"
)

// invented is a past in which version 1 had another "duffing" and version 2 other defaults.
func invented(t *testing.T) (h history) {
	t.Helper()
	const text = `[
		{"models": {"duffing": {"model": "dx = dW", "scheme": "adaptive", "gamma0": 0.25, "chains": 2}}},
		{"defaults": {"euler": {"h": 0.125}, "adaptive": {"gamma0": 0.75, "p": 0.5}}}
	]`
	if err := json.Unmarshal([]byte(text), &h); err != nil {
		t.Fatal(err)
	}
	return h
}

func TestOldLinksSpellOutWhatHasChanged(t *testing.T) {
	h := invented(t)
	for address, want := range map[string]string{
		"model=duffing":                      `[{"model":"dx = dW","scheme":"adaptive","chains":2,"gamma0":0.25,"p":0.5}]`,
		"v=1&model=duffing&scheme=euler&end": `[{"model":"dx = dW","scheme":"euler","h":0.125}]`,
		"v=2&model=duffing&end":              `[{"model":"duffing"}]`,
		"v=2&model=lorenz&end":               `[{"model":"lorenz","scheme":"adaptive","gamma0":0.5,"p":0.5}]`,
		"v=2&model=lorenz&p=0&end":           `[{"model":"lorenz","p":0}]`,
		"v=3&model=lorenz&scheme=euler&end":  `[{"model":"lorenz","scheme":"euler"}]`,
		"v=1&model=duffing&run1.scheme=euler&run2.gamma0=1&end": `[{"label":"scheme=euler","model":"dx = dW","scheme":"euler","h":0.125},` +
			`{"label":"gamma0=1","model":"dx = dW","scheme":"adaptive","chains":2,"gamma0":1,"p":0.5}]`,
	} {
		d, err := h.decode(address)
		if got := asJSON(t, d.Runs()); err != nil || got != want {
			t.Errorf("%s\ngave %s, %v\nwant %s", address, got, err, want)
		}
	}
	d, err := h.decodeFile([]byte(`{"format": "ergolab-experiment", "version": 1, "experiment": {"model": "duffing"}}`))
	if err != nil || d.Experiment.Model != "dx = dW" {
		t.Errorf("an old file gave %s, %v", asJSON(t, d), err)
	}
}

func TestLinksCarryTheOldestVersionThatMeansTheSame(t *testing.T) {
	h := invented(t)
	for address, want := range map[string]int{
		"model=pendulum":                   1,
		"model=pendulum&scheme=euler&h=1":  1,
		"model=duffing":                    2,
		"model=pendulum&run1.scheme=euler": 3,
	} {
		d, err := h.decode("v=3&" + address + "&end")
		if _, got := h.oldest(d); err != nil || got != want {
			t.Errorf("%s: got version %d, %v; want %d", address, got, err, want)
		}
	}
}

func TestVersion1KeepsTheFirstAuto(t *testing.T) {
	for address, want := range map[string]string{
		"model=pendulum":                         `{"experiment":{"model":"pendulum","scheme":"auto-1"}}`,
		"v=1&model=dx=dW&scheme=auto&end":        `{"experiment":{"model":"dx=dW","scheme":"auto-1"}}`,
		"model=lorenz&scheme=auto":               `{"experiment":{"model":"lorenz","scheme":"auto-1"}}`,
		"model=lorenz":                           `{"experiment":{"model":"lorenz"}}`,
		"v=2&model=pendulum&end":                 `{"experiment":{"model":"pendulum"}}`,
		"v=2&model=lorenz&scheme=auto&end":       `{"experiment":{"model":"lorenz","scheme":"auto"}}`,
		"model=a-later-model":                    `{"experiment":{"model":"a-later-model"}}`,
		"model=dx=dW&run1.scheme=euler":          `{"experiment":{"model":"dx=dW"},"compare":[{"scheme":"euler"}]}`,
		"model=dx=dW&run1.p=0&run2.scheme=tamed": `{"experiment":{"model":"dx=dW","scheme":"auto-1"},"compare":[{"p":0},{"scheme":"tamed"}]}`,
		"model=lorenz&run1.p=0&run2.scheme=auto": `{"experiment":{"model":"lorenz"},"compare":[{"p":0},{"scheme":"auto-1"}]}`,
		"model=duffing&run1.p=0&run2.model=lorenz": `{"experiment":{"model":"duffing"},"compare":[` +
			`{"label":"p=0","scheme":"auto-1","p":0},{"label":"model=lorenz","model":"lorenz"}]}`,
	} {
		d, err := Decode(address)
		if got := asJSON(t, d); err != nil || got != want {
			t.Errorf("%s\ngave %s, %v\nwant %s", address, got, err, want)
		}
	}
	d, err := Decode("model=lorenz&run1.scheme=auto")
	if must(t, err); d.Runs()[0].Label != "scheme=auto" {
		t.Errorf("the label became %s", d.Runs()[0].Label)
	}
}

func TestModelTextHasNoVersionAndGetsTheNewestAuto(t *testing.T) {
	d, err := DecodeFile([]byte(well))
	if must(t, err); d.Experiment.Scheme != "" || !strings.HasPrefix(encoded(t, d), "v=2&") {
		t.Errorf("got %s", encoded(t, d))
	}
}

func TestAModelThatTheReleaseCouldNotRunGetsTheNewestAuto(t *testing.T) {
	for _, model := range []string{"dx=-x~dt+dW;at~rate~1:x=0", "dx=dW;observe~a=passage(x>1)"} {
		d, err := Decode("v=1&model=" + model + "&end")
		if must(t, err); d.Experiment.Scheme != "" {
			t.Errorf("%s gave %s", model, asJSON(t, d))
		}
		// Nor is it written for that release, whatever its scheme.
		if d.Experiment.Scheme = "euler"; !strings.HasPrefix(encoded(t, d), "v=2&") {
			t.Errorf("%s was written %s", model, encoded(t, d))
		}
	}
}

func TestALinkIsWrittenForTheFirstReleaseIfThatCanOpenIt(t *testing.T) {
	for keys, want := range map[string]string{
		"model=pendulum":                                   "v=2&model=pendulum",
		"model=pendulum&scheme=auto-1":                     "v=1&model=pendulum",
		"model=pendulum&scheme=euler":                      "v=1&model=pendulum&scheme=euler",
		"model=lorenz":                                     "v=1&model=lorenz",
		"model=lorenz&scheme=auto":                         "v=2&model=lorenz&scheme=auto",
		"model=lorenz&scheme=auto-1":                       "v=1&model=lorenz&scheme=auto",
		"model=lorenz&run1.scheme=auto-1&run2.p=0":         "v=1&model=lorenz&run1.scheme=auto&run2.p=0",
		"model=lorenz&run1.scheme=auto-1&run2.scheme=auto": "v=2&model=lorenz&run1.scheme=auto-1&run2.scheme=auto",
		"model=lorenz&sweep.rho=1:2:3":                     "v=2&model=lorenz&sweep.rho=1:2:3",
		"model=lorenz&scheme=a-later-scheme":               "v=2&model=lorenz&scheme=a-later-scheme",
		"model=a-later-model&scheme=auto-1":                "v=2&model=a-later-model&scheme=auto-1",
	} {
		d, err := Decode("v=2&" + keys + "&end")
		if must(t, err); encoded(t, d) != want+"&end" {
			t.Errorf("%s was written %s, want %s", keys, encoded(t, d), want)
		}
	}
}

// Whatever the schemes and the models of a comparison, writing it and reading it back gives the same runs.
func TestEveryMixOfGenerationsSurvivesBeingWritten(t *testing.T) {
	var all []engine.Experiment
	for _, model := range []string{"", "lorenz", "pendulum"} {
		for _, scheme := range []string{"", "auto", "auto-1", "euler"} {
			all = append(all, engine.Experiment{Model: model, Scheme: scheme})
		}
	}
	for _, base := range all[4:] {
		for _, first := range all {
			for _, second := range all[:4] {
				d := Document{Experiment: base, Compare: []Variant{{Experiment: first}, {Experiment: second}}}
				again, err := Decode(encoded(t, d))
				if must(t, err); !sameRuns(again.Runs(), d.Runs()) {
					t.Fatalf("%s came back as %s", asJSON(t, d), asJSON(t, again))
				}
			}
		}
	}
}
