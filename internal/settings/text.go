package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"ergolab/internal/diag"
	"ergolab/internal/number"
	"ergolab/internal/suggest"
)

// Pair is a setting as text, such as gamma0 and 0.5, or set.rho and 24. Flags, links and attributes
// are all read as pairs, and so read alike.
type Pair struct{ Key, Value string }

// The codes of the problems with a pair.
const (
	CodeKey   = "link-key"
	CodeValue = "bad-value"
)

// Find returns the setting of a name.
func Find(name string) (Setting, bool) {
	if at := slices.IndexFunc(Table, func(s Setting) bool { return s.Name == name }); at >= 0 {
		return Table[at], true
	}
	return Setting{}, false
}

// Keys returns the name of every setting that a link can hold.
func Keys() []string {
	var keys []string
	for _, s := range Table {
		if !s.Local {
			keys = append(keys, s.Name)
		}
	}
	return keys
}

// Pairs returns the settings of e that a link holds, as Set reads them.
func Pairs(e Experiment) []Pair {
	var pairs []Pair
	e = Portable(e)
	for _, s := range Table {
		for _, given := range s.entries(&e) {
			key := s.Name
			if given.name != "" {
				key += "." + given.name
			}
			pairs = append(pairs, Pair{key, s.Kind.format(given.value)})
		}
	}
	return pairs
}

// Set reads one pair into e. Its errors are of type diag.Problems.
func Set(e *Experiment, key, text string) error {
	head, name, dotted := strings.Cut(key, ".")
	s, found := Find(head)
	switch {
	case !found || dotted && !s.ByName():
		return unknownKey(key)
	case s.Local:
		return problem(CodeKey, "", "The setting "+key+" is no part of an experiment: it never changes a result.", "Leave it out.")
	case s.ByName() && name == "":
		return problem(CodeKey, "", "The key "+quote(key)+" lacks a name.", "Write "+head+".NAME=VALUE.")
	}
	value, err := s.parse(text)
	var bad *number.Error
	switch {
	case errors.As(err, &bad):
		return problem(CodeValue, key, bad.Message, bad.Remedy)
	case s.vanishes(value):
		return problem(CodeValue, key, "It cannot be 0.", "Give a positive number, or leave it out to get the default.")
	}
	s.store(e, entry{name, value})
	return nil
}

func unknownKey(key string) error {
	message := "There is no setting " + quote(key) + "."
	head, _, _ := strings.Cut(key, ".")
	if near := suggest.Closest(head, append(Keys(), "view", "sweep")); near != "" && near != head {
		return problem(CodeKey, "", message, "Did you mean "+quote(near+key[len(head):])+"?")
	}
	return problem(CodeKey, "", message, "In a link, a parameter is written set.NAME. The settings are "+strings.Join(Keys(), ", ")+".")
}

func problem(code, setting, message, remedy string) diag.Problems {
	return diag.Problems{{Code: code, Setting: setting, Message: message, Remedy: remedy}}
}

// quote shows a stranger's text in a message, briefly and with no control characters.
func quote(text string) string { return fmt.Sprintf("%.40q", text) }
