//go:build js && wasm && !firstview

package main

import (
	"context"
	"encoding/json"

	"ergolab/internal/xppaut"
)

func translateXPPAUT(_ context.Context, r request) (any, error) {
	var file struct{ Title, Text string }
	if err := json.Unmarshal([]byte(r.text), &file); err != nil {
		return nil, err
	}
	return xppaut.Translate(file.Title, file.Text)
}
