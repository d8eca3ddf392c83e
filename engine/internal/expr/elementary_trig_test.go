package expr

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"
)

// Released results were computed with reduceFar alone beyond trigLimit.
func TestMiddleReductionKeepsTheBitsOfTheFarOne(t *testing.T) {
	g := New()
	x := val{g, g.Var(0)}
	r, k := reduceFar(x.abs(), 0)
	shifted, shiftedK := reduceFar(x.abs(), 0.5)
	_, sure := reduceMiddle(x, x.mul(1/math.Pi).round())
	tape := NewTape(sin(x).node, sinReduced(alternate(r, k).signedAs(x)).node,
		cos(x).node, sinReduced(alternate(shifted.neg(), shiftedK)).node, sure.node)
	random, count := rand.New(rand.NewPCG(3, 4)), 20_000
	if os.Getenv("ERGOLAB_LONG") != "" {
		count *= 30
	}
	ordinary, missed := 0, 0
	for i := range count {
		a := math.Ldexp(1+random.Float64(), 18+random.IntN(20))
		if i%2 == 1 { // next to a multiple of π/2, where bits cancel or the multiple is in doubt
			a = (math.Ceil(a/(math.Pi/2)) + 1 + math.Ldexp(random.Float64()-0.5, -random.IntN(40))) * (math.Pi / 2)
		}
		got := tape.Eval(&Point{Vars: []float64{a * float64(1-2*random.IntN(2))}})
		if got[0] != got[1] || got[2] != got[3] {
			t.Fatalf("at ±%v: sin %v, want %v; cos %v, want %v", a, got[0], got[1], got[2], got[3])
		}
		if i%2 == 0 && a < middleLimit {
			ordinary, missed = ordinary+1, missed+1-int(got[4])
		}
	}
	if missed > ordinary/1000 {
		t.Errorf("%d of %d ordinary arguments need the far reduction", missed, ordinary)
	}
}
