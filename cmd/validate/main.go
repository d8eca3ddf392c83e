// Command validate is the coverage gate. It measures whether the 95% intervals cover known answers
// without being needlessly wide, or with -orders whether each scheme has the weak order that it
// states. It prints Markdown, and exits with 1 if a claim fails. Every run is seeded.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"ergolab/engine"
)

var (
	seeds     = flag.Int("seeds", 0, "runs of each case, in place of its family's own number")
	tolerance = flag.Float64("tolerance", 0.01, "the tolerance of a case that sets neither one nor its steps; 0 leaves it to auto")
	only      = flag.String("only", "", "run only the family, or the case, of this name")
	orders    = flag.Bool("orders", false, "measure the weak orders instead")
	hard      = flag.Int("hard", 0, "run this many generated hard models instead")
	from      = flag.Int("from", 0, "the number of the first of those. With -hard 1 its text is printed")
)

func main() {
	flag.Parse()
	log.SetFlags(0)
	check := checkCoverage
	if *orders || *only == "orders" {
		check = checkOrders
	} else if *hard > 0 {
		check = func(ctx context.Context) (bool, error) { return checkHard(ctx, *from, *hard, *tolerance) }
	}
	holds, err := check(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	if !holds {
		os.Exit(1)
	}
}

func checkCoverage(ctx context.Context) (bool, error) {
	chosen, err := choose(families, *only)
	if err != nil {
		return false, err
	}
	fmt.Println("| model | true value | runs | covered | half-width / RMSE | RMSE | bias | unreliable |\n|" + strings.Repeat(" --- |", 8))
	holds := true
	for _, f := range chosen {
		if *seeds > 0 {
			f.seeds = *seeds
		}
		began, pooled := time.Now(), coverage{}
		for _, k := range f.cases {
			c, err := measureCoverage(ctx, k, f.seeds, *tolerance)
			if err != nil {
				return false, fmt.Errorf("%s: %w", k.name, err)
			}
			fmt.Println(c.row(k))
			holds = holds && c.fault(k) == ""
			pooled.runs, pooled.unreliable, pooled.missed = pooled.runs+c.runs, pooled.unreliable+c.unreliable, pooled.missed+c.missed
		}
		fmt.Println(pooled.familyRow(f))
		holds = holds && !pooled.underCovers()
		log.Printf("(%s took %.0f s)", f.name, time.Since(began).Seconds())
	}
	if *only != "" {
		return holds, nil
	}
	fmt.Println()
	hardHolds, err := checkHard(ctx, 0, gateModels, gateTolerance)
	return holds && hardHolds, err
}

// choose keeps the family or the case of a name. The empty name and "coverage" keep everything.
func choose(all []family, name string) ([]family, error) {
	var chosen []family
	var names []string
	for _, f := range all {
		if name != "" && name != "coverage" && name != f.name {
			f.cases = slices.DeleteFunc(slices.Clone(f.cases), func(k answer) bool { return k.name != name })
		}
		if names = append(names, f.name); len(f.cases) > 0 {
			chosen = append(chosen, f)
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no family or case is called %q; the families are %s", name, strings.Join(names, ", "))
	}
	return chosen, nil
}

// run returns the estimate of an experiment's first observable.
func run(ctx context.Context, e engine.Experiment) (engine.Observable, error) {
	lab, err := engine.Open(ctx, e)
	if err != nil {
		return engine.Observable{}, err
	}
	defer lab.Close()
	s, err := lab.Run(ctx, nil)
	if err != nil {
		return engine.Observable{}, err
	}
	return s.Observables[0], nil
}

func verdict(fault string) string {
	if fault == "" {
		return ""
	}
	return " **fails: " + fault + "**"
}
