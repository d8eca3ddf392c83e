//go:build js && wasm

package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"

	"ergolab/engine"
)

// retraces holds the paths that are being read, by the name that each reader chose.
var retraces = map[string]*engine.Retrace{}

// retrace serves web/src/core/path.ts: "begin" starts a path, "next" returns its next stretch or
// false, and "end" forgets it.
func retrace(ctx context.Context, lab *engine.Lab, text string) (any, error) {
	var r struct {
		Name, Action string
		Chain        int
		Steps, Every int64
	}
	err := json.Unmarshal([]byte(text), &r)
	switch {
	case err != nil:
		return nil, err
	case r.Action == "begin":
		retraces[r.Name], err = lab.Retrace(r.Chain, r.Steps, r.Every)
		return true, err
	case r.Action == "end":
		delete(retraces, r.Name)
		return true, nil
	case retraces[r.Name] == nil:
		return nil, errors.New("the core was replaced while this path was being read: ask for it again")
	}
	stretch, err := retraces[r.Name].Next(ctx)
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	return stretch, err
}
