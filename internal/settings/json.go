package settings

import (
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"ergolab/internal/diag"
	"ergolab/internal/number"
	"ergolab/internal/suggest"
)

// Members is a JSON object whose values are yet to be read.
type Members = map[string]json.RawMessage

// FromOptions reads the options of the JavaScript API. It refuses what encoding/json would let through
// as another experiment: an unknown or miscapitalised key, and a zero that means a default.
func FromOptions(options Members) (Experiment, error) {
	var e Experiment
	var c Complaints
	for _, key := range slices.Sorted(maps.Keys(options)) {
		s, found := Find(key)
		switch {
		case !found:
			remedy := "A parameter goes in set, as in { set: { rho: 24 } }. The options are " + strings.Join(Names(), ", ") + "."
			if near := suggest.Closest(key, Names()); near != "" {
				remedy = "Did you mean " + near + "?"
			}
			c.Add(key, remedy, "There is no such option.")
		// A tolerance of 0 is a way to say that there is none.
		case string(options[key]) == "0" && s.ZeroIsDefault() && !s.Local && key != "tolerance":
			c.Add(key, "Leave it out to get the default.", "It must be greater than 0.")
		case json.Unmarshal(options[key], s.field(&e).Addr().Interface()) != nil:
			c.Add(key, "Give "+s.inWords()+".", "The value %.40s does not fit here.", options[key])
		}
	}
	return e, c.Err()
}

// FromFile reads the settings among the members of an object in an experiment file. A number is read
// as a flag's is, so 1e6 and 1000000.0 are whole, and "2^-6" in quotes will do.
func FromFile(members Members) (e Experiment, problems diag.Problems) {
	for _, s := range Table {
		raw, given := members[s.Name]
		if !given {
			continue
		}
		values := Members{"": raw}
		if s.ByName() {
			if values = nil; json.Unmarshal(raw, &values) != nil {
				problems = append(problems, s.wrongKind(s.Name, raw)...)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(values)) {
			problems = append(problems, s.decode(&e, name, values[name])...)
		}
	}
	return Portable(e), problems
}

func (s Setting) decode(e *Experiment, name string, raw json.RawMessage) diag.Problems {
	key, into := strings.TrimSuffix(s.Name+"."+name, "."), s.field(e)
	if s.ByName() {
		into = reflect.New(into.Type().Elem()).Elem()
	}
	if json.Unmarshal(raw, into.Addr().Interface()) == nil {
		if s.ByName() {
			s.store(e, entry{name, into.Interface()})
		}
		return nil
	}
	text, isScalar := Scalar(raw)
	if !isScalar || s.Kind.Type == "text" || s.Kind.Type == "names" {
		return s.wrongKind(key, raw)
	}
	value, err := s.parse(text)
	if bad := (*number.Error)(nil); errors.As(err, &bad) {
		return problem(CodeValue, key, "This file has a value of the wrong kind here. "+bad.Message, bad.Remedy)
	}
	s.store(e, entry{name, value})
	return nil
}

// Scalar returns the text of a JSON number or string.
func Scalar(raw json.RawMessage) (text string, ok bool) {
	var n json.Number
	switch {
	case json.Unmarshal(raw, &text) == nil:
		return text, true
	case json.Unmarshal(raw, &n) == nil:
		return string(n), true
	}
	return "", false
}

func (s Setting) wrongKind(key string, raw json.RawMessage) diag.Problems {
	return problem(CodeValue, key, "This file has a value of the wrong kind here: "+quote(string(raw))+".", "Give "+s.inWords()+".")
}

// Names returns the name of every setting.
func Names() []string {
	names := make([]string, len(Table))
	for i, s := range Table {
		names[i] = s.Name
	}
	return names
}

// inWords says what a setting's value is in JSON.
func (s Setting) inWords() string {
	words := map[string]string{
		"number": "a number, without quotes", "whole": "a whole number of at most 2⁵³", "text": "a string",
		"switch": "true or false", "names": "an array of names", "interval": "an array of two numbers",
	}[s.Kind.Type]
	if s.ByName() {
		return "an object with, for each name, " + words
	}
	return words
}
