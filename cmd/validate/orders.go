package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"

	"ergolab/engine"
)

// problems are linear, so their second moments solve a linear equation: with drift −x,
// 2 E x² is the mean variance that the noise gives x.
var problems = []answer{
	{name: "additive", truth: 1, text: "dx = -x dt + sqrt(2) dW\nobserve m = x^2"},
	{name: "multiplicative", truth: 1 / 1.75, text: "dx = -x dt + sqrt(1 + 0.25*x^2) dW\nobserve m = x^2"},
	// 2 E x² = 1 + E y²/4 and 2 E y² = E x²/4 + 1.
	{name: "non-commuting", truth: 2 / 1.75, text: "dx = -x dt + dW1 + 0.5*y dW2\ndy = -y dt + 0.5*x dW1 + dW2\nobserve m = x^2 + y^2"},
}

func checkOrders(ctx context.Context) (bool, error) {
	fmt.Println("| noise | scheme | claimed | measured | errors at the two steps |\n|" + strings.Repeat(" --- |", 5))
	holds := true
	for _, p := range problems {
		for _, scheme := range engine.Schemes() {
			if strings.HasPrefix(scheme.Name, "auto") || scheme.Name == "adaptive" || scheme.Name == "decreasing" {
				continue // these take the steps of weak2 and euler
			}
			o, err := measureOrder(ctx, p, scheme)
			if errors.As(err, new(engine.InputError)) {
				log.Printf("(%s is not for this model: %v)", scheme.Name, err)
				continue
			}
			if err != nil {
				return false, fmt.Errorf("%s, with %s noise: %w", scheme.Name, p.name, err)
			}
			fmt.Println(o.row(p, scheme))
			holds = holds && o.fault(scheme) == ""
		}
	}
	return holds, nil
}

// order compares the errors of the stationary mean at a constant step and at half of it.
type order struct {
	errors       [2]float64
	slope, noise float64 // the measured order, and its standard error
}

func measureOrder(ctx context.Context, p answer, scheme engine.Scheme) (order, error) {
	var o order
	for i := range o.errors {
		// Steps are as small as leaves the bias well above the noise.
		h := []float64{0.04, 0.16}[scheme.Order-1] / float64(1+i)
		m, err := run(ctx, engine.Experiment{
			Model: p.text, Scheme: scheme.Name, H: h, Gamma0: h, P: new(0.0), Cap: "none",
			Chains: 64, Steps: int64([]float64{1e5, 1e6}[scheme.Order-1] / h), Burn: new(int64(20 / h)),
		})
		if err != nil {
			return o, err
		}
		o.errors[i] = float64(m.Mean) - p.truth
		o.noise = math.Hypot(o.noise, float64(m.High-m.Low)/4/o.errors[i]/math.Ln2)
	}
	o.slope = math.Log2(o.errors[0] / o.errors[1])
	return o, nil
}

// fault allows three standard errors, and 0.2 for the terms of higher order.
func (o order) fault(scheme engine.Scheme) string {
	if math.Abs(o.slope-float64(scheme.Order)) <= 0.2+3*o.noise {
		return ""
	}
	return "another order"
}

func (o order) row(p answer, scheme engine.Scheme) string {
	return fmt.Sprintf("| %s | `%s`%s | %d | %.2f ± %.2f | %.2g, %.2g |",
		p.name, scheme.Name, verdict(o.fault(scheme)), scheme.Order, o.slope, o.noise, o.errors[0], o.errors[1])
}
