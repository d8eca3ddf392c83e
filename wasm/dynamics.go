//go:build js && wasm && !firstview

package main

import (
	"context"
	"encoding/json"
	"errors"

	"ergolab/engine"
)

// readQuestion reads JSON that holds an experiment, and beside it the fields of rest.
func readQuestion(text string, rest any) (engine.Experiment, error) {
	var question struct{ Experiment json.RawMessage }
	if err := errors.Join(json.Unmarshal([]byte(text), &question), json.Unmarshal([]byte(text), rest)); err != nil {
		return engine.Experiment{}, err
	}
	return readExperiment(string(question.Experiment))
}

func fullReference(ctx context.Context, r request) (any, error) {
	var question struct{ Views [][]engine.Axis }
	e, err := readQuestion(r.text, &question)
	if err != nil {
		return nil, err
	}
	return engine.ReferenceOn(ctx, e, question.Views)
}

// picture answers for the plots of web/src/core/dynamics.ts.
func picture(ctx context.Context, r request) (any, error) {
	var q struct {
		Axes      []engine.Axis
		Particles int
		Horizon   float64
	}
	e, err := readQuestion(r.text, &q)
	switch {
	case err != nil:
		return nil, err
	case r.method == "portrait":
		return engine.PortraitOf(e, q.Axes)
	case r.method == "flow":
		return engine.FlowOf(ctx, e)
	case r.method == "cloud":
		return engine.CloudOf(ctx, e, q.Axes, q.Particles, q.Horizon)
	}
	return engine.SpreadingOf(ctx, e, q.Axes, q.Horizon)
}
