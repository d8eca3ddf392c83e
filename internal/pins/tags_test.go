package pins

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"ergolab/engine"
	"ergolab/models"
)

// jsonPaths lists the JSON fields of a type. One that may be left out ends with a question mark.
func jsonPaths(path string, t reflect.Type, within []reflect.Type) (paths []string) {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return jsonPaths(path, t.Elem(), within)
	case reflect.Struct:
		if slices.Contains(within, t) {
			return nil
		}
		for field := range t.Fields() {
			name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			inner := path
			if !field.Anonymous || name != "" {
				inner += "." + name
				paths = append(paths, inner+strings.Repeat("?", strings.Count(options, "omit")))
			}
			paths = append(paths, jsonPaths(inner, field.Type, append(within, t))...)
		}
	}
	return paths
}

// The Go types reach JSON through clients and the JavaScript API, as well as the command line.
func TestThePublicTypesKeepTheirJSONFields(t *testing.T) {
	now := jsonPaths("", reflect.TypeFor[struct {
		A engine.Autocorrelation `json:"Autocorrelation"`
		B engine.Description     `json:"Description"`
		C engine.InputError      `json:"InputError"`
		D engine.Plots           `json:"Plots"`
		E engine.Reference       `json:"Reference"`
		F engine.Report          `json:"Report"`
		G engine.Scheme          `json:"Scheme"`
		H engine.Snapshot        `json:"Snapshot"`
		I models.Entry           `json:"Entry"`
		J models.Figure          `json:"Figure"`
	}](), nil)
	var then []string
	readJSON(t, "v1/types.json", &then)
	for _, path := range then {
		if !slices.Contains(now, path) && !slices.Contains(now, strings.TrimSuffix(path, "?")) {
			t.Errorf("%s is gone, or may now be left out", path)
		}
	}
}
