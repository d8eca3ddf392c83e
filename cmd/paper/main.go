// Paper reruns the experiments of V. Lemaire, "An adaptive scheme for the approximation of
// dissipative systems", and compares each result with a value from the independent program in
// reference/. It prints the table in docs/paper.md, and exits with 1 if a row fails.
//
//	go run ./cmd/paper
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"strings"

	"ergolab/engine"
)

func main() {
	fmt.Println("| quantity | Ergolab | reference | verdict |\n| --- | --- | --- | --- |")
	passed, all := 0, 0
	for _, t := range trials() {
		rows, err := t.run(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		for _, r := range rows {
			verdict := "FAIL"
			if all++; r.passes() {
				verdict = "pass"
				passed++
			}
			fmt.Printf("| %s | %v | %v | %s |\n", r.quantity, r.ours, r.reference, verdict)
		}
	}
	fmt.Printf("\n%d of %d rows pass.\n", passed, all)
	if passed < all {
		os.Exit(1)
	}
}

// trial is one run, and the rows that are read from it.
type trial struct {
	quick      bool // enough for the test suite
	experiment engine.Experiment
	read       func(engine.Snapshot) []row
}

func (t trial) run(ctx context.Context) ([]row, error) {
	lab, err := engine.Open(ctx, t.experiment)
	if err != nil {
		return nil, err
	}
	defer lab.Close()
	snapshot, err := lab.Run(ctx, nil)
	if err != nil {
		return nil, err
	}
	return t.read(snapshot), nil
}

type row struct {
	quantity        string
	ours, reference value
}

// passes allows three standard errors of the difference.
func (r row) passes() bool {
	return math.Abs(r.ours.mean-r.reference.mean) <= 3*math.Hypot(r.ours.se, r.reference.se)
}

// value is a number with its standard error.
type value struct{ mean, se float64 }

//go:embed reference/values.tsv
var references string

// reference returns a line of what reference/reference.c printed. One that is missing fails its row.
func reference(format string, arguments ...any) value {
	wanted := fmt.Sprintf(format, arguments...)
	for line := range strings.Lines(references) {
		var name string
		var v value
		if _, err := fmt.Sscan(line, &name, &v.mean, &v.se); err == nil && name == wanted {
			return v
		}
	}
	return value{math.NaN(), 0}
}

func (v value) String() string {
	if v.se > 0 {
		decimals := max(1-int(math.Floor(math.Log10(v.se))), 0)
		return strconv.FormatFloat(v.mean, 'f', decimals, 64) + " ± " + strconv.FormatFloat(v.se, 'f', decimals, 64)
	}
	return fmt.Sprintf("%g", v.mean)
}

// meanOf returns the estimate of an observable, with the standard error that its interval implies.
func meanOf(s engine.Snapshot, name string) value {
	for _, o := range s.Observables {
		if o.Name == name {
			return value{float64(o.Mean), float64(o.High-o.Low) / 2 / 1.96}
		}
	}
	return value{math.NaN(), 0}
}

// across returns the mean and the standard deviation of a count across the chains.
func across(s engine.Snapshot, count func(engine.Chain) int64) (mean, sd value) {
	n := float64(len(s.Chains))
	var first, second, fourth float64
	for _, chain := range s.Chains {
		first += float64(count(chain)) / n
	}
	for _, chain := range s.Chains {
		square := math.Pow(float64(count(chain))-first, 2)
		second, fourth = second+square/(n-1), fourth+square*square/n
	}
	// The error of the standard deviation is by the delta method, since the counts are skewed.
	return value{first, math.Sqrt(second / n)}, value{math.Sqrt(second), math.Sqrt((fourth - second*second) / (4 * second * n))}
}

// exploded returns the number of chains that diverged, with its binomial error.
func exploded(s engine.Snapshot) value {
	count := 0
	for _, chain := range s.Chains {
		if chain.Diverged {
			count++
		}
	}
	return binomial(count, len(s.Chains))
}

func binomial(count, of int) value {
	return value{float64(count), math.Sqrt(float64(count) * float64(of-count) / float64(of))}
}
