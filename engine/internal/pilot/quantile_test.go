package pilot

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantileAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		values, distinct := make([]float64, 1+random.IntN(200)), 1+random.IntN(300)
		for i := range values {
			values[i] = float64(random.IntN(distinct))
		}
		sorted := slices.Sorted(slices.Values(values))
		for _, level := range []float64{random.Float64(), 0, 1, 0.5} {
			want := sorted[int(math.Round(level*float64(len(sorted)-1)))]
			if got := Quantile(values, level); got != want {
				t.Fatalf("level %v of %v: got %v, want %v", level, sorted, got, want)
			}
		}
	}
}
