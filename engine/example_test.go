package engine_test

import (
	"context"
	"fmt"
	"log"

	"ergolab/engine"
)

func Example() {
	ctx := context.Background()
	lab, err := engine.Open(ctx, engine.Experiment{
		Model:     "dx = (x - x^3) dt + sqrt(2) dW\nobserve m2 = x^2",
		Tolerance: 0.005,
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := lab.Run(ctx, nil)
	lab.Close()
	if err != nil {
		log.Fatal(err)
	}
	m2 := result.Observables[0]
	fmt.Printf("%s: E x² = %.2f, reliable: %t\n", result.Status, m2.Mean, m2.Reliable)
	// Output: done: E x² = 1.04, reliable: true
}
