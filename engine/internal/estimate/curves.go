package estimate

import "slices"

// Curves holds the estimates at each mark.
type Curves struct {
	Points              []Point
	Averages, Ensembles [][]Estimate // by observable
}

// Point is the run, and its first chain, at a mark.
type Point struct {
	Step          int64
	Time, Seconds float64
	Lost          int
	// Capped counts the first chain's capped steps so far. Sharpest is the largest 1/h
	// among those since the point before, or 0.
	Capped, Sharpest float64
}

// Add appends the estimates of a window.
func (c *Curves) Add(w Window, seconds float64) {
	l, lost := w.layout, w.Lost()
	c.Points = append(c.Points, Point{w.step, w.rows.At(0, l.Time), seconds, lost, w.rows.At(0, l.Capped), w.rows.At(0, l.Sharpest)})
	for k := range c.Averages {
		average := unknown()
		if lost == 0 {
			average = w.Average(k)
		}
		ensemble, _ := w.Ensemble(k)
		c.Averages[k] = append(c.Averages[k], average)
		c.Ensembles[k] = append(c.Ensembles[k], ensemble)
	}
}

// Fork returns curves that can be added to without changing c.
func (c *Curves) Fork() *Curves {
	fork := &Curves{Points: slices.Clip(c.Points)}
	for k := range c.Averages {
		fork.Averages = append(fork.Averages, slices.Clip(c.Averages[k]))
		fork.Ensembles = append(fork.Ensembles, slices.Clip(c.Ensembles[k]))
	}
	return fork
}
