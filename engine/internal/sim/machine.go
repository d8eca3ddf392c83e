// Package sim moves groups of chains through a scheme's program, on several workers.
// It decides where a run pauses to be recorded, and keeps its histograms and its trace.
// What the sums mean is the business of package estimate.
package sim

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/scheme"
)

// Purpose separates the noise of the run from that of the runs around it.
type Purpose uint8

// The purposes. A pilot takes one for each of its rounds, from ForPilot up.
const (
	ForRun Purpose = iota
	ForAutocorrelation
	ForReferee
	ForPilot
	// These are beyond any number of rounds.
	ForQuestion Purpose = 254
	ForCloseUp  Purpose = 255
)

// Machine is a program ready to run.
type Machine struct {
	*scheme.Built
	Seed    uint64
	Workers int
	// Cost estimates the operations in one step of one chain.
	Cost int

	runner kernel.Runner
}

// NewMachine compiles a program.
func NewMachine(built *scheme.Built, seed uint64, workers int) *Machine {
	return &Machine{built, seed, workers, built.Program.Cost(), kernel.NewRunner(built.Program)}
}

// Load has the host compile the kernel now, so that the first steps are not charged for it.
func (m *Machine) Load(ctx context.Context) error {
	return m.Observe(ctx, m.NewGroup(ForPilot, 0, []Start{{}}), scheme.Knobs{})
}

// Group is some chains at the same step.
type Group struct {
	Records kernel.Records
	Keys    []noise.Key
	Chains  int
	Step    int64

	// buffers, if there are any, hold each worker's result until the next task, and joined holds
	// their records put together. Fresh memory costs a large ensemble more than its steps do.
	buffers []kernel.Buffer
	joined  []float64
}

// Start is how a chain begins.
type Start struct {
	State       []float64
	Level, Time float64
}

// NewGroup starts the chains numbered from first.
func (m *Machine) NewGroup(purpose Purpose, first int, starts []Start) *Group {
	l := m.Layout
	g := &Group{Records: kernel.NewRecords(l.Saved, len(starts)), Chains: len(starts)}
	g.Keys = make([]noise.Key, 2*g.Records.Pairs())
	for lane := range g.Keys {
		chain := min(lane, len(starts)-1)
		g.Keys[lane] = noise.NewKey(m.Seed, uint8(purpose), first+chain)
		for i, x := range starts[chain].State {
			*g.Records.At(lane, i) = x
		}
		*g.Records.At(lane, l.Level), *g.Records.At(lane, l.Time) = starts[chain].Level, starts[chain].Time
		*g.Records.At(lane, l.RootLevel) = math.Sqrt(starts[chain].Level)
		if lane != chain { // padding shadows its neighbour, and counts for nothing
			*g.Records.At(lane, l.LostStep) = -1
		}
	}
	return g
}

// State returns a copy of a chain's state.
func (m *Machine) State(r kernel.Records, chain int) []float64 {
	x := make([]float64, m.Layout.States)
	for i := range x {
		x[i] = *r.At(chain, i)
	}
	return x
}

// NameOf names a state, or the variable that holds an observable.
func (m *Machine) NameOf(variable int) string {
	if variable < m.Layout.States {
		return m.Model.States[variable].Name
	}
	return m.Options.Names[variable-m.Layout.Values]
}

// Lost reports whether a chain is lost.
func (m *Machine) Lost(r kernel.Records, chain int) bool { return *r.At(chain, m.Layout.LostStep) != 0 }

// Observe brings a new group's observables up to date, without a step.
func (m *Machine) Observe(ctx context.Context, g *Group, knobs scheme.Knobs) error {
	result, err := m.run(ctx, g, kernel.Task{Params: m.Params(knobs), Legs: []kernel.Leg{{From: g.Step}}})
	if err == nil {
		g.Records = result.Final
	}
	return err
}

// Visit moves a group through the given steps, which must increase, and returns its records
// at each. The first may be the step that it is at.
func (m *Machine) Visit(ctx context.Context, g *Group, knobs scheme.Knobs, stops []int64) ([]kernel.Records, error) {
	return m.visit(ctx, g, knobs, stops, kernel.Task{})
}

// Pass is Visit for marks, which come after the group's step: it returns the variables from
// Layout.Time up, and resets the sums at each.
func (m *Machine) Pass(ctx context.Context, g *Group, knobs scheme.Knobs, marks []int64) ([]kernel.Records, error) {
	return m.visit(ctx, g, knobs, marks, kernel.Task{KeepFrom: m.Layout.Time, Reset: true})
}

func (m *Machine) visit(ctx context.Context, g *Group, knobs scheme.Knobs, stops []int64, task kernel.Task) ([]kernel.Records, error) {
	var visited []kernel.Records
	if len(stops) > 0 && stops[0] == g.Step {
		visited, stops = append(visited, g.Records), stops[1:]
	}
	for task.Params = m.Params(knobs); len(stops) > 0; {
		end := min(g.Step+m.reach(g), stops[min(len(stops)-1, taskRecords/len(g.Records.Values))])
		reached, _ := slices.BinarySearch(stops, end+1)
		task.Legs, task.Marks = []kernel.Leg{{From: g.Step, Count: int(end - g.Step)}}, stops[:reached]
		result, err := m.run(ctx, g, task)
		if err != nil {
			return nil, err
		}
		g.Records, g.Step = result.Final, end
		visited, stops = append(visited, result.Kept...), stops[reached:]
	}
	return visited, nil
}

// Sample moves a group by count strides, and returns its records after each.
func (m *Machine) Sample(ctx context.Context, g *Group, knobs scheme.Knobs, stride int64, count int) ([]kernel.Records, error) {
	stops := make([]int64, count)
	for i := range stops {
		stops[i] = g.Step + int64(i+1)*stride
	}
	return m.Visit(ctx, g, knobs, stops)
}
