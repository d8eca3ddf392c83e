package link

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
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
	if err := checkWritable(d); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	d, version := past.oldest(d)
	if err := encoder.Encode(file{fileFormat, version, portable(d)}); err != nil {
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

func portable(d Document) Document {
	d.Experiment = settings.Portable(d.Experiment)
	d.Compare = slices.Clone(d.Compare)
	for i, v := range d.Compare {
		d.Compare[i].Experiment = settings.Portable(v.Experiment)
	}
	return d
}
