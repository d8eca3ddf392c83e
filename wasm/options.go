//go:build js && wasm

package main

import (
	"encoding/json"

	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/settings"
)

// readExperiment reads the options of open.
func readExperiment(text string) (engine.Experiment, error) {
	var options settings.Members
	if err := json.Unmarshal([]byte(text), &options); err != nil {
		return engine.Experiment{}, err
	}
	return settings.FromOptions(options)
}

func badSetting(key, message, remedy string) engine.InputError {
	return engine.InputError{{Code: "bad-setting", Setting: key, Message: message, Remedy: remedy}}
}

func sweepValues(text string) ([]float64, error) {
	var sweep link.Sweep
	if err := json.Unmarshal([]byte(text), &sweep); err != nil {
		return nil, badSetting("sweep", "This is not a sweep.", "Give a parameter, two numbers and a whole count.")
	}
	if err := sweep.Check(); err != nil {
		return nil, err
	}
	return sweep.Values(), nil
}
