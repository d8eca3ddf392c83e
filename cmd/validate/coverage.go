package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"ergolab/engine"
)

const (
	// missRate is how often a 95% interval may miss, and how often an ordinary model may be declined.
	missRate = 0.05
	// falseAlarm is the chance that a sound case fails a count. A change to auto draws every
	// seed afresh, and with fifty cases this fails one such change in twenty for no reason.
	falseAlarm = 0.001
	// farOff is a miss, in half-widths, that chance does not explain: six standard errors.
	farOff = 3
	// widest bounds the mean half-width over the RMSE. A perfect interval has 1.96.
	widest = 3
)

// coverage sums up the runs of a case. All but the first two fields are of the reliable runs alone,
// since a run that is marked unreliable claims nothing.
type coverage struct {
	runs, unreliable              int
	missed, wrong                 int     // by more than one half-width, and more than farOff
	halfWidth, error, squareError float64 // sums
}

// sideBySide does some jobs, one on each core at a time.
func sideBySide(count int, job func(i int) error) error {
	errs, free := make([]error, count), make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i := range count {
		free <- struct{}{}
		running.Go(func() {
			errs[i] = job(i)
			<-free
		})
	}
	running.Wait()
	return cmp.Or(errs...)
}

// measureCoverage runs the seeds from 1 up, each on one thread.
func measureCoverage(ctx context.Context, k answer, seeds int, tolerance float64) (c coverage, err error) {
	estimates := make([]engine.Observable, seeds)
	err = sideBySide(seeds, func(i int) (err error) {
		e := k.experiment(int64(i+1), tolerance)
		e.Workers = 1
		estimates[i], err = run(ctx, e)
		return err
	})
	for _, o := range estimates {
		c.add(o, k.truth)
	}
	return c, err
}

func (c *coverage) add(o engine.Observable, truth float64) {
	if c.runs++; !o.Reliable {
		c.unreliable++
		return
	}
	miss, half := float64(o.Mean)-truth, float64(o.High-o.Low)/2
	c.halfWidth, c.error, c.squareError = c.halfWidth+half, c.error+miss, c.squareError+miss*miss
	if covered := float64(o.Low) <= truth && truth <= float64(o.High); !covered {
		c.missed++
		if near := math.Abs(miss) <= farOff*half; !near {
			c.wrong++
		}
	}
}

// tooMany is the one-sided binomial test of a count against missRate.
func tooMany(count, of int) bool {
	return count > 0 && distuv.Binomial{N: float64(of), P: missRate}.Survival(float64(count-1)) < falseAlarm
}

func (c coverage) trusted() float64 { return float64(c.runs - c.unreliable) }

func (c coverage) underCovers() bool { return tooMany(c.missed, c.runs-c.unreliable) }

func (c coverage) rmse() float64 { return math.Sqrt(c.squareError / c.trusted()) }

func (c coverage) width() float64 { return c.halfWidth / c.trusted() / c.rmse() }

// fault says which claim a case breaks, or returns "".
func (c coverage) fault(k answer) string {
	// An RMSE of n runs has a relative standard error of 1/√(2n). Three of those are allowed.
	slack := 1 + 3/math.Sqrt(2*c.trusted())
	switch {
	case c.wrong > 0:
		return "far off, yet marked reliable"
	case c.underCovers():
		return "covers too seldom"
	case !k.hard && tooMany(c.unreliable, c.runs):
		return "unreliable too often"
	case !k.hard && c.width() > widest*slack:
		return "too wide"
	}
	return ""
}

func (c coverage) covered() string {
	if c.trusted() == 0 {
		return "–"
	}
	return fmt.Sprintf("%.1f%%", 100-100*float64(c.missed)/c.trusted())
}

func (c coverage) row(k answer) string {
	amount := func(v float64) string {
		if k.truth == 0 {
			return fmt.Sprintf("%.2g", v)
		}
		return fmt.Sprintf("%.3f%%", 100*v/math.Abs(k.truth))
	}
	errors := "– | – | –"
	if c.trusted() > 0 {
		errors = fmt.Sprintf("%.2f | %s | %s", c.width(), amount(c.rmse()), amount(c.error/c.trusted()))
	}
	return fmt.Sprintf("| %s%s | %.7g | %d | %s | %s | %d |", k.name, verdict(c.fault(k)), k.truth, c.runs, c.covered(), errors, c.unreliable)
}

// familyRow pools a family, which shows a shortfall too small to see in any one case.
func (c coverage) familyRow(f family) string {
	fault := ""
	if c.underCovers() {
		fault = "covers too seldom"
	}
	return fmt.Sprintf("| **%s**, together%s | | %d | %s | | | | %d |", f.name, verdict(fault), c.runs, c.covered(), c.unreliable)
}
