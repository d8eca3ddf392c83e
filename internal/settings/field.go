package settings

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"ergolab/internal/number"
)

// A setting's field takes one of three forms. A plain one stands for its default when it is zero.
// A pointer is for a setting whose zero is a value like any other. A map has a value for each name.

// fieldAt places each field of Experiment by its JSON name.
var fieldAt = func() map[string]int {
	at, experiment := map[string]int{}, reflect.TypeFor[Experiment]()
	for i := range experiment.NumField() {
		name, _, _ := strings.Cut(experiment.Field(i).Tag.Get("json"), ",")
		at[name] = i
	}
	return at
}()

func (s Setting) field(e *Experiment) reflect.Value {
	return reflect.ValueOf(e).Elem().Field(fieldAt[s.Name])
}

// ByName reports whether the setting has a value for each name, as set does.
func (s Setting) ByName() bool { return s.field(&Experiment{}).Kind() == reflect.Map }

// ZeroIsDefault reports whether the setting is a number that the engine reads as absent when it is 0.
func (s Setting) ZeroIsDefault() bool {
	f := s.field(&Experiment{})
	return f.CanInt() || f.CanFloat()
}

// entry is a value that is set. Its name is "" unless the setting is by name.
type entry struct {
	name  string
	value any
}

// entries returns what e has of a setting, sorted by name.
func (s Setting) entries(e *Experiment) []entry {
	f := s.field(e)
	switch {
	case f.Kind() == reflect.Map:
		var all []entry
		for each := f.MapRange(); each.Next(); {
			all = append(all, entry{each.Key().String(), each.Value().Interface()})
		}
		slices.SortFunc(all, func(a, b entry) int { return strings.Compare(a.name, b.name) })
		return all
	case f.IsZero() || f.Kind() == reflect.Slice && f.Len() == 0:
		return nil
	}
	if f = reflect.Indirect(f); f.CanInt() {
		return []entry{{"", f.Int()}}
	}
	return []entry{{"", f.Interface()}}
}

func (s Setting) store(e *Experiment, given entry) {
	f, v := s.field(e), reflect.ValueOf(given.value)
	switch f.Kind() {
	case reflect.Map:
		if f.IsNil() {
			f.Set(reflect.MakeMap(f.Type()))
		}
		f.SetMapIndex(reflect.ValueOf(given.name), v)
	case reflect.Pointer:
		f.Set(reflect.New(v.Type()))
		f.Elem().Set(v)
	case reflect.Int:
		f.SetInt(v.Int())
	default:
		f.Set(v)
	}
}

// parse reads a value that its field can hold on every host. Its errors are of type *number.Error.
func (s Setting) parse(text string) (any, error) {
	value, err := s.Kind.parse(text)
	if n, ok := value.(int64); ok && s.field(&Experiment{}).Kind() == reflect.Int && (n > math.MaxInt32 || n < math.MinInt32) {
		return nil, &number.Error{Message: quote(text) + " is far too large.", Remedy: "Give a smaller number."}
	}
	return value, err
}

// vanishes reports whether storing a value would silently run the default instead.
func (s Setting) vanishes(value any) bool {
	return s.ZeroIsDefault() && reflect.ValueOf(value).IsZero()
}

// Override returns base with the settings that over has. Those by name are overridden name by name,
// and it shares no map with either.
func Override(base, over Experiment) Experiment {
	var both Experiment
	for _, s := range Table {
		for _, given := range append(s.entries(&base), s.entries(&over)...) {
			s.store(&both, given)
		}
	}
	return both
}

// without returns e less the settings for which drop is true.
func without(e Experiment, drop func(Setting) bool) Experiment {
	for _, s := range Table {
		if drop(s) {
			s.field(&e).SetZero()
		}
	}
	return e
}

// Portable returns e without the settings of the machine.
func Portable(e Experiment) Experiment { return without(e, func(s Setting) bool { return s.Local }) }

// Keep clears the step settings that are not among those that a scheme reads, so that one experiment
// can be tried with every scheme.
func Keep(e *Experiment, read []string) {
	*e = without(*e, func(s Setting) bool { return s.Step && !slices.Contains(read, s.Name) })
}
