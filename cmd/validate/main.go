// Command validate measures whether the engine's claims hold: that the 95% intervals of the
// auto scheme cover known answers without being needlessly wide, and that each scheme has
// the weak order that it states. It prints Markdown tables, and fails if a claim does.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"

	"ergolab/engine"
)

func main() {
	seeds := flag.Int("seeds", 200, "runs of each model")
	tolerance := flag.Float64("tolerance", 0.01, "the tolerance of each run; 0 leaves it to auto")
	only := flag.String("only", "", "run only the model of this name, or \"orders\" or \"coverage\"")
	flag.Parse()
	ctx, holds := context.Background(), true
	if *only != "orders" {
		fmt.Print("| model | true value | covered | half-width / RMSE | RMSE | bias | unreliable |\n| --- | --- | --- | --- | --- | --- | --- |\n")
		for _, k := range known {
			if *only != "" && *only != "coverage" && *only != k.name {
				continue
			}
			c, err := measureCoverage(ctx, k, *seeds, *tolerance)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Println(c.row(k))
			holds = holds && c.holds()
		}
	}
	if *only == "" || *only == "orders" {
		fmt.Print("\n| noise | scheme | claimed | measured | errors at the two steps |\n| --- | --- | --- | --- | --- |\n")
		for _, p := range problems {
			for _, scheme := range engine.Schemes() {
				if scheme.Name == "auto" || scheme.Name == "adaptive" || scheme.Name == "decreasing" {
					continue // these take the steps of weak2 and euler
				}
				o, err := measureOrder(ctx, p, scheme)
				if err != nil {
					log.Fatal(err)
				}
				fmt.Println(o.row(p, scheme))
				holds = holds && o.holds(scheme)
			}
		}
	}
	if !holds {
		os.Exit(1)
	}
}

func run(ctx context.Context, e engine.Experiment) (engine.Observable, error) {
	lab, err := engine.Open(ctx, e)
	if err != nil {
		return engine.Observable{}, err
	}
	defer lab.Close()
	s, err := lab.Run(ctx, nil)
	return s.Observables[0], err
}

func verdict(holds bool) string {
	if holds {
		return ""
	}
	return " **fails**"
}
