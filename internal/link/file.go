package link

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/suggest"
	"ergolab/internal/textfile"
)

const fileFormat = "ergolab-experiment"

// file is an experiment file. It shares its version numbers with links.
type file struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Document
}

// EncodeFile returns an experiment file, whose name should end in ".ergolab.json". Its
// errors are of type engine.InputError.
func EncodeFile(d Document) ([]byte, error) {
	if err := checkSize(d); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(file{fileFormat, past.versionOf(d), withoutWorkers(d)}); err != nil {
		return nil, problem(codeValue, "", "A setting is not a finite number.", "Give it one.")
	}
	if out.Len() > MaxSize {
		return nil, tooLarge("The file")
	}
	return out.Bytes(), nil
}

// DecodeFile reads whatever file a user may offer, in any common encoding: an experiment
// file, a saved link, or model text. Its errors are of type engine.InputError.
func DecodeFile(data []byte) (Document, error) {
	return past.decodeFile(data)
}

func (h history) decodeFile(data []byte) (Document, error) {
	if len(data) > MaxSize {
		return Document{}, tooLarge("The file")
	}
	text, err := textfile.Decode(data)
	switch trimmed := strings.TrimSpace(text); {
	case err != nil:
		return Document{}, problem(codeDamaged, "", "This is not a text file, or it is damaged.",
			"Give a model (.sde) or an experiment (.ergolab.json). For a result file, use ergolab run --save FILE.")
	case trimmed == "":
		return Document{}, problem(codeEmpty, "", "The file is empty.", "Write an equation in it, such as dx = -x dt + dW.")
	case trimmed[0] == '{':
		return h.decodeJSON([]byte(text))
	case isSavedLink(trimmed):
		return h.decode(trimmed)
	}
	return Document{Experiment: engine.Experiment{Model: text}}, nil
}

// isSavedLink is stricter than Is, since a model may begin with "v=1" or with a comment.
func isSavedLink(text string) bool {
	first, _, more := strings.Cut(text, "\n")
	return Is(first) && (strings.ContainsAny(first, "&:") || !more && !strings.HasPrefix(first, "v="))
}

func (h history) decodeJSON(data []byte) (Document, error) {
	var top map[string]json.RawMessage
	if err := json.Unmarshal(data, &top); err != nil {
		return Document{}, badJSON(data, err)
	}
	var f file
	if json.Unmarshal(top["format"], &f.Format) != nil || f.Format != fileFormat || json.Unmarshal(top["version"], &f.Version) != nil || f.Version < 1 {
		return Document{}, problem(codeDamaged, "", "This JSON file is not an Ergolab experiment.",
			`One starts {"format": "`+fileFormat+`", "version": 1, "experiment": {"model": …`)
	}
	if f.Version > h.version() {
		return Document{}, newer("file", f.Version)
	}
	var runs []json.RawMessage
	if json.Unmarshal(top["compare"], &runs) == nil && len(runs) > MaxRuns {
		return Document{}, tooManyRuns()
	}
	problems := unknownFields(data, "format", "version", "experiment", "compare", "view")
	problems = append(problems, unknownFields(top["experiment"], append(Keys(), "workers")...)...)
	for _, run := range runs {
		problems = append(problems, unknownFields(run, append(Keys(), "workers", "label")...)...)
	}
	if len(problems) > 0 {
		return Document{}, problems[:min(len(problems), maxProblems)]
	}
	if err := json.Unmarshal(data, &f); err != nil {
		return Document{}, badJSON(data, err)
	}
	if err := checkSize(f.Document); err != nil {
		return Document{}, err
	}
	return h.upgrade(withoutWorkers(f.Document), f.Version), nil
}

func unknownFields(object json.RawMessage, known ...string) (problems engine.InputError) {
	var members map[string]json.RawMessage
	_ = json.Unmarshal(object, &members) // a wrong type is reported when the whole file is read
	for _, key := range sortedKeys(members) {
		if slices.Contains(known, key) || len(problems) == maxProblems {
			continue
		}
		remedy := "The keys allowed there are " + strings.Join(known, ", ") + "."
		if near := suggest.Closest(key, known); near != "" {
			remedy = "Did you mean " + quote(near) + "?"
		}
		problems = append(problems, problem(codeKey, "", "This file has an unknown key, "+quote(key)+".", remedy)...)
	}
	return problems
}

func badJSON(data []byte, err error) error {
	var wrong *json.UnmarshalTypeError
	if errors.As(err, &wrong) {
		return problem(codeValue, wrong.Field, "This file has a value of the wrong kind here ("+wrong.Value+").",
			"Write numbers without quotes, whole numbers in full (1000000), and words in quotes.")
	}
	line := 1
	var syntax *json.SyntaxError
	if errors.As(err, &syntax) {
		line += bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
	}
	return problem(codeDamaged, "", fmt.Sprintf("This file is damaged or cut short at line %d: %v.", line, err), "Mend that line, or save the experiment again.")
}

func withoutWorkers(d Document) Document {
	d.Experiment.Workers = 0
	d.Compare = slices.Clone(d.Compare)
	for i := range d.Compare {
		d.Compare[i].Workers = 0
	}
	return d
}
