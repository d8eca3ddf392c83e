package link

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
)

// Encode returns the part of a link that follows the "#". Its errors are of type
// engine.InputError.
func Encode(d Document) (string, error) {
	if err := checkWritable(d); err != nil {
		return "", err
	}
	var out strings.Builder
	add := func(key, value string) { out.WriteString(escape(key) + "=" + escape(value) + "&") }
	addSettings := func(prefix string, e engine.Experiment) {
		for _, p := range settings.Pairs(e) {
			if p.Key == "model" && !isName(p.Value) {
				p = settings.Pair{Key: "text", Value: pack(p.Value)}
			}
			add(prefix+p.Key, p.Value)
		}
	}

	d, version := past.oldest(d)
	add("v", strconv.Itoa(version))
	addSettings("", d.Experiment)
	for i, v := range d.Compare {
		prefix := "run" + strconv.Itoa(i+1) + "."
		if v.Label != "" || len(settings.Pairs(v.Experiment)) == 0 {
			add(prefix+"label", v.Label)
		}
		addSettings(prefix, v.Experiment)
	}
	if d.Sweep != nil {
		add("sweep."+d.Sweep.Parameter, d.Sweep.String())
	}
	for _, key := range slices.Sorted(maps.Keys(d.View)) {
		add("view."+key, d.View[key])
	}
	if out.WriteString(endMark); out.Len() > MaxSize {
		return "", tooLarge("The link")
	}
	return out.String(), nil
}

const endMark = "end"

// checkWritable refuses a document that could be written but not read back.
func checkWritable(d Document) error {
	size := len(d.Experiment.Model)
	for _, v := range d.Compare {
		size += len(v.Model)
	}
	switch {
	case strings.TrimSpace(d.Experiment.Model) == "":
		return problem(codeEmpty, "model", "There is no model.", "Give the name of a built-in model, or equations.")
	case len(d.Compare) > MaxRuns:
		return tooManyRuns()
	case size > MaxSize:
		return tooLarge("The model text")
	}
	return checkSweep(d)
}

func checkSweep(d Document) error {
	switch {
	case d.Sweep == nil:
		return nil
	case len(d.Compare) > 0:
		return badSweep("An experiment cannot be both a sweep and a comparison.", "Sweep each run by itself.")
	}
	return d.Sweep.Check()
}

// escape writes white space as "~" and never as "%20" or "+", so that any of those in a
// link can only have come from wrapping or from a person.
func escape(text string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		switch {
		case strings.IndexByte(whiteSpace, c) >= 0:
			out.WriteByte('~')
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9', strings.IndexByte("-_.,:/", c) >= 0:
			out.WriteByte(c)
		default:
			fmt.Fprintf(&out, "%%%02X", c)
		}
	}
	return out.String()
}

const whiteSpace = " \t\r\n"

// pack compresses model text. The checksum of zlib guards it against a changed character.
func pack(text string) string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // writing to memory cannot fail
	_ = w.Close()
	return base64.RawURLEncoding.EncodeToString(packed.Bytes())
}
