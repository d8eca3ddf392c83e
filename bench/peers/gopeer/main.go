//go:build js

// Command gopeer is the benchmark's workloads as plain Go for the browser: one loop for
// each, with γ_n tabulated once for all chains.
package main

import (
	"math"
	"math/rand/v2"
	"syscall/js"
)

// capped is min(gamma, room / max(speed, 1)). The built-in min and max are calls under GOOS=js.
func capped(gamma, room, speed float64) float64 {
	if speed < 1 {
		speed = 1
	}
	if gamma*speed > room {
		return room / speed
	}
	return gamma
}

func lorenz(rng *rand.Rand, gammas []float64) (total float64) {
	x, y, z := 1.0, 1.0, 1.0
	for _, gamma := range gammas {
		bx, by, bz := 10*(y-x), 28*x-y-x*z, x*y-8.0/3*z
		r2 := x*x + y*y + z*z
		h := capped(gamma, 2*(r2+1), bx*bx+by*by+bz*bz)
		root := math.Sqrt(h)
		total += gamma * r2
		x, y, z = x+h*bx+root*rng.NormFloat64(), y+h*by+root*rng.NormFloat64(), z+h*bz
	}
	return total
}

func threeDOF(rng *rand.Rand, gammas []float64) (total float64) {
	const k = 0.2
	var q1, q2, q3, p1, p2, p3 float64
	for _, gamma := range gammas {
		v2, v3 := -1.61*(0.375*q2+q3), -1.61*q2
		m12, m13, m22, m23, m33 := 0.3+k*v2, k*v3, 0.314+k*v2*(2+v2), 0.0375+k*v3*(1+v2), 0.1+k*v3*v3
		c11, c12, c13 := m22*m33-m23*m23, m13*m23-m12*m33, m12*m23-m13*m22
		c22, c23, c33 := 1.3*m33-m13*m13, m12*m13-1.3*m23, 1.3*m22-m12*m12
		inverse := 1 / (1.3*c11 + m12*c12 + m13*c13)
		u1, u2, u3 := (c11*p1+c12*p2+c13*p3)*inverse, (c12*p1+c22*p2+c23*p3)*inverse, (c13*p1+c23*p2+c33*p3)*inverse
		s := -1.61 * k * (u1 + u2 + v2*u2 + v3*u3)
		f1, f2, f3 := -1.3*q1-0.9965*u1, s*(0.375*u2+u3)-0.154*q2, s*u2-0.196*q3
		h := capped(gamma, 1, u1*u1+u2*u2+u3*u3+f1*f1+f2*f2+f3*f3)
		total += gamma * q1 * q1
		q1, q2, q3 = q1+h*u1, q2+h*u2, q3+h*u3
		p1, p2, p3 = p1+h*f1+0.5*math.Sqrt(h)*rng.NormFloat64(), p2+h*f2, p3+h*f3
	}
	return total
}

func pendulum(rng *rand.Rand, gammas []float64) (total float64) {
	var phi, omega float64
	for _, gamma := range gammas {
		sine, cosine := math.Sincos(phi)
		force := -0.5*omega - sine
		h := capped(gamma, 1, omega*omega+force*force)
		total += gamma * cosine
		phi, omega = phi+h*omega, omega+h*force+math.Sqrt(0.6*h)*rng.NormFloat64()
		if math.Abs(phi) > math.Pi {
			phi -= math.Copysign(2*math.Pi, phi)
		}
	}
	return total
}

func lorenz96(rng *rand.Rand, gammas []float64) (total float64) {
	const ring = 40
	var x [ring + 3]float64 // state i is x[i+2], between copies of its neighbours
	var b [ring]float64
	for i := range x {
		x[i] = 8
	}
	for _, gamma := range gammas {
		x[0], x[1], x[ring+2] = x[ring], x[ring+1], x[2]
		var level, size, speed float64
		for i := range b {
			b[i] = (x[i+3]-x[i])*x[i+1] - x[i+2] + 8
			level, size, speed = level+x[i+2], size+x[i+2]*x[i+2], speed+b[i]*b[i]
		}
		h := capped(gamma, 2*(size+1), speed)
		kick := 0.5 * math.Sqrt(h)
		total += gamma * level / ring
		for i := range b {
			x[i+2] += h*b[i] + kick*rng.NormFloat64()
		}
	}
	return total
}

func implicit(rng *rand.Rand, steps int, h float64) float64 {
	a, c, root := 1+10*h, 1+8*h/3, math.Sqrt(h)
	x, y, z := 1.0, 1.0, 1.0
	for range steps {
		x, y = x+root*rng.NormFloat64(), y+root*rng.NormFloat64()
		x0, y0, z0 := x, y, z
		for range 60 {
			f1, f2, f3 := x-h*10*(y-x)-x0, y-h*(28*x-y-x*z)-y0, z-h*(x*y-8.0/3*z)-z0
			if f1*f1+f2*f2+f3*f3 <= 1e-20 {
				break
			}
			l2, l3, hx := h/a*(z-28), -h/a*y, h*x
			j22, j32 := 1+h+10*h*l2, 10*h*l3-hx
			f2, f3 = f2-l2*f1, f3-l3*f1
			inverse := 1 / (j22*c - hx*j32)
			dy := (f2*c - hx*f3) * inverse
			x, y, z = x-(f1+10*h*dy)/a, y-dy, z-(j22*f3-j32*f2)*inverse
		}
	}
	return x*x + y*y + z*z
}

// run returns the sum of the chains' estimates, and of their squares.
func run(name string, chains, steps int, step float64, seed uint64) (sum, squares float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	estimate := func() float64 { return implicit(rng, steps, step) }
	if name != "implicit" {
		gammas, weights := make([]float64, steps), 0.0
		for n := range gammas {
			gammas[n] = step / math.Cbrt(float64(n+1))
			weights += gammas[n]
		}
		chain := map[string]func(*rand.Rand, []float64) float64{
			"lorenz": lorenz, "three-dof": threeDOF, "pendulum": pendulum, "lorenz-96": lorenz96,
		}[name]
		estimate = func() float64 { return chain(rng, gammas) / weights }
	}
	for range chains {
		value := estimate()
		sum, squares = sum+value, squares+value*value
	}
	return sum, squares
}

func main() {
	js.Global().Set("runInGo", js.FuncOf(func(_ js.Value, a []js.Value) any {
		sum, squares := run(a[0].String(), a[1].Int(), a[2].Int(), a[3].Float(), uint64(a[4].Int()))
		return []any{sum, squares}
	}))
	select {}
}
