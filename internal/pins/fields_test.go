package pins

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// shape is the fields that a command line printed in the release, each as "PATH TYPE".
type shape struct {
	Args   []string `json:"args"`
	Fields []string `json:"fields,omitempty"`
}

// fieldsOf lists what some JSON holds. The elements of an array share the path of the array.
func fieldsOf(t *testing.T, text []byte) []string {
	t.Helper()
	found := map[string]bool{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch v := value.(type) {
		case nil:
			if strings.HasSuffix(path, "quantiles[]") { // null where it is not known, as in the release
				found[path+" float64"] = true
			}
		case map[string]any:
			for key, child := range v {
				walk(path+"."+key, child)
			}
		case []any:
			for _, child := range v {
				walk(path+"[]", child)
			}
		default:
			found[fmt.Sprintf("%s %T", path, v)] = true
		}
	}
	var root any
	must(t, json.Unmarshal(text, &root))
	walk("", root)
	return slices.Sorted(maps.Keys(found))
}

func TestTheCommandLineKeepsItsJSONFields(t *testing.T) {
	keepsItsFields(t, "v1/fields.json")
	keepsItsFields(t, "v2/fields.json")
}

func keepsItsFields(t *testing.T, file string) {
	var shapes []shape
	readJSON(t, file, &shapes)
	if *release != "" {
		for i, s := range shapes {
			if s.Fields == nil {
				shapes[i].Fields = fieldsOf(t, released(t, s.Args...))
			}
		}
		writeJSON(t, file, shapes)
	}
	for _, s := range shapes {
		now := fieldsOf(t, today(t, s.Args...))
		if len(s.Fields) == 0 {
			t.Errorf("ergolab %q is not pinned", s.Args)
		}
		for _, field := range s.Fields {
			if !slices.Contains(now, field) {
				t.Errorf("ergolab %q has lost the field %s", s.Args, field)
			}
		}
	}
}
