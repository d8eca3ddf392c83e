package fokker

import (
	"math"

	"ergolab/engine/internal/markov"
)

// monotone returns a true Markov chain on the cells, with the rates of Scharfetter and Gummel. It is of second
// order where the noise outweighs the drift across a cell, and of first order elsewhere. Under detailed
// balance its stationary law is right however deep the wells.
func (e *equation) monotone(g *grid) markov.Chain {
	if len(e.states) == 1 {
		return e.monotoneOnLine(g)
	}
	chain := make(markov.Chain, g.size())
	for from := range chain {
		u := g.middle(from)
		c := e.onGrid(g, u)
		d := c.diffusion
		// A little more noise makes D invertible, and keeps the jumps that it needs short.
		for k := range d {
			d[k][k] += 0.02*math.Abs(d[0][1]) + 1e-3*math.Abs(c.drift[k]) + 1e-9*d[1-k][1-k]
		}
		determinant := d[0][0]*d[1][1] - d[0][1]*d[1][0]
		jumps, weights := selling(d)
		for k, jump := range jumps {
			for _, sign := range []float64{-1, 1} {
				if weights[k] == 0 {
					continue
				}
				dx, dy := sign*jump[0], sign*jump[1]
				b := e.onGrid(g, g.inside(vector{u[0] + dx/2, u[1] + dy/2})).drift
				peclet := (dx*(d[1][1]*b[0]-d[0][1]*b[1]) + dy*(d[0][0]*b[1]-d[0][1]*b[0])) / determinant
				chain.Add(from, g.index(int(u[0]+dx), int(u[1]+dy)), weights[k]*bernoulli(-peclet))
			}
		}
	}
	return chain
}

// monotoneOnLine integrates b/D between neighbours, so that p·D is exactly exp ∫ b/D on the cells.
func (e *equation) monotoneOnLine(g *grid) markov.Chain {
	chain := make(markov.Chain, g.size())
	for i := range chain {
		if i == len(chain)-1 && !g[0].angle {
			break
		}
		peclet := 0.0
		for q, offset := range gaussPoints {
			c := e.onGrid(g, g.inside(vector{float64(i) + 0.5 + offset}))
			peclet += gaussWeights[q] * c.drift[0] / c.diffusion[0][0]
		}
		next := g[0].cell(i + 1)
		chain.Add(i, next, e.onGrid(g, g.middle(i)).diffusion[0][0]*bernoulli(-peclet))
		chain.Add(next, i, e.onGrid(g, g.middle(next)).diffusion[0][0]*bernoulli(peclet))
	}
	return chain
}

// inside returns the point of the grid that u stands for.
func (g *grid) inside(u vector) vector {
	for k, a := range g {
		if cells := float64(a.cells); a.angle {
			u[k] -= cells * math.Floor((u[k]+0.5)/cells)
		} else {
			u[k] = min(max(u[k], -0.5), cells-0.5)
		}
	}
	return u
}

func bernoulli(z float64) float64 {
	if z == 0 {
		return 1
	}
	return z / math.Expm1(z)
}

// selling writes a positive definite D as Σ w e eᵀ, over three whole vectors e and with no w below 0, by
// Selling's reduction. See Fehrenbach and Mirebeau, "Sparse non-negative stencils for anisotropic diffusion".
func selling(d [2]vector) (jumps [3]vector, weights [3]float64) {
	product := func(a, b vector) float64 {
		return a[0]*(d[0][0]*b[0]+d[0][1]*b[1]) + a[1]*(d[1][0]*b[0]+d[1][1]*b[1])
	}
	base := [3]vector{{1, 0}, {0, 1}, {-1, -1}}
	for range 64 { // far more rounds than a D with the added noise needs
		a, b := base[0], base[1]
		if product(a, b) > 0 {
			base = [3]vector{{-a[0], -a[1]}, b, {a[0] - b[0], a[1] - b[1]}}
		}
		base = [3]vector{base[1], base[2], base[0]}
	}
	for k, v := range base {
		jumps[k], weights[k] = vector{-v[1], v[0]}, max(-product(base[(k+1)%3], base[(k+2)%3]), 0)
	}
	return jumps, weights
}
