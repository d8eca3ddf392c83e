package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"ergolab/engine"
)

// The claims on generated hard models.
const (
	leastRight   = 0.85
	mostWrong    = 0.01
	leastCovered = 0.9
	// gateModels is how many the gate runs: two of each kind.
	gateModels = 24
	// gateTolerance is just within what counts as right, and so the soonest that a run may stop.
	gateTolerance = 0.04
)

// score counts what became of some hard models.
type score struct{ models, right, flagged, wide, wrong, reliable, covered int }

// add judges a run. It is right if it is reliable, within two half-widths, and has a half-width of
// at most 5%, or 15% for a probability under 10⁻⁴; or if there is no answer, and it is not reliable.
func (s *score) add(m hardModel, o engine.Observable) (outcome string) {
	s.models++
	miss, half, widest := math.Abs(float64(o.Mean)-m.truth), float64(o.High-o.Low)/2, 0.05
	if m.truth < 1e-4 {
		widest = 0.15
	}
	if o.Reliable && !math.IsNaN(m.truth) {
		if s.reliable++; miss <= half {
			s.covered++
		}
	}
	count := &s.right
	switch {
	case !o.Reliable && math.IsNaN(m.truth):
	case !o.Reliable:
		count, outcome = &s.flagged, "flagged"
	case !(miss <= 2*half):
		count, outcome = &s.wrong, "confidently wrong"
	case half > widest*math.Abs(m.truth):
		count, outcome = &s.wide, "too wide"
	}
	*count++
	return outcome
}

func (s *score) row(name string) string {
	covered := "–"
	if s.reliable > 0 {
		covered = fmt.Sprintf("%d of %d", s.covered, s.reliable)
	}
	return fmt.Sprintf("| %s | %d | %d | %d | %d | %d | %s |", name, s.models, s.right, s.flagged, s.wide, s.wrong, covered)
}

// holds tests the claims as they stand on a hundred models or more, and allows for chance on fewer.
func (s *score) holds() bool {
	within := func(count, of int, rate float64) bool {
		return float64(count) <= rate*float64(of) || s.models < 100 && distuv.Binomial{N: float64(of), P: rate}.Survival(float64(count-1)) > 10*falseAlarm
	}
	return within(s.models-s.right, s.models, 1-leastRight) && within(s.wrong, s.models, mostWrong) && within(s.reliable-s.covered, s.reliable, 1-leastCovered)
}

// checkHard runs the generated models with the numbers from first, and logs each that is not right.
func checkHard(ctx context.Context, first, count int, tolerance float64) (bool, error) {
	models, estimates := make([]hardModel, count), make([]engine.Observable, count)
	err := sideBySide(count, func(i int) (err error) {
		m := generateHard(first + i)
		e := engine.Experiment{Model: m.text, Seed: new(int64(first + i)), Tolerance: tolerance, Workers: 1}
		if models[i] = m; count == 1 {
			log.Println(m.text)
		}
		if estimates[i], err = run(ctx, e); err != nil {
			return fmt.Errorf("hard model %d: %w", first+i, err)
		}
		if o := estimates[i]; new(score).add(m, o) != "" {
			log.Printf("model %d (%s; %s) is %s: %.6g ± %.2g, against %.6g", first+i, m.kind, m.disguise, new(score).add(m, o), o.Mean, (o.High-o.Low)/2, m.truth)
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	fmt.Println("| kind | models | right | flagged | too wide | confidently wrong | covered, if reliable |\n|" + strings.Repeat(" --- |", 7))
	var all score
	for _, kind := range hardKinds {
		var own score
		for i, m := range models {
			if m.kind == kind.name {
				own.add(m, estimates[i])
				all.add(m, estimates[i])
			}
		}
		fmt.Println(own.row(kind.name))
	}
	fmt.Println(all.row("**together**" + map[bool]string{false: verdict("short of the claims")}[all.holds()]))
	return all.holds(), nil
}
