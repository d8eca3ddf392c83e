package noise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func stream(key Key, law Law, blocks int) []float64 {
	out := make([]float64, blocks*BlockSize)
	(&Stream{Key: key, Law: law}).Draw(out, 1)
	return out
}

// expect checks that the terms average to want, within 4.5 standard errors.
func expect(t *testing.T, what string, n int, want float64, term func(int) float64) {
	t.Helper()
	var sum, squares float64
	for i := range n {
		d := term(i) - want
		sum += d
		squares += d * d
	}
	if math.Abs(sum) > 4.5*math.Sqrt(squares) {
		t.Errorf("%s: %g, want %g ± %g", what, want+sum/float64(n), want, math.Sqrt(squares)/float64(n))
	}
}

func TestMoments(t *testing.T) {
	for law, moments := range map[Law][]float64{
		Gaussian: {0, 1, 0, 3, 0, 15}, Sign: {0, 1, 0, 1, 0, 1}, ThreePoint: {0, 1, 0, 3, 0, 9},
		Uniform: {1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6, 1.0 / 7},
	} {
		u := stream(NewKey(1, 0, 0), law, 8000)
		power := slices.Repeat([]float64{1}, len(u))
		for _, want := range moments {
			expect(t, "moment", len(u), want, func(i int) float64 { power[i] *= u[i]; return power[i] })
		}
	}
}

func TestGaussianShapeAndTails(t *testing.T) {
	const bins = 200
	var counts [bins]float64
	limits := []float64{3, 4, 4.5}
	beyond := make([]float64, 2*len(limits))
	n := 0.0
	for chain := range 16 {
		for _, v := range stream(NewKey(2, 0, chain), Gaussian, 4000) {
			counts[int(bins*math.Erfc(-v/math.Sqrt2)/2)]++
			for i, limit := range limits {
				if math.Abs(v) > limit {
					beyond[2*i+int(math.Float64bits(v)>>63)]++
				}
			}
			n++
		}
	}
	chi := 0.0
	for _, c := range counts {
		chi += (c - n/bins) * (c - n/bins) / (n / bins)
	}
	if math.Abs(chi-(bins-1)) > 4.5*math.Sqrt(2*bins) {
		t.Errorf("χ² = %g on %d degrees of freedom", chi, bins-1)
	}
	for i, got := range beyond {
		if want := n * math.Erfc(limits[i/2]/math.Sqrt2) / 2; math.Abs(got-want) > 4.5*math.Sqrt(want) {
			t.Errorf("beyond %g: %g variates, want %g", limits[i/2], got, want)
		}
	}
}

func TestUniformVariatesAvoidTheEndsAndEachOther(t *testing.T) {
	if low, high := uniform(SignBit), uniform(SignBit-1); low != 0x1p-33 || high != 1-0x1p-33 {
		t.Errorf("the variates run from %g to %g", low, high)
	}
	u := stream(NewKey(3, 0, 0), Uniform, 2000)
	for i := range u {
		u[i] = (u[i] - 0.5) * math.Sqrt(12)
	}
	for lag := 1; lag <= 4; lag++ {
		uncorrelated(t, "lag", u, u[lag:])
	}
}

func uncorrelated(t *testing.T, what string, a, b []float64) {
	t.Helper()
	n := min(len(a), len(b))
	expect(t, what, n, 0, func(i int) float64 { return a[i] * b[i] })
	expect(t, what+", squared", n, 0, func(i int) float64 { return (a[i]*a[i] - 1) * (b[i]*b[i] - 1) })
}

func TestStreamsAreIndependent(t *testing.T) {
	const blocks = 2000
	base := stream(NewKey(7, 0, 4), Gaussian, blocks)
	for _, lag := range []int{1, 2, 3, 4, 5, 8, 16, BlockSize, BlockSize + 1} {
		uncorrelated(t, "lag", base, base[lag:])
	}
	for what, key := range map[string]Key{
		"the other lane": NewKey(7, 0, 5), "the next pair": NewKey(7, 0, 6), "the next seed": NewKey(8, 0, 4),
		"the next seed, the chain before": NewKey(8, 0, 3), "the pilot": NewKey(7, 1, 4),
	} {
		other := stream(key, Gaussian, blocks)
		uncorrelated(t, what, base, other)
		uncorrelated(t, what+", shifted", base[1:], other)
	}
}

// An ensemble averages the first few variates of many chains, or of many seeds.
func TestFirstVariatesAcrossChainsAndSeeds(t *testing.T) {
	for what, key := range map[string]func(int) Key{
		"chains": func(i int) Key { return NewKey(1, 0, i) }, "seeds": func(i int) Key { return NewKey(uint64(i), 0, 0) },
	} {
		first := make([]float64, 20000)
		for i := range first {
			first[i] = stream(key(i), Gaussian, 1)[0]
		}
		expect(t, what, len(first), 0, func(i int) float64 { return first[i] })
		expect(t, what, len(first), 1, func(i int) float64 { return first[i] * first[i] })
		uncorrelated(t, what, first, first[1:])
	}
}

func TestTransformMatchesDoublePrecision(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 100000 {
		radial, angular := r.Uint32()>>(i%33), r.Uint32()
		radius := math.Sqrt(-2 * math.Log(float64(float32(radial>>1|1))/(1<<31)))
		if angular >= 1<<31 {
			radius = -radius
		}
		sin, cos := math.Sincos(float64(int32(angular<<1)) / (1 << 31) * math.Pi / 2)
		x, y := boxMuller(radial, angular)
		if miss := math.Hypot(float64(x)-radius*cos, float64(y)-radius*sin); !(miss <= 5e-7*math.Abs(radius)) || radius > 6.56 {
			t.Fatalf("words %#x, %#x give (%g, %g), want (%g, %g)", radial, angular, x, y, radius*cos, radius*sin)
		}
	}
}
