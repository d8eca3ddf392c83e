package link

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
	"ergolab/internal/suggest"
)

// decodeJSON reads an experiment file.
func (h history) decodeJSON(data []byte) (Document, error) {
	var top settings.Members
	if err := json.Unmarshal(data, &top); err != nil {
		return Document{}, badSyntax(data, err)
	}
	var format string
	var version float64 // a script may write 1.0
	if json.Unmarshal(top["format"], &format) != nil || format != fileFormat || json.Unmarshal(top["version"], &version) != nil ||
		version < 1 || version != float64(int32(version)) {
		return Document{}, problem(codeDamaged, "", "This JSON file is not an Ergolab experiment.",
			fmt.Sprintf(`One starts {"format": "%s", "version": %d, "experiment": {"model": …`, fileFormat, h.version()))
	}
	if int(version) > h.version() {
		return Document{}, newer("file", int(version))
	}
	var r fileReader
	d := r.document(top)
	if len(r.problems) > 0 {
		return Document{}, r.problems[:min(len(r.problems), maxProblems)]
	}
	if err := checkWritable(d); err != nil {
		return Document{}, err
	}
	return h.upgrade(d, int(version)), nil
}

// fileReader gathers the faults of a file as it reads on.
type fileReader struct{ problems engine.InputError }

func (r *fileReader) document(top settings.Members) (d Document) {
	r.allowOnly(top, "format", "version", "experiment", "compare", "sweep", "view")
	var experiment, sweep settings.Members
	var runs []settings.Members
	r.member(top, "experiment", &experiment, "an object of settings")
	r.member(top, "compare", &runs, "an array with an object of settings for each run")
	r.member(top, "sweep", &sweep, `an object such as {"parameter": "T", "from": 0.5, "to": 2.5, "count": 101}`)
	r.member(top, "view", &d.View, "an object of strings")
	if len(runs) > MaxRuns {
		r.problems = tooManyRuns()
		return d
	}
	d.Experiment = r.experiment(experiment)
	for _, run := range runs {
		v := Variant{Experiment: r.experiment(run, "label")}
		r.member(run, "label", &v.Label, "a string")
		d.Compare = append(d.Compare, v)
	}
	if sweep != nil {
		d.Sweep = r.sweep(sweep)
	}
	return d
}

// sweep reads the numbers of a sweep as a flag's are read.
func (r *fileReader) sweep(object settings.Members) *Sweep {
	r.allowOnly(object, "parameter", "from", "to", "count", "log")
	var parameter string
	var log bool
	r.member(object, "parameter", &parameter, "a string")
	r.member(object, "log", &log, "true or false")
	var parts []string
	for _, key := range []string{"from", "to", "count"} {
		text, found := settings.Scalar(object[key])
		if parts = append(parts, text); !found {
			r.note(badSweep("This sweep lacks a number for "+quote(key)+".", "Give one."))
			return nil
		}
	}
	if log {
		parts = append(parts, "log")
	}
	sweep, err := ParseSweep(parameter, strings.Join(parts, ":"))
	r.note(err)
	return sweep
}

func (r *fileReader) note(err error) {
	var more engine.InputError
	errors.As(err, &more)
	r.problems = append(r.problems, more...)
}

func (r *fileReader) experiment(object settings.Members, otherKeys ...string) engine.Experiment {
	r.allowOnly(object, append(settings.Names(), otherKeys...)...)
	e, problems := settings.FromFile(object)
	r.problems = append(r.problems, problems...)
	return e
}

// member reads a member of an object, if it is there.
func (r *fileReader) member(object settings.Members, key string, into any, kind string) {
	if raw, given := object[key]; given && json.Unmarshal(raw, into) != nil {
		r.note(problem(codeValue, key, "This file has a value of the wrong kind here.", "Give "+kind+"."))
	}
}

func (r *fileReader) allowOnly(object settings.Members, known ...string) {
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if slices.Contains(known, key) || len(r.problems) >= maxProblems {
			continue
		}
		remedy := "The keys allowed there are " + strings.Join(known, ", ") + "."
		if near := suggest.Closest(key, known); near != "" {
			remedy = "Did you mean " + quote(near) + "?"
		}
		r.note(problem(codeKey, "", "This file has an unknown key, "+quote(key)+".", remedy))
	}
}

func badSyntax(data []byte, err error) error {
	line := 1
	var syntax *json.SyntaxError
	if errors.As(err, &syntax) {
		line += bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
	}
	return problem(codeDamaged, "", fmt.Sprintf("This file is damaged or cut short at line %d: %v.", line, err), "Mend that line, or save the experiment again.")
}
