package engine

import (
	"math"
	"testing"
)

// The run and the reference share nothing but the model, so each tests the other.
func TestReferenceLiesOnTheHistograms(t *testing.T) {
	for _, name := range []string{"duffing", "pendulum", "cox-ingersoll-ross"} {
		lab, err := Open(t.Context(), Experiment{Model: name, Steps: 200_000, Chains: 16})
		if err != nil {
			t.Fatal(err)
		}
		snapshot, err := lab.Run(t.Context(), nil)
		if err != nil {
			t.Fatal(err)
		}
		plots, reference := lab.Plots(), lab.Reference()
		lab.Close()
		if reference.Basis == "" || len(reference.Histograms) != len(plots.State) || len(reference.Planes) != len(plots.Planes) {
			t.Fatalf("%s: %d histograms and %d planes, by %q", name, len(reference.Histograms), len(reference.Planes), reference.Basis)
		}
		for _, o := range snapshot.Observables {
			if mean, found := reference.Means[o.Name]; !found || math.Abs(float64(o.Mean-mean)) > float64(o.High-o.Low) {
				t.Errorf("%s: %s is %v, and the run gives %v to %v", name, o.Name, mean, o.Low, o.High)
			}
		}
		compare := func(run, exact Series, x Axis) {
			var blocks [8][8]float64 // single bins hold too few samples
			apart, total := 0.0, 0.0
			for i := range exact {
				blocks[8*i/len(exact)][8*(i%x.Bins)/x.Bins] += float64(run[i] - exact[i])
				total += float64(exact[i])
			}
			for i := range 64 {
				apart += math.Abs(blocks[i/8][i%8])
			}
			if len(run) != len(exact) || !(apart < 0.06*total) {
				t.Errorf("%s: along %s the densities differ by %.3f of their mass", name, x.Name, apart/total)
			}
		}
		for i, h := range reference.Histograms {
			if compare(plots.Histograms[i].Density, h.Density, h.X); h.X != plots.Histograms[i].X {
				t.Errorf("%s: axis %+v, want %+v", name, h.X, plots.Histograms[i].X)
			}
		}
		for i, p := range reference.Planes {
			compare(plots.Planes[i].Density, p.Density, p.X)
		}
	}
}
