package expr

import (
	"math"
	"math/big"
	"sync"
)

// The oracle sums Taylor series in math/big. It shares no method and no constant with
// the templates.

const precision = 160

// wide is a number of at least that precision. An operand is a wide, a float64 or an int.
type wide struct{ *big.Float }

func widen(operand any) wide {
	switch v := operand.(type) {
	case int:
		return widen(float64(v))
	case float64:
		return wide{new(big.Float).SetPrec(precision).SetFloat64(v)}
	case wide:
		return v
	}
	panic("not a number")
}

func (x wide) add(y any) wide    { return wide{new(big.Float).Add(x.Float, widen(y).Float)} }
func (x wide) sub(y any) wide    { return wide{new(big.Float).Sub(x.Float, widen(y).Float)} }
func (x wide) mul(y any) wide    { return wide{new(big.Float).Mul(x.Float, widen(y).Float)} }
func (x wide) div(y any) wide    { return wide{new(big.Float).Quo(x.Float, widen(y).Float)} }
func (x wide) neg() wide         { return wide{new(big.Float).Neg(x.Float)} }
func (x wide) abs() wide         { return wide{new(big.Float).Abs(x.Float)} }
func (x wide) sqrt() wide        { return wide{new(big.Float).Sqrt(x.Float)} }
func (x wide) shift(k int) wide  { return wide{new(big.Float).SetMantExp(x.Float, k)} }
func (x wide) bits(n uint) wide  { return wide{new(big.Float).SetPrec(n).Set(x.Float)} }
func (x wide) signed(s int) wide { return x.mul(s) }

func (x wide) float() float64 {
	v, _ := x.Float64()
	return v
}

// whole truncates towards 0.
func (x wide) whole() wide {
	n, _ := x.Int(nil)
	return wide{new(big.Float).SetPrec(x.Prec()).SetInt(n)}
}

// series returns Σ t_n, where t_0 is first and next gives t_n from t_(n−1).
func series(first wide, next func(term wide, n int) wide) wide {
	sum, term := first, first
	for n := 1; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-int(sum.Prec()); n++ {
		term = next(term, n)
		sum = sum.add(term)
	}
	return sum
}

// oddSeries returns artanh x if sign is 1, and arctan x if it is −1.
func oddSeries(x wide, sign int) wide {
	ratio := x.mul(x).mul(sign)
	return series(x, func(term wide, n int) wide { return term.mul(ratio).mul(2*n - 1).div(2*n + 1) })
}

var (
	widePi = sync.OnceValue(func() wide {
		one := widen(1).bits(1400)
		return oddSeries(one.div(5), -1).mul(16).sub(oddSeries(one.div(239), -1).mul(4))
	})
	wideLn2 = sync.OnceValue(func() wide { return oddSeries(widen(1).div(3), 1).mul(2) })
)

func wideExpm1(x wide) wide {
	if math.Abs(x.float()) > 1 {
		return wideExp(x).sub(1)
	}
	return series(x, func(term wide, n int) wide { return term.mul(x).div(n + 1) })
}

func wideExp(x wide) wide {
	if v := x.float(); math.Abs(v) > 1000 {
		return widen(1).shift(int(math.Copysign(2000, v)))
	}
	k := int(x.float() / math.Ln2)
	return wideExpm1(x.sub(wideLn2().mul(k))).add(1).shift(k)
}

func wideLog(x wide) wide {
	k := x.mul(1.4).MantExp(nil) - 1
	m := x.shift(-k)
	return oddSeries(m.sub(1).div(m.add(1)), 1).mul(2).add(wideLn2().mul(k))
}

func wideLog1p(x wide) wide {
	if math.Abs(x.float()) > 0.25 {
		return wideLog(x.add(1))
	}
	return oddSeries(x.div(x.add(2)), 1).mul(2)
}

func wideSin(x wide) wide {
	k := x.div(widePi()).add(0.5 * float64(x.Sign())).whole()
	r := x.sub(k.mul(widePi())).bits(precision)
	if !k.div(2).IsInt() {
		r = r.neg()
	}
	ratio := r.mul(r).neg()
	return series(r, func(term wide, n int) wide { return term.mul(ratio).div(2 * n * (2*n + 1)) })
}

func wideCos(x wide) wide { return wideSin(x.add(widePi().div(2))) }

func wideAtan(x wide) wide {
	for range 3 {
		x = x.div(x.mul(x).add(1).sqrt().add(1))
	}
	return oddSeries(x, -1).mul(8)
}

func wideAtan2(y, x wide) wide {
	if x.Sign() == 0 {
		return widePi().div(2).signed(y.Sign())
	}
	angle := wideAtan(y.div(x))
	if x.Sign() < 0 {
		return angle.add(widePi().signed(y.Sign() | 1))
	}
	return angle
}

func wideErf(x wide) wide {
	if math.Abs(x.float()) > 9 {
		return widen(x.Sign())
	}
	square := x.mul(x)
	sum := series(x, func(term wide, n int) wide { return term.mul(square).mul(2).div(2*n + 1) })
	return sum.mul(wideExp(square.neg())).mul(2).div(widePi().bits(precision).sqrt())
}

func wideSinh(x wide) wide { return wideExpm1(x).sub(wideExpm1(x.neg())).div(2) }

func wideCosh(x wide) wide { return wideExp(x).add(wideExp(x.neg())).div(2) }

func wideCbrt(x wide) wide { return wideExp(wideLog(x.abs()).div(3)).signed(x.Sign()) }

func widePow(x, y wide) wide {
	size := wideExp(wideLog(x.abs()).mul(y))
	if x.Sign() < 0 && !y.div(2).IsInt() {
		return size.neg()
	}
	return size
}

func wideMod(a, b wide) wide {
	r := a.sub(a.bits(2300).div(b).whole().mul(b))
	if r.Sign()*b.Sign() < 0 {
		return r.add(b)
	}
	return r
}

func wideLeg(x wide) wide { return widen(1).sub(x.mul(x)).sqrt() }

// oracles holds the functions of one argument, for finite arguments inside their domains.
var oracles = map[string]func(x wide) wide{
	"exp": wideExp, "expm1": wideExpm1, "log": wideLog, "log1p": wideLog1p, "sqrt": wide.sqrt, "cbrt": wideCbrt,
	"sin": wideSin, "cos": wideCos, "atan": wideAtan, "sinh": wideSinh, "cosh": wideCosh, "erf": wideErf,
	"exprel": func(x wide) wide { return wideExpm1(x).div(min(x.float(), 1000)) },
	"log2":   func(x wide) wide { return wideLog(x).div(wideLn2()) },
	"log10":  func(x wide) wide { return wideLog(x).div(wideLog(widen(10))) },
	"tan":    func(x wide) wide { return wideSin(x).div(wideCos(x)) },
	"asin":   func(x wide) wide { return wideAtan2(x, wideLeg(x)) },
	"acos":   func(x wide) wide { return wideAtan2(wideLeg(x), x) },
	"tanh":   func(x wide) wide { return wideSinh(x).div(wideCosh(x)) },
	"atanh":  func(x wide) wide { return wideLog1p(x).sub(wideLog1p(x.neg())).div(2) },
	"acosh":  func(x wide) wide { return wideLog(x.add(x.mul(x).sub(1).sqrt())) },
	"asinh": func(x wide) wide {
		square := x.mul(x)
		return wideLog1p(x.abs().add(square.div(square.add(1).sqrt().add(1)))).signed(x.Sign())
	},
}

var binaryOracles = map[string]func(a, b wide) wide{"pow": widePow, "atan2": wideAtan2, "mod": wideMod}
