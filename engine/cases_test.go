package engine

import (
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestCases runs models of the kinds that people get wrong, with no settings at all.
func TestCases(t *testing.T) {
	table, err := os.ReadFile("testdata/cases/expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	results := map[string]Snapshot{}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		name, observable, expected := cells[0], cells[1], cells[2]
		t.Run(name+" "+observable, func(t *testing.T) {
			text, err := os.ReadFile("testdata/cases/" + name + ".sde")
			if err != nil {
				t.Fatal(err)
			}
			if expected == "refused" {
				if _, err := Open(t.Context(), Experiment{Model: string(text)}); !errors.As(err, new(InputError)) {
					t.Errorf("got %v, want an InputError", err)
				}
				return
			}
			if observable != "" && name != "far-start" && name != "membrane" {
				long(t)
			}
			if _, done := results[name]; !done {
				results[name] = runToEnd(t, Experiment{Model: string(text)})
			}
			checkCase(t, name, results[name], observable, expected)
		})
	}
}

func checkCase(t *testing.T, name string, s Snapshot, observable, expected string) {
	t.Helper()
	if observable == "" {
		if s.Status != expected {
			t.Errorf("status %s, want %s", s.Status, expected)
		}
		if expected == Failed {
			warns(t, s, "undefined", "sqrt", "line 1", "u = ", "`positive u`")
		} else {
			warns(t, s, "blow-up", "solution itself", "at about t = ")
		}
		return
	}
	o := s.Observables[slices.IndexFunc(s.Observables, func(o Observable) bool { return o.Name == observable })]
	if strings.HasSuffix(expected, "unreliable") && !o.Reliable {
		if !slices.ContainsFunc(s.Warnings, func(w Warning) bool { return w.Observable == observable }) {
			t.Errorf("no warning names %s", observable)
		}
		return
	}
	truth, err := strconv.ParseFloat(strings.Fields(expected)[0], 64)
	allowed := 0.01
	if name == "rotating" || name == "square-root" {
		allowed = 0.03
	}
	if err != nil || !o.Reliable || math.Abs(float64(o.Mean)/truth-1) > allowed {
		t.Errorf("got %g (reliable: %t), want %s; %+v", o.Mean, o.Reliable, expected, s.Warnings)
	}
	covers(t, o, truth)
}
