//go:build js && wasm && !firstview

package main

import (
	"context"

	"ergolab/engine"
)

// analyses are the methods that load on demand. None has a session. To add one, give it a row
// here, and call it from TypeScript with analyse, of web/src/core/call.ts.
var analyses = map[string]method{
	"check":           check,
	"fullReference":   fullReference,
	"portrait":        picture,
	"flow":            picture,
	"cloud":           picture,
	"spreading":       picture,
	"translateXppaut": translateXPPAUT,
}

func check(_ context.Context, r request) (any, error) {
	e, err := readExperiment(r.text)
	if err != nil {
		return nil, err
	}
	return engine.Check(e)
}
