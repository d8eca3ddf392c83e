package fokker

import (
	"math"

	"ergolab/engine/internal/markov"
)

// Gauss's rule of three points, on [−½, ½].
var (
	gaussPoints  = [3]float64{-0.3872983346207417, 0, 0.3872983346207417}
	gaussWeights = [3]float64{5.0 / 18, 8.0 / 18, 5.0 / 18}
)

// upwinding holds, by the size of a stencil, what turns its central value into the upwind one of an order less.
var upwinding = [5][4]float64{2: {1.0 / 2, -1.0 / 2}, 4: {-1.0 / 16, 3.0 / 16, -3.0 / 16, 1.0 / 16}}

// halfUpwind is the Péclet number at which half of the upwinding is used. Below 2 none is needed.
const halfUpwind = 5

// finiteVolumes returns the scheme of high order, for two states. The unknowns are the densities at the cells'
// middles. The flux through each face is integrated with p = exp(ψ) · r, where ψ and r are polynomials through
// 4 × 5 cells. The guide ψ may be any smooth function: the nearer it is to log p, the less r has to follow.
func (e *equation) finiteVolumes(g *grid, guide []float64) markov.Chain {
	chain := make(markov.Chain, g.size())
	for i := range chain {
		chain[i] = make([]markov.Jump, 0, 24)
	}
	for from := range chain {
		for normal := range 2 {
			u := g.middle(from)
			if int(u[normal]) == g[normal].cells-1 && !g[normal].angle {
				continue
			}
			u[normal] += 0.5
			f := e.face(g, guide, u, normal)
			to := g.index(int(u[0]+0.5), int(u[1]+0.5))
			for j := range f.stencils[1].count {
				for i := range f.stencils[0].count {
					cell := f.stencils[0].cells[i] + f.stencils[1].cells[j]*g[0].cells
					rate := f.weights[j][i] * math.Exp(f.level-guide[cell])
					chain.Add(cell, to, rate)
					chain.Add(cell, from, -rate)
				}
			}
		}
	}
	return chain
}

// flux is what passes through a face: exp(level) · Σ weight · r, over the cells of the stencils.
type flux struct {
	stencils [2]stencil
	weights  [5][5]float64
	level    float64
}

func (e *equation) face(g *grid, guide []float64, middle vector, normal int) (f flux) {
	tangent := 1 - normal
	f.stencils[normal], f.stencils[tangent] = g[normal].stencil(middle[normal], 4), g[tangent].stencil(middle[tangent], 5)
	f.level, _ = g.interpolate(guide, &f.stencils)
	moveTo := func(offset float64) (c coefficients, scale float64, slope vector) {
		u := middle
		u[tangent] += offset
		f.stencils[tangent] = g[tangent].stencil(middle[tangent]+offset*(1-1e-12), 5)
		psi, slope := g.interpolate(guide, &f.stencils)
		return e.onGrid(g, u), math.Exp(psi - f.level), slope
	}
	for q, offset := range gaussPoints {
		c, scale, slope := moveTo(offset)
		d := c.diffusion[normal]
		velocity := c.velocity[normal] - d[0]*slope[0] - d[1]*slope[1]
		damping := math.Abs(velocity) * upwindShare(velocity, c.diffusion, normal)
		across, along := f.stencils[normal], f.stencils[tangent]
		if index := int(middle[normal]); !g[normal].angle && across.count == 4 && across.cells[1] != index {
			damping = 0 // the stencil has moved away from a wall, and has no upwind side
		}
		var ofValue, ofSlope [5]float64
		for i := range across.count {
			ofValue[i] = velocity*across.value[i] + damping*upwinding[across.count][i] - d[normal]*across.slope[i]
			ofSlope[i] = -d[tangent] * across.value[i]
		}
		f.add(normal, scale*gaussWeights[q], &ofValue, &along.value)
		f.add(normal, scale*gaussWeights[q], &ofSlope, &along.slope)
	}
	// A run reflects at right angles to a wall. With correlated noise, that makes a current D_nt p along the wall itself.
	for side, outwards := range []float64{-1, 1} {
		if a := &g[tangent]; !a.angle && a.walled(side) && int(middle[tangent]) == side*(a.cells-1) {
			c, scale, _ := moveTo(outwards / 2)
			f.add(normal, scale*outwards*c.diffusion[0][1], &f.stencils[normal].value, &f.stencils[tangent].value)
		}
	}
	return f
}

func (f *flux) add(normal int, scale float64, across, along *[5]float64) {
	if normal == 1 {
		across, along = along, across
	}
	for j, b := range along {
		for i, a := range across {
			f.weights[j][i] += scale * a * b
		}
	}
}

// upwindShare goes from 0 to 1 as the drift comes to outweigh the noise that a state does not share with the other.
func upwindShare(velocity float64, d [2]vector, k int) float64 {
	own := d[k][k]
	if d[0][1] != 0 {
		own -= d[0][1] * d[0][1] / d[1-k][1-k]
	}
	if velocity == 0 {
		return 0
	}
	ratio := halfUpwind * own / velocity
	return 1 / (1 + ratio*ratio)
}

// averaging returns the S for which p + pS are the cells' masses, when p are the densities at their middles.
// The monotone scheme needs none.
func (e *equation) averaging(g *grid) markov.Chain {
	chain := make(markov.Chain, g.size())
	for from := range chain {
		if u := g.middle(from); len(e.states) == 2 {
			for _, step := range neighbours {
				chain.Add(from, g.index(int(u[0])+step[0], int(u[1])+step[1]), 1.0/24)
			}
		}
	}
	return chain
}

var neighbours = [4][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}
