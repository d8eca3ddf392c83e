package main

import (
	"math"
	"testing"
)

func TestQuickRows(t *testing.T) {
	for _, trial := range trials() {
		if !trial.quick {
			continue
		}
		rows, err := trial.run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range rows {
			if !r.passes() {
				t.Errorf("%s: got %v, want %v", r.quantity, r.ours, r.reference)
			}
		}
	}
}

func TestARowCanFail(t *testing.T) {
	for _, r := range []row{
		{"too high", value{10, 0.3}, value{8.4, 0.4}},
		{"no reference", value{860, 1}, reference("no such line")},
		{"one explosion", binomial(1, 100), binomial(100, 100)},
		{"lost", value{math.NaN(), math.NaN()}, value{1, 1}},
	} {
		if r.passes() {
			t.Errorf("%s passed", r.quantity)
		}
	}
}
