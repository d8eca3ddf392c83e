//go:build js && wasm

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/number"
	"ergolab/internal/xppaut"
	"ergolab/models"
)

// dispatch runs one method. web/src/core/client.ts and session.ts are its other side.
func (s *server) dispatch(ctx context.Context, r request) (any, error) {
	switch r.method {
	case "catalogue":
		return models.All(), nil
	case "schemes":
		return engine.Schemes(), nil
	case "parseNumber":
		return parseNumber(r.text)
	case "sweepValues":
		return sweepValues(r.text)
	case "decodeLink":
		return link.Decode(r.text)
	case "decodeFile":
		return link.DecodeFile(r.bytes)
	case "isXppaut":
		return xppaut.Is("", r.text), nil
	case "encodeLink", "encodeFile":
		return encodeDocument(r)
	case "describe", "open":
		return s.withExperiment(ctx, r)
	}
	if analyse, ok := analyses[r.method]; ok {
		return analyse(ctx, r)
	}
	if r.session == 0 {
		return nil, fmt.Errorf("this module has no method %q", r.method)
	}
	lab, ok := s.sessions[r.session]
	if !ok {
		return nil, errors.New("this lab is closed")
	}
	if r.method == "close" {
		delete(s.sessions, r.session)
	}
	return withLab(ctx, lab, r)
}

func (s *server) withExperiment(ctx context.Context, r request) (any, error) {
	e, err := readExperiment(r.text)
	switch {
	case err != nil:
		return nil, err
	case r.method == "describe":
		return engine.Describe(e)
	}
	lab, err := engine.Open(ctx, e)
	if err != nil {
		return nil, err
	}
	s.lastSession++
	s.sessions[s.lastSession] = lab
	return s.lastSession, nil
}

func withLab(ctx context.Context, lab *engine.Lab, r request) (any, error) {
	switch r.method {
	case "step":
		var count int64
		if err := json.Unmarshal([]byte(r.text), &count); err != nil {
			return nil, badSetting("count", r.text+" is not a number of steps.", "Give a whole number.")
		}
		return lab.Step(ctx, count)
	case "run":
		var progress func(engine.Snapshot)
		if r.text == "true" {
			progress = func(now engine.Snapshot) { r.progress(now) }
		}
		return lab.Run(ctx, progress)
	case "snapshot":
		return lab.Snapshot(), nil
	case "plots":
		return lab.Plots(), nil
	case "reference":
		return lab.ExactReference(), nil
	case "autocorrelation":
		return lab.Autocorrelation(ctx)
	case "retrace":
		return retrace(ctx, lab, r.text)
	case "setAxes":
		var names []string
		if err := json.Unmarshal([]byte(r.text), &names); err != nil {
			return nil, err
		}
		return true, lab.SetAxes(names)
	case "close":
		lab.Close()
		return true, nil
	}
	return nil, fmt.Errorf("the core has no method %q", r.method)
}

func encodeDocument(r request) (string, error) {
	var d link.Document
	if err := json.Unmarshal([]byte(r.text), &d); err != nil {
		return "", err
	}
	if r.method == "encodeLink" {
		return link.Encode(d)
	}
	file, err := link.EncodeFile(d)
	return string(file), err
}

func parseNumber(text string) (float64, error) {
	v, err := number.Parse(text)
	var bad *number.Error
	if errors.As(err, &bad) {
		return 0, badSetting("", bad.Message, bad.Remedy)
	}
	return v, err
}
