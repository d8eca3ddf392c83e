package diagnose

import (
	"context"
	"fmt"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// Passed explains a chain that was lost at a step while a group passed some marks. before is the group as it was.
func Passed(ctx context.Context, m *sim.Machine, knobs scheme.Knobs, before *sim.Group, marks []int64, chain int, step int64) (*Cause, error) {
	pair := sim.Group{Records: kernel.NewRecords(m.Layout.Saved, 1), Keys: slices.Repeat(before.Keys[chain:chain+1], 2), Chains: 1, Step: before.Step}
	for v := range m.Layout.Saved {
		*pair.Records.At(0, v), *pair.Records.At(1, v) = *before.Records.At(chain, v), *before.Records.At(chain, v)
	}
	passed, _ := slices.BinarySearch(marks, step)
	if _, err := m.Pass(ctx, &pair, knobs, marks[:passed]); err != nil {
		return nil, err
	}
	past, err := m.Visit(ctx, &pair, knobs, []int64{step - 1})
	if err != nil {
		return nil, err
	}
	rp := &replay{Machine: m, plan: &sim.Plan{Knobs: knobs}, chain: chain, step: step, key: pair.Keys[0], past: past}
	fault, after := rp.lastStep()
	cause, found := rp.eventFault(after)
	if !found && size(m.State(rp.last(), 0)) < exploded {
		if cause, found = rp.brokenGuard(0); !found {
			cause, found = rp.undefined(fault)
		}
	}
	if !found {
		cause = Cause{Code: "diverged", Diverged: true, Message: fmt.Sprintf("A path went to infinity %s.", rp.where(nil))}
	}
	return &cause, nil
}

// exploded is a size beyond which whatever fails first is only a symptom.
const exploded = 1e40
