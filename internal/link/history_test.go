package link

import (
	"encoding/json"
	"testing"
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
		if got := h.versionOf(d); err != nil || got != want {
			t.Errorf("%s: got version %d, %v; want %d", address, got, err, want)
		}
	}
}
