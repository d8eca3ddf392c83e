package auto2

import (
	"cmp"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
)

// An edge is a value of a state at which its own noise vanishes.

// maxEdgeStates bounds the states that are searched, since each takes an evaluation of them all.
const maxEdgeStates = 128

// softWalls says which states have walls only at edges, where the drift points inwards. The solution
// needs no push there, and folding a step back would give it one.
func (s *study) softWalls() []bool {
	soft := make([]bool, len(s.Model.States))
	at := &expr.Point{Params: s.Model.Values(), Vars: slices.Clone(s.Chains.Origin)}
	for i := range s.Model.States {
		state := &s.Model.States[i]
		if soft[i] = (state.Low != nil || state.High != nil) && len(state.Noise) > 0 && !s.changedByEvents(i); !soft[i] {
			continue
		}
		low, high := state.Walls(at)
		tape := expr.NewTape(state.Drift, s.Model.Covariance(i, i))
		for inward, wall := range map[float64]float64{1: low, -1: high} {
			at.Vars[i] = wall
			v := tape.Eval(at)
			soft[i] = soft[i] && (!numeric.Finite(wall) || v[0]*inward >= 0 && v[1] == 0)
		}
		at.Vars[i] = s.Chains.Origin[i]
	}
	return soft
}

// edges returns the values at which each state's noise may vanish.
func (s *study) edges() (edges []edge) {
	for i, state := range s.Model.States[:min(len(s.Model.States), maxEdgeStates)] {
		variance := s.Model.Covariance(i, i)
		if !slices.Contains(expr.Vars(variance), i) {
			continue
		}
		e := edge{study: s, state: i, tape: expr.NewTape(state.Drift, variance)}
		for _, at := range e.places() {
			if e.at, e.side = at, math.Copysign(1, s.Chains.Origin[i]-at); s.Chains.Origin[i] != at {
				edges = append(edges, e)
			}
		}
	}
	return edges
}

// wallEdges puts soft walls at the edges that the solution never passes, where the user has kept
// the noise defined. A step can pass one, and the drift out there may lead anywhere.
func (s *study) wallEdges() {
	origin := s.Chains.Origin
	for _, e := range s.edges() {
		state, size := &s.Model.States[e.state], math.Abs(origin[e.state]-e.at)
		drift, variance := e.coefficients(origin, 0)
		_, near := e.coefficients(origin, 1e-6*size)
		_, nearer := e.coefficients(origin, 1e-6*size/16)
		_, beyond := e.coefficients(origin, -1e-6*size)
		// If other states could turn the drift outwards, the model's own equations must hold beyond the edge.
		own := !s.changedByEvents(e.state) && !slices.ContainsFunc(expr.Vars(state.Drift), func(j int) bool { return j != e.state })
		walled := (state.Low != nil || state.High != nil) && !s.options.Truncated[e.state]
		if !(drift >= 0 && variance <= 1e-6*near && nearer >= near/64 && beyond >= 0) || !own || walled {
			continue
		}
		if s.options.Truncated[e.state] = true; e.side > 0 {
			state.Low = cmp.Or(state.Low, s.Model.Graph.Const(e.at))
		} else {
			state.High = cmp.Or(state.High, s.Model.Graph.Const(e.at))
		}
	}
}

func (s *study) changedByEvents(state int) bool {
	return slices.ContainsFunc(s.Model.Events, func(e model.Event) bool {
		return slices.ContainsFunc(e.Changes, func(c model.Change) bool { return c.State == state })
	})
}

// examineEdges looks for states that are absorbed, and for observables that turn on what happens
// closer to an edge than the steps can tell.
func (s *study) examineEdges() {
	points := s.samples(256)
	for _, e := range s.edges() {
		e.examine(points)
	}
}

type edge struct {
	*study
	state    int
	at, side float64 // side is +1 if the state lives above the edge
	tape     *expr.Tape
}

// places returns zero, and the zeros of the roots in the state's noise that depend on it alone.
func (e edge) places() []float64 {
	places := []float64{0}
	expr.Walk([]*expr.Node{e.Model.Covariance(e.state, e.state)}, (*expr.Node).Uniform, func(n *expr.Node) {
		if n.Op != expr.Sqrt || !slices.Equal(expr.Vars(n), []int{e.state}) {
			return
		}
		for _, factor := range factorsUnder(n.A) {
			x := e.Chains.Origin
			way := e.newProbe(scheme.Feature{Argument: factor}).approach(x, 0)
			end := way[len(way)-1][e.state]
			if at := numeric.Rounded(end, 10); math.Abs(end) > 1e-9*math.Abs(x[e.state]) && len(way) > 32 && !slices.Contains(places, at) {
				places = append(places, at)
			}
		}
	})
	return places
}

// coefficients returns the drift away from the edge, and the variance, at a distance from it.
func (e edge) coefficients(x []float64, distance float64) (drift, variance float64) {
	v := e.tape.Eval(e.pilot.Place(e.moved(x, distance)))
	return v[0] * e.side, v[1]
}

func (e edge) moved(x []float64, distance float64) []float64 {
	x = slices.Clone(x)
	x[e.state] = e.at + float64(e.side*distance)
	return x
}

func (e edge) examine(points [][]float64) {
	const close = 1e-6
	size := math.Abs(e.Chains.Origin[e.state] - e.at)
	absorbs, reached, attracts := true, true, true
	for _, x := range append([][]float64{e.Chains.Origin}, points[:min(len(points), 8)]...) {
		drift, variance := e.coefficients(x, 0)
		nearDrift, nearVariance := e.coefficients(x, close*size)
		if !(variance <= close*nearVariance) {
			return
		}
		_, nearer := e.coefficients(x, close*size/16)
		absorbs = absorbs && math.Abs(drift) <= 1e-3*math.Abs(nearDrift)
		// A variance of the order of the distance carries the state to the edge. One of the order of
		// its square does not, but the logarithm of the distance may then drift down for ever.
		reached = reached && nearer >= nearVariance/64
		attracts = attracts && nearDrift < 0.499*nearVariance/(close*size)
	}
	name := e.Model.States[e.state].Name
	switch {
	case absorbs && reached:
		e.Findings.Traps = append(e.Findings.Traps, pilot.Trap{State: e.state, At: e.at, Side: e.side})
	case absorbs && attracts:
		w := result.Warn("absorbed", "%s tends to %g on almost every path, and is absorbed there: close to it, the noise wins over any growth. "+
			"Its only stationary law is the point mass at %[2]g. Averages over a run reflect the excursions on the way, which can be huge.", name, e.at)
		for k, f := range e.Observables[:e.Declared] {
			if slices.Equal(expr.Vars(f.Value), []int{e.state}) {
				e.Doubt(k, w)
			}
		}
	case !absorbs && e.last.Alive:
		e.doubtUnresolved(points)
	}
}

// doubtUnresolved doubts an observable that bends within the layer in which steps overshoot the
// edge. The law may pile up there as any power, and shorter steps then hardly mend the bias.
func (e edge) doubtUnresolved(points [][]float64) {
	const matters = 0.01 // of the mean
	var beyond [][]float64
	layer := 0.0
	for _, x := range points {
		if over := e.side * (e.at - x[e.state]); over >= 0 {
			beyond, layer = append(beyond, x), max(layer, over)
		}
	}
	for k := 0; len(beyond) > 0 && k < e.Declared; k++ {
		tape := expr.NewTape(e.Observables[k].Value)
		f := func(distance float64) float64 { return tape.Eval(e.pilot.Place(e.moved(beyond[0], distance)))[0] }
		bend := math.Abs(f(0)-float64(2*f(layer/2))+f(layer)) * float64(len(beyond)) / float64(len(points))
		if m := momentsOf(e.last, variable(e.pilot.Layout.Values+k)); bend > matters*max(math.Abs(m.mean), math.Sqrt(m.variance)) {
			name := e.Model.States[e.state].Name
			e.Doubt(k, result.Warn("unresolved-edge", "%s depends on how %s is spread within about %.1g of %g, where its noise vanishes. "+
				"The steps cannot resolve that. Ask for something that is smooth there, or step the logarithm of %[2]s.", e.Observables[k].Name, name, layer, e.at))
		}
	}
}
