package link

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ergolab/engine"
	"ergolab/models"
)

// testdata/vN holds what version N meant. Once N is released, its files never change.
var update = flag.Bool("update", false, "pin the newest version of the link format to today's engine and models")

const whatToDo = `Links that people already hold would change their meaning.
If this version of the format has been released, add an era to history.json (see docs/links.md).
If it has not, pin it again with: go test ./internal/link -update`

// eachVersion calls check with the pinned contents of a file, for each version in turn.
// With -update it first writes today() as the newest version's.
func eachVersion[T any](t *testing.T, name string, today func() T, check func(version int, pinned T)) {
	t.Helper()
	for version := 1; version <= past.version(); version++ {
		path := filepath.Join("testdata", fmt.Sprintf("v%d", version), name)
		if *update && version == past.version() {
			data, err := json.MarshalIndent(today(), "", "  ")
			must(t, err)
			must(t, os.MkdirAll(filepath.Dir(path), 0o777))
			must(t, os.WriteFile(path, append(data, '\n'), 0o666))
		}
		data, err := os.ReadFile(path)
		must(t, err)
		var pinned T
		must(t, json.Unmarshal(data, &pinned))
		check(version, pinned)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func decoded(t *testing.T, version int, keys string) engine.Experiment {
	t.Helper()
	d, err := Decode(fmt.Sprintf("v=%d&%s&end", version, keys))
	must(t, err)
	return d.Experiment
}

// builtIns returns today's built-in models as an era would hold them.
func builtIns(t *testing.T) map[string]engine.Experiment {
	t.Helper()
	all := map[string]engine.Experiment{}
	for _, entry := range models.All() {
		e := engine.Experiment{Model: entry.Text}
		must(t, json.Unmarshal(entry.Settings, &e))
		all[entry.Name] = e
	}
	return all
}

func TestBuiltInModelsKeepTheirMeaning(t *testing.T) {
	today := builtIns(t)
	eachVersion(t, "models.json", func() map[string]engine.Experiment { return today }, func(version int, pinned map[string]engine.Experiment) {
		for name := range today {
			if _, ok := pinned[name]; !ok && version == past.version() {
				t.Errorf("%s is new. Pin it with: go test ./internal/link -update", name)
			}
		}
		for name, then := range pinned {
			now := today[name]
			for _, later := range past[version-1:] {
				if retired, ok := later.Models[name]; ok {
					now = retired
					break
				}
			}
			if asJSON(t, now) != asJSON(t, then) {
				t.Errorf("%s has changed since version %d. %s\nThe era is: %s", name, version, whatToDo,
					asJSON(t, era{Models: map[string]engine.Experiment{name: then}}))
			}
		}
	})
}

func settingsOf(t *testing.T, e engine.Experiment) engine.Experiment {
	t.Helper()
	lab, err := engine.Open(t.Context(), e)
	must(t, err)
	defer lab.Close()
	return lab.Snapshot().Settings
}

func TestDefaultsKeepTheirValues(t *testing.T) {
	defaults := func(version int, scheme string) engine.Experiment {
		model := "dx=-x~dt+dW"
		if scheme == "baoab" {
			model = "dx=v~dt%0Adv=(-x-v)~dt+dW"
		}
		e := decoded(t, version, "model="+model+strings.TrimSuffix("&scheme="+scheme, "&scheme="))
		return settingsOf(t, e)
	}
	eachVersion(t, "defaults.json", func() map[string]engine.Experiment {
		today := map[string]engine.Experiment{"": defaults(past.version(), "")}
		for _, scheme := range engine.Schemes() {
			today[scheme.Name] = defaults(past.version(), scheme.Name)
		}
		return today
	}, func(version int, pinned map[string]engine.Experiment) {
		for scheme, then := range pinned {
			for _, later := range past[version-1:] {
				then.Scheme = cmp.Or(later.Renamed[then.Scheme], then.Scheme)
			}
			if now := defaults(version, scheme); asJSON(t, now) != asJSON(t, then) {
				t.Errorf("The defaults of the scheme %q have changed since version %d. %s\nthen %s\nnow  %s", scheme, version, whatToDo, asJSON(t, then), asJSON(t, now))
			}
		}
	})
}

// outcome runs a link or a file, and returns every bit of each mean.
func outcome(t *testing.T, version int, fixture string) []string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", fmt.Sprintf("v%d", version), "fixtures", fixture))
	must(t, err)
	d, err := DecodeFile(data)
	must(t, err)
	var lines []string
	for _, run := range d.Runs() {
		lab, err := engine.Open(t.Context(), run.Experiment)
		must(t, err)
		s, err := lab.Run(t.Context(), nil)
		lab.Close()
		must(t, err)
		line := fmt.Sprintf("%s: %s after %d steps;", run.Label, s.Status, s.Steps)
		for _, o := range s.Observables {
			line += fmt.Sprintf(" %s = %v", o.Name, o.Mean)
		}
		lines = append(lines, strings.TrimPrefix(line, ": "))
	}
	if d.View != nil {
		lines = append(lines, fmt.Sprint(d.View))
	}
	return lines
}

func TestFixturesKeepTheirResults(t *testing.T) {
	eachVersion(t, "results.json", func() map[string][]string {
		fixtures, err := os.ReadDir(filepath.Join("testdata", fmt.Sprintf("v%d", past.version()), "fixtures"))
		must(t, err)
		today := map[string][]string{}
		for _, fixture := range fixtures {
			today[fixture.Name()] = outcome(t, past.version(), fixture.Name())
		}
		return today
	}, func(version int, pinned map[string][]string) {
		for fixture, then := range pinned {
			if now := outcome(t, version, fixture); asJSON(t, now) != asJSON(t, then) {
				t.Errorf("%s of version %d gives other bits. %s\nthen %q\nnow  %q", fixture, version, whatToDo, then, now)
			}
		}
	})
}
