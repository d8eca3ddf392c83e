package engine

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"
)

// retraced joins the stretches of a path, and counts them.
func retraced(t *testing.T, lab *Lab, chain int, steps, every int64) (whole Stretch, stretches int) {
	t.Helper()
	r, err := lab.Retrace(chain, steps, every)
	if err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for ; ; stretches++ {
		_, _ = r.Next(cancelled) // must lose no row
		s, err := r.Next(t.Context())
		if errors.Is(err, io.EOF) {
			return whole, stretches
		} else if err != nil {
			t.Fatal(err)
		}
		if whole.Values == nil {
			whole.Values = make([]Series, len(s.Values))
		}
		whole.Step, whole.Time, whole.LostStep = append(whole.Step, s.Step...), append(whole.Time, s.Time...), s.LostStep
		for i, values := range s.Values {
			whole.Values[i] = append(whole.Values[i], values...)
		}
	}
}

func ranToTheEnd(t *testing.T, e Experiment) (*Lab, Snapshot) {
	t.Helper()
	lab, err := Open(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	s, err := lab.Run(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return lab, s
}

func TestARetracedPathIsThePathOfTheRun(t *testing.T) {
	const steps = 6000
	for _, scheme := range []string{"auto", "auto-1", "adaptive", "euler"} {
		lab, _ := ranToTheEnd(t, Experiment{Model: "dx = v dt; dv = (sin(t) - x - v) dt + dW", Scheme: scheme, Steps: steps, Chains: 5})
		drawn := lab.Plots().Path
		whole, stretches := retraced(t, lab, 0, steps, 1)
		tail := steps + 1 - len(drawn.Step)
		if len(whole.Step) != steps+1 || stretches < 2 || whole.Time[0] != 0 || !slices.Equal(whole.Step[tail:], drawn.Step) ||
			!slices.Equal(whole.Time[tail:], drawn.Time) || !slices.Equal(whole.Values[1][tail:], drawn.Values[1]) {
			t.Errorf("%s: %d rows in %d stretches do not end with the path that is drawn", scheme, len(whole.Step), stretches)
		}
		for chain := range 5 {
			thin, _ := retraced(t, lab, chain, 2*steps, 1500)
			if len(thin.Step) != 5 || thin.Values[0][4] != drawn.Cloud[0][chain] || chain == 0 && thin.Values[0][1] != whole.Values[0][1500] {
				t.Errorf("%s: chain %d went through %v, and the run's is at %v", scheme, chain, thin.Values[0], drawn.Cloud[0][chain])
			}
		}
	}
}

func TestARetracedPathEndsWhereItsChainIsLost(t *testing.T) {
	lab, s := ranToTheEnd(t, Experiment{Model: "lorenz", Scheme: "euler", H: 0.05, Steps: 1000, Chains: 2})
	lost := s.Chains[1].LostStep
	for _, every := range []int64{1, 7} {
		if whole, _ := retraced(t, lab, 1, 1000, every); lost == 0 || whole.LostStep != lost || int64(len(whole.Step)) != lost/every+1 {
			t.Errorf("lost at %d, but the path has %d rows and says %d", lost, len(whole.Step), whole.LostStep)
		}
	}
	var problems InputError
	if _, err := lab.Retrace(2, -1, 0); !errors.As(err, &problems) || len(problems) != 3 {
		t.Errorf("got %v", err)
	}
}
