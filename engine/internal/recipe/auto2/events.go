package auto2

import (
	"context"
	"strings"

	"ergolab/engine/internal/recipe/events"
	"ergolab/engine/internal/scheme"
)

// A model with events has the same features, edges and phases as any other. Its steps and its scouts are package events'.

// settleEvents stands for settle.
func (s *study) settleEvents(ctx context.Context) error {
	s.options = events.Options(s.Setup)
	s.options.Sketched, s.options.Truncated = s.sketched(), s.softWalls()
	s.spreadPhases()
	if err := s.start(ctx); err != nil {
		return err
	}
	var err error
	if s.smallThresholds, err = s.SmallTargets(events.Thresholds(s.Model), s.firstScales); len(s.smallThresholds) > 0 && s.options.Method != scheme.Exact {
		s.explain("Steps shrink near a threshold that has a far side.")
		s.options.Features = s.smallThresholds
		return s.start(ctx)
	}
	return err
}

// concludeEvents stands for the stages from explore to conclude.
func (s *study) concludeEvents(ctx context.Context) (err error) {
	s.Machine, s.Findings.Poles, s.Findings.Traps = s.pilot.Machine, s.pilot.Poles, s.tuner.Traps
	if s.last, err = s.tuner.Explore(ctx, s.Plan, s.last); err != nil {
		return err
	}
	s.setBudget()
	s.tuner.Conclude(s.Plan, s.last, s.sharp)
	s.setUnits()
	s.OverridePilot()
	s.Method.Reason = strings.Join(append([]string{s.Method.Reason}, s.reasons...), " ")
	return nil
}
