package link

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"ergolab/engine"
	"ergolab/internal/number"
)

// Pair is a setting as text, such as gamma0 and 0.5, or set.rho and 24.
type Pair struct{ Key, Value string }

// setting is a field of an Experiment. Flags and links share these, and so read alike.
type setting interface {
	// read stores a value. The name is "" unless the setting is a table.
	read(name, text string) error
	// write returns nothing for a zero field. Each key is a name, or "".
	write() []Pair
	// override takes what is set in the same field of another Experiment.
	override(from setting)
}

type field struct {
	key   string
	value setting
}

// fields lists every field of e but Workers, in the order in which links give them.
func fields(e *engine.Experiment) []field {
	return []field{
		{"model", plain[string]{&e.Model, words}},
		{"scheme", plain[string]{&e.Scheme, words}},
		{"gamma0", plain[float64]{&e.Gamma0, reals}},
		{"p", optional[float64]{&e.P, reals}},
		{"weights", plain[string]{&e.Weights, words}},
		{"q", optional[float64]{&e.Q, reals}},
		{"cap", plain[string]{&e.Cap, words}},
		{"delta", plain[float64]{&e.Delta, reals}},
		{"h", plain[float64]{&e.H, reals}},
		{"time", plain[float64]{&e.Time, reals}},
		{"steps", plain[int64]{&e.Steps, wholes}},
		{"burn", optional[int64]{&e.Burn, wholes}},
		{"tolerance", plain[float64]{&e.Tolerance, reals}},
		{"chains", plain[int]{&e.Chains, counts}},
		{"seed", optional[int64]{&e.Seed, wholes}},
		{"noise", plain[string]{&e.Noise, words}},
		{"estimator", plain[string]{&e.Estimator, words}},
		{"starts", plain[string]{&e.Starts, words}},
		{"lyapunov", plain[string]{&e.Lyapunov, words}},
		{"residuals", plain[bool]{&e.Residuals, switches}},
		{"axes", list{&e.Axes}},
		{"set", table[float64]{&e.Set, reals}},
		{"start", table[float64]{&e.Start, reals}},
		{"scale", table[float64]{&e.Scale, reals}},
		{"range", table[[2]float64]{&e.Range, intervals}},
	}
}

// Keys returns the key of every setting that a link can hold.
func Keys() []string {
	var keys []string
	for _, f := range fields(&engine.Experiment{}) {
		keys = append(keys, f.key)
	}
	return keys
}

// Settings returns the settings of e that are not zero, as Set reads them.
func Settings(e engine.Experiment) []Pair {
	var pairs []Pair
	for _, f := range fields(&e) {
		for _, p := range f.value.write() {
			if p.Key != "" {
				p.Key = "." + p.Key
			}
			pairs = append(pairs, Pair{f.key + p.Key, p.Value})
		}
	}
	return pairs
}

// Set reads one setting into e. Its errors are of type engine.InputError.
func Set(e *engine.Experiment, key, text string) error {
	head, name, dotted := strings.Cut(key, ".")
	for _, f := range fields(e) {
		if f.key != head {
			continue
		}
		_, isTable := f.value.(interface{ isTable() })
		if isTable && name == "" {
			return problem(codeKey, "", "The key "+quote(key)+" lacks a name.", "Write "+head+".NAME=VALUE.")
		}
		if dotted && !isTable {
			break
		}
		var bad *number.Error
		if errors.As(f.value.read(name, text), &bad) {
			return problem(codeValue, key, bad.Message, bad.Remedy)
		}
		return nil
	}
	return unknownKey(key)
}

// Override returns base with the fields that are set in over. It shares no map with either.
func Override(base, over engine.Experiment) engine.Experiment {
	from := fields(&over)
	for i, f := range fields(&base) {
		f.value.override(from[i].value)
	}
	return base
}

// spelling turns one type of value into text and back. Errors are of type *number.Error.
type spelling[T any] struct {
	parse  func(string) (T, error)
	format func(T) string
}

var (
	words     = spelling[string]{parseWords, func(text string) string { return text }}
	reals     = spelling[float64]{number.Parse, number.Format}
	wholes    = spelling[int64]{number.ParseInt, formatWhole[int64]}
	counts    = spelling[int]{parseCount, formatWhole[int]}
	switches  = spelling[bool]{parseSwitch, strconv.FormatBool}
	intervals = spelling[[2]float64]{parseInterval, formatInterval}
)

func parseWords(text string) (string, error) {
	if strings.TrimSpace(text) == "" {
		return "", &number.Error{Message: "The value is missing.", Remedy: "Give one, or leave the setting out."}
	}
	return text, nil
}

func formatWhole[T int | int64](n T) string {
	if n%1000 == 0 {
		return number.Format(float64(n))
	}
	return strconv.FormatInt(int64(n), 10)
}

func parseCount(text string) (int, error) {
	n, err := number.ParseInt(text)
	if n > math.MaxInt32 || n < math.MinInt32 {
		return 0, &number.Error{Message: quote(text) + " is far too large.", Remedy: "Give a smaller number."}
	}
	return int(n), err
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, &number.Error{Message: quote(text) + " is neither true nor false.", Remedy: "Give one of those."}
}

func parseInterval(text string) (ends [2]float64, err error) {
	low, high, found := strings.Cut(text, ":")
	if !found {
		return ends, &number.Error{Message: quote(text) + " is not a range.", Remedy: "Write LOW:HIGH, such as -3:3."}
	}
	if ends[0], err = number.Parse(low); err == nil {
		ends[1], err = number.Parse(high)
	}
	return ends, err
}

func formatInterval(ends [2]float64) string {
	return number.Format(ends[0]) + ":" + number.Format(ends[1])
}

// plain is a field whose zero value stands for its default.
type plain[T comparable] struct {
	at *T
	spelling[T]
}

func (s plain[T]) read(_, text string) (err error) {
	var zero T
	*s.at, err = s.parse(text)
	if _, isSwitch := any(zero).(bool); err == nil && *s.at == zero && !isSwitch {
		// Storing it would silently run the default instead.
		return &number.Error{Message: "It cannot be 0.", Remedy: "Give a positive number, or leave it out to get the default."}
	}
	return err
}

func (s plain[T]) write() []Pair {
	var zero T
	if *s.at == zero {
		return nil
	}
	return []Pair{{"", s.format(*s.at)}}
}

func (s plain[T]) override(from setting) {
	if other, ok := from.(plain[T]); ok && other.write() != nil {
		*s.at = *other.at
	}
}

// optional is a field for which 0 is a value like any other.
type optional[T any] struct {
	at **T
	spelling[T]
}

func (s optional[T]) read(_, text string) error {
	v, err := s.parse(text)
	*s.at = &v
	return err
}

func (s optional[T]) write() []Pair {
	if *s.at == nil {
		return nil
	}
	return []Pair{{"", s.format(**s.at)}}
}

func (s optional[T]) override(from setting) {
	if other, ok := from.(optional[T]); ok && *other.at != nil {
		*s.at = *other.at
	}
}

// table is a field with a value for each of some names.
type table[T any] struct {
	at *map[string]T
	spelling[T]
}

func (table[T]) isTable() {}

func (s table[T]) read(name, text string) error {
	v, err := s.parse(text)
	if *s.at == nil {
		*s.at = map[string]T{}
	}
	(*s.at)[name] = v
	return err
}

func (s table[T]) write() []Pair {
	var pairs []Pair
	for _, name := range sortedKeys(*s.at) {
		pairs = append(pairs, Pair{name, s.format((*s.at)[name])})
	}
	return pairs
}

func (s table[T]) override(from setting) {
	if other, ok := from.(table[T]); ok && len(*s.at)+len(*other.at) > 0 {
		merged := map[string]T{}
		maps.Copy(merged, *s.at)
		maps.Copy(merged, *other.at)
		*s.at = merged
	}
}

func sortedKeys[T any](m map[string]T) []string {
	keys := make([]string, 0, len(m))
	for key := range m {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// list is a field of names, written with commas between them.
type list struct{ at *[]string }

func (s list) read(_, text string) error {
	*s.at = nil
	for _, name := range strings.Split(text, ",") {
		if _, err := parseWords(name); err != nil {
			return err
		}
		*s.at = append(*s.at, strings.TrimSpace(name))
	}
	return nil
}

func (s list) write() []Pair {
	if len(*s.at) == 0 {
		return nil
	}
	return []Pair{{"", strings.Join(*s.at, ",")}}
}

func (s list) override(from setting) {
	if other, ok := from.(list); ok && len(*other.at) > 0 {
		*s.at = *other.at
	}
}
