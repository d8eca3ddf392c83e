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
		{"too high", about(10, 0.3), about(8.4, 0.4)},
		{"below a range", about(860, 1), value{low: 866, high: 873}},
		{"one explosion", binomial(1, 100), binomial(100, 100)},
		{"lost", about(math.NaN(), math.NaN()), about(1, 1)},
	} {
		if r.passes() {
			t.Errorf("%s passed", r.quantity)
		}
	}
}
