// Package models holds the built-in models. Each is a text file, NAME.sde, with a row in
// catalogue.json, and is read by the same parser as a model that a user types.
package models

import (
	"embed"
	"encoding/json"
	"slices"
	"sync"
)

//go:embed *.sde catalogue.json
var files embed.FS

// Entry is a built-in model.
type Entry struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	// Blurb says what to look for, and Note is a caveat to show wherever the model is shown.
	Blurb string `json:"blurb"`
	Note  string `json:"note,omitempty"`
	Text  string `json:"text"`
	// Settings holds the model's defaults, as the JSON of an experiment. It is "{}" if there are none.
	Settings json.RawMessage `json:"settings"`
}

var catalogue = sync.OnceValue(func() []Entry {
	var entries []Entry
	if err := json.Unmarshal(embedded("catalogue.json"), &entries); err != nil {
		panic("models: catalogue.json: " + err.Error())
	}
	for i := range entries {
		entry := &entries[i]
		entry.Text = string(embedded(entry.Name + ".sde"))
		if entry.Settings == nil {
			entry.Settings = json.RawMessage("{}")
		}
	}
	return entries
})

func embedded(name string) []byte {
	data, err := files.ReadFile(name)
	if err != nil {
		panic("models: " + err.Error())
	}
	return data
}

// All returns the built-in models in the order of the gallery.
func All() []Entry { return slices.Clone(catalogue()) }

// Find returns the built-in model of that name.
func Find(name string) (Entry, bool) {
	for _, entry := range catalogue() {
		if entry.Name == name {
			return entry, true
		}
	}
	return Entry{}, false
}
