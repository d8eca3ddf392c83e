//go:build js && wasm && !firstview

package main

import (
	"context"
	"encoding/json"
	"errors"
	"sync"

	"ergolab/engine"
)

// dropping is held for reading while a cloud's particles are stepped.
var dropping sync.RWMutex

// patient is the context of a solver, which halts while a cloud is made. A cloud is quick and someone is waiting to
// play with it, but it is many small tasks, and each would otherwise wait for a turn of the solver's.
type patient struct{ context.Context }

func (p patient) Err() error {
	dropping.Lock()
	defer dropping.Unlock()
	return p.Context.Err()
}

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
	return engine.ReferenceOn(patient{ctx}, e, question.Views)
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
		return engine.FlowOf(patient{ctx}, e)
	case r.method == "cloud":
		dropping.RLock()
		defer dropping.RUnlock()
		return engine.CloudOf(ctx, e, q.Axes, q.Particles, q.Horizon)
	}
	return engine.SpreadingOf(patient{ctx}, e, q.Axes, q.Horizon)
}
