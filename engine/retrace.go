package engine

import (
	"context"
	"io"

	"ergolab/engine/internal/sim"
	"ergolab/internal/settings"
)

// Stretch is some rows of one chain's path.
type Stretch struct {
	Names  []string `json:"names"` // every state, in the order of the equations
	Step   Series   `json:"step"`
	Time   Series   `json:"time"`
	Values []Series `json:"values"` // by name
	// LostStep, in the last stretch of a chain that diverged or failed, is when it did.
	LostStep int64 `json:"lost_step,omitempty"`
}

// Retrace yields a whole path, stretch by stretch. No run keeps its paths: noise has no state, so a
// chain can be stepped again from its start, to the same bits and in flat memory.
type Retrace struct {
	machine *sim.Machine
	plan    *sim.Plan
	group   sim.Group
	names   []string
	// The rows still to come are at next, next + every, and so on up to last.
	next, every, last int64
}

const (
	// stretchNumbers keeps what the kernel returns for a stretch to a megabyte.
	stretchNumbers = 1 << 17
	// stretchWork, in operations, lets the rows of a much thinned path arrive about every second.
	stretchWork = 1 << 30
)

// Retrace follows a chain, counted from 0, through its first steps, with a row for the start and for
// each multiple of every. It needs no step to have been made, and leaves the run as it is.
func (l *Lab) Retrace(chain int, steps, every int64) (*Retrace, error) {
	m, plan := l.run.Machine, l.run.Plan
	var c settings.Complaints
	if chain < 0 || chain >= plan.Chains {
		c.Add("chain", "Chains are numbered from 0.", "A run of %d chains has no chain %d.", plan.Chains, chain)
	}
	if steps < 0 {
		c.Add("steps", "Give 0 or more.", "A path cannot have %d steps.", steps)
	}
	if every < 1 || every > settings.MaxSteps {
		c.Add("every", "Give 1 for every step, or more to thin the rows.", "A path cannot have a row every %d steps.", every)
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	r := &Retrace{machine: m, plan: plan, group: *m.NewGroup(sim.ForRun, chain, plan.Starts(chain, chain+1)), every: every, last: min(steps, plan.Steps)}
	for _, s := range l.plan.Model.States {
		r.names = append(r.names, s.Name)
	}
	return r, nil
}

// Next returns the next stretch, or io.EOF after the last. A lost chain has no rows after its loss.
// After any other error, Next can be called again.
func (r *Retrace) Next(ctx context.Context) (Stretch, error) {
	if r.next > r.last {
		return Stretch{}, io.EOF
	}
	m, group := r.machine, r.group // a copy, which an error leaves behind
	rows := max(min(stretchNumbers/int64(len(group.Records.Values)), stretchWork/int64(m.Cost)/r.every), 1)
	stops := make([]int64, min(rows, (r.last-r.next)/r.every+1))
	for i := range stops {
		stops[i] = r.next + int64(i)*r.every
	}
	if r.next == 0 {
		if err := m.Observe(ctx, &group, r.plan.Knobs); err != nil {
			return Stretch{}, err
		}
	}
	visited, err := m.Visit(ctx, &group, r.plan.Knobs, stops)
	if err != nil {
		return Stretch{}, err
	}
	r.group, r.next = group, stops[len(stops)-1]+r.every

	s := Stretch{Names: r.names, LostStep: int64(*group.Records.At(0, m.Layout.LostStep))}
	if s.LostStep > 0 {
		r.next = r.last + 1
		for len(stops) > 0 && stops[len(stops)-1] > s.LostStep {
			stops = stops[:len(stops)-1]
		}
	}
	column := func(variable int) Series {
		values := make(Series, len(stops))
		for i := range values {
			values[i] = Number(*visited[i].At(0, variable))
		}
		return values
	}
	s.Step, s.Time = make(Series, len(stops)), column(m.Layout.Time)
	for i, step := range stops {
		s.Step[i] = Number(step)
	}
	for state := range r.names {
		s.Values = append(s.Values, column(state))
	}
	return s, nil
}
