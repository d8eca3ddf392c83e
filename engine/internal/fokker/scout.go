package fokker

import (
	"math"
	"math/rand/v2"
)

// scout returns a path, or nil if it runs away. Its steps are linearly implicit, so that neither stiffness nor
// weak damping limits them, and they grow until the equation is no longer nearly linear across one.
func (e *equation) scout(y vector, steps int, random *rand.Rand) []vector {
	path := make([]vector, 0, steps)
	c, h := e.inCharts(y), math.Inf(1)
	stride := vector{e.charts[0].size / 1000, e.charts[1].size / 1000} // the typical size of a step
	centre, spread := y, vector{}                                      // of the last hundred steps or so
	for len(path) < steps {
		j := e.jacobian(y, c)
		slowest, _, growth := rates(j, len(e.states))
		h = min(1.3*h, 0.7/slowest, 0.5/growth)
		for k := range e.states {
			reach := (math.Abs(y[k]) + e.charts[k].size) / 2
			if h = min(h, reach*reach/c.diffusion[k][k]); len(path) == 0 {
				h = min(h, reach/math.Abs(c.drift[k]))
			}
		}
		kick := correlated(c.diffusion, random)
		for tries := 0; ; tries, h = tries+1, h/2 {
			if tries == 60 {
				return nil
			}
			step := implicitStep(j, h, vector{h*c.drift[0] + math.Sqrt(h)*kick[0], h*c.drift[1] + math.Sqrt(h)*kick[1]})
			next := vector{e.charts[0].confine(y[0] + step[0]), e.charts[1].confine(y[1] + step[1])}
			there, linear := e.inCharts(next), true
			for k := range e.states {
				defect := there.drift[k] - c.drift[k] - j[k][0]*step[0] - j[k][1]*step[1]
				length := math.Abs(step[k]) + stride[k]
				linear = linear && h*math.Abs(defect) <= (0.05*length+0.03*spread[k])*(1+h*math.Abs(j[k][k])) &&
					h*math.Abs(there.diffusion[k][k]-c.diffusion[k][k]) <= 0.1*length*length
			}
			if linear {
				for k := range e.states {
					stride[k] += (math.Abs(step[k]) - stride[k]) / 5
					centre[k] += (next[k] - centre[k]) / 100
					spread[k] += (math.Abs(next[k]-centre[k]) - spread[k]) / 100
				}
				if y, c = (vector{e.charts[0].near.Clamp(next[0]), e.charts[1].near.Clamp(next[1])}), there; y != next {
					c = e.inCharts(y)
				}
				path = append(path, y)
				break
			}
		}
	}
	return path
}

// implicitStep solves (1 − θhJ) step = push.
func implicitStep(j [2]vector, h float64, push vector) vector {
	trace, determinant := j[0][0]+j[1][1], j[0][0]*j[1][1]-j[0][1]*j[1][0]
	implicit := h / 2 // the midpoint rule, which has the right variance for a linear equation
	if _, fastest, _ := rates(j, 2); trace*trace >= 4*determinant {
		implicit = h * (1 - 1/(2+h*fastest)) // but which would leave a stiff mode ringing
	}
	scale := 1 - implicit*trace + implicit*implicit*determinant
	return vector{
		(push[0] + implicit*(j[0][1]*push[1]-j[1][1]*push[0])) / scale,
		(push[1] + implicit*(j[1][0]*push[0]-j[0][0]*push[1])) / scale,
	}
}

func (e *equation) jacobian(y vector, c coefficients) (j [2]vector) {
	for k := range e.states {
		near, gap := y, 1e-7*(math.Abs(y[k])+e.charts[k].size)
		near[k] += gap
		drift := e.inCharts(near).drift
		j[0][k], j[1][k] = (drift[0]-c.drift[0])/gap, (drift[1]-c.drift[1])/gap
	}
	return j
}

// rates returns the least and the greatest modulus of a Jacobian's eigenvalues, and the greatest real part above 0.
func rates(j [2]vector, states int) (slowest, fastest, growth float64) {
	trace, determinant := j[0][0]+j[1][1], j[0][0]*j[1][1]-j[0][1]*j[1][0]
	discriminant := trace*trace/4 - determinant
	switch root := math.Sqrt(math.Abs(discriminant)); {
	case states == 1:
		return math.Abs(trace), math.Abs(trace), max(trace, 0)
	case discriminant < 0:
		return math.Sqrt(determinant), math.Sqrt(determinant), max(trace/2, 0)
	default:
		return math.Abs(math.Abs(trace/2) - root), math.Abs(trace/2) + root, max(trace/2+root, 0)
	}
}

// correlated draws a Gaussian vector of covariance 2D.
func correlated(d [2]vector, random *rand.Rand) vector {
	first, shared := math.Sqrt(2*d[0][0]), 0.0
	if first > 0 {
		shared = 2 * d[0][1] / first
	}
	z := random.NormFloat64()
	return vector{first * z, shared*z + math.Sqrt(max(2*d[1][1]-shared*shared, 0))*random.NormFloat64()}
}
