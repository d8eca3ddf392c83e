//go:build js && wasm

package main

import (
	"encoding/json"

	"ergolab/engine"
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
