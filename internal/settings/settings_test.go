package settings

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"ergolab/internal/diag"
	"ergolab/models"
)

func TestEveryFieldHasARowOfItsKind(t *testing.T) {
	samples := map[string]string{"number": "0.5", "whole": "3", "text": "a", "switch": "true", "names": "x,y", "interval": "-1:2"}
	if len(Table) != len(fieldAt) {
		t.Errorf("Table has %d rows, and Experiment %d fields", len(Table), len(fieldAt))
	}
	for name := range fieldAt {
		s, found := Find(name)
		if !found || s.Help == "" || (s.Label == "") != (s.Shelf == "") {
			t.Errorf("%s needs a row in Table, with help, and with both a label and a shelf or neither", name)
			continue
		}
		want := Pair{name, samples[s.Kind.Type]}
		if s.ByName() {
			want.Key += ".x"
		}
		var e Experiment
		if err := Set(&e, want.Key, want.Value); s.Local != (err != nil) || !s.Local && !reflect.DeepEqual(Pairs(e), []Pair{want}) {
			t.Errorf("%v was read back as %v, %v", want, Pairs(e), err)
		}
	}
}

func TestEachRangeIsChecked(t *testing.T) {
	for says, e := range map[string]Experiment{
		"scheme: There is no scheme called \"eulr\". Did you mean euler?": {Scheme: "eulr"},
		"noise: There is no noise called":                                 {Noise: "pink"},
		"gamma0: gamma0 must be positive, but is -1":                      {Gamma0: -1},
		"h: h must be positive, but is NaN":                               {H: math.NaN()},
		"p: p is 1.5, which is outside its limits. Give a number from 0":  {P: new(1.5)},
		"tolerance: tolerance is a part of the mean":                      {Tolerance: 1},
		"chains: chains is 100001":                                        {Chains: MaxChains + 1},
		"workers: workers is -1":                                          {Workers: -1},
		"seed: seed is -1":                                                {Seed: new(int64(-1))},
		"scale: The scale of x must be positive, but is 0":                {Scale: map[string]float64{"x": 0}},
		"range: The range of x, from 2 to 1, is empty":                    {Range: map[string][2]float64{"x": {2, 1}}},
	} {
		if err := Validate(e, []string{"euler"}); err == nil || !strings.HasPrefix(err.Error(), says) {
			t.Errorf("got %v, want %s", err, says)
		}
	}
	if err := Validate(Experiment{P: new(0.0), Q: new(-4.0), Seed: new(int64(maxSeed)), Steps: MaxSteps}, nil); err != nil {
		t.Errorf("the ends of the ranges were refused: %v", err)
	}
}

func TestOverrideGoesNameByNameAndSharesNoMap(t *testing.T) {
	base := Experiment{Model: "m", Seed: new(int64(3)), H: 1, Set: map[string]float64{"a": 1, "b": 2}, Workers: 2}
	both := Override(base, Experiment{Seed: new(int64(0)), Set: map[string]float64{"b": 0}})
	if got, want := asJSON(t, both), `{"model":"m","set":{"a":1,"b":0},"seed":0,"h":1,"workers":2}`; got != want || base.Set["b"] != 2 {
		t.Errorf("got %s, want %s; the base has %v", got, want, base.Set)
	}
}

func TestOnlySomeOfAModelsSettingsCarryToAnotherScheme(t *testing.T) {
	own := Experiment{Model: "text", Scheme: "adaptive", Gamma0: 2, Cap: "none", H: 3, Time: 4, Chains: 5}
	for want, e := range map[string]Experiment{
		`{"model":"text","scheme":"adaptive","chains":5,"gamma0":1,"cap":"none","h":3,"time":4}`: {Model: "name", Gamma0: 1},
		`{"model":"text","scheme":"decreasing","gamma0":2,"h":3,"time":4}`:                       {Scheme: "decreasing"},
		`{"model":"text","scheme":"euler","steps":9,"h":3}`:                                      {Scheme: "euler", Steps: 9},
	} {
		if got := asJSON(t, InheritFrom(e, own)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func members(t *testing.T, text string) (m Members) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &m); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestTheCatalogueHoldsOnlySettings(t *testing.T) {
	for _, entry := range models.All() {
		if _, err := FromOptions(members(t, string(entry.Settings))); err != nil {
			t.Errorf("%s: %v", entry.Name, err)
		}
	}
}

func TestFilesHaveNumbersAsFlagsDo(t *testing.T) {
	const want = `{"model":"m","set":{"a":0.5},"steps":1000000,"chains":32,"seed":0,"h":0.015625,"range":{"x":[-1,2]}}`
	for _, text := range []string{
		want,
		`{"model":"m","set":{"a":5e-1},"steps":1e6,"chains":32.0,"seed":0.0,"h":0.015625,"range":{"x":[-1.0,2]},"gamma0":0,"p":null}`,
		`{"model":"m","set":{"a":"1/2"},"steps":1000000.0,"chains":"2^5","seed":0e0,"h":"2^-6","range":{"x":"-1:2"},"workers":4.0}`,
		`{"model":"m","set":{"a":"50%"},"steps":1E+06,"chains":3.2e1,"seed":"0","h":"1/64","range":{"x":[-1,2]},"start":null}`,
	} {
		if e, problems := FromFile(members(t, text)); problems != nil || asJSON(t, e) != want {
			t.Errorf("%s\ngave %s, %v", text, asJSON(t, e), problems)
		}
	}
	for text, says := range map[string]string{
		`{"steps":1.5}`:       `steps: … "1.5" is not a whole number`,
		`{"seed":1e17}`:       "seed: … too large",
		`{"steps":[1]}`:       "steps: … Give a whole number",
		`{"scheme":3}`:        "scheme: … Give a string",
		`{"set":{"a":"big"}}`: `set.a: … "big"`,
		`{"set":3}`:           "set: … Give an object",
	} {
		_, problems := FromFile(members(t, text))
		if place, cause, _ := strings.Cut(says, " … "); !strings.HasPrefix(problems.Error(), place) || !strings.Contains(problems.Error(), cause) {
			t.Errorf("%s: got %v, want %s", text, problems, says)
		}
	}
}

func TestOptionsAreStrict(t *testing.T) {
	for text, says := range map[string]string{
		`{"Steps":10}`:     "Did you mean steps?",
		`{"steps":0}`:      "greater than 0",
		`{"gamma0":"0.5"}`: "without quotes",
	} {
		var problems diag.Problems
		if _, err := FromOptions(members(t, text)); !errors.As(err, &problems) || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %s", text, err, says)
		}
	}
	if _, err := FromOptions(members(t, `{"tolerance":0,"workers":0,"seed":0,"p":0}`)); err != nil {
		t.Error(err)
	}
}
