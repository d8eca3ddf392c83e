//go:build js && wasm

package main

import (
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/suggest"
)

// positive lists the options whose zero the engine would take for "use the default".
var positive = []string{"steps", "chains", "gamma0", "h", "time", "delta"}

// readExperiment reads the options of open. It refuses what encoding/json would let through
// as another experiment: an unknown or miscapitalised key, and a zero that means a default.
func readExperiment(text string) (e engine.Experiment, err error) {
	var options map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &options); err != nil {
		return e, err
	}
	known := append(link.Keys(), "workers")
	var problems engine.InputError
	for _, key := range slices.Sorted(maps.Keys(options)) {
		value := string(options[key])
		var wrong *json.UnmarshalTypeError
		switch {
		case !slices.Contains(known, key):
			problems = append(problems, unknownOption(key, known)...)
		case value == "0" && slices.Contains(positive, key):
			problems = append(problems, badSetting(key, "It must be greater than 0.", "Leave it out to get the default.")...)
		case errors.As(json.Unmarshal([]byte(`{"`+key+`":`+value+`}`), &e), &wrong):
			problems = append(problems, badSetting(key, "This "+wrong.Value+" does not fit here.", "Give "+inWords(wrong.Type)+".")...)
		}
	}
	if problems != nil {
		return e, problems
	}
	return e, nil
}

func unknownOption(key string, known []string) engine.InputError {
	remedy := "A parameter goes in set, as in { set: { rho: 24 } }. The options are " + strings.Join(known, ", ") + "."
	if near := suggest.Closest(key, known); near != "" {
		remedy = "Did you mean " + near + "?"
	}
	return badSetting(key, "There is no such option.", remedy)
}

func inWords(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		return "a whole number of at most 2⁵³"
	case reflect.Float64:
		return "a number, without quotes"
	case reflect.Bool:
		return "true or false"
	case reflect.Map:
		return "an object of values by name"
	case reflect.Slice, reflect.Array:
		return "an array"
	default:
		return "a string"
	}
}

func badSetting(key, message, remedy string) engine.InputError {
	return engine.InputError{{Code: "bad-setting", Setting: key, Message: message, Remedy: remedy}}
}
