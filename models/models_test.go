package models

import (
	"io/fs"
	"strings"
	"testing"
)

func TestCatalogueListsEveryFile(t *testing.T) {
	names, _ := fs.Glob(files, "*.sde")
	if len(names) != len(All()) {
		t.Errorf("%d files, and %d rows in the catalogue", len(names), len(All()))
	}
	for _, name := range names {
		entry, found := Find(strings.TrimSuffix(name, ".sde"))
		if !found || entry.Blurb == "" || !strings.HasPrefix(entry.Text, "title "+entry.Title+"\n") {
			t.Errorf("%s needs a row in the catalogue with a blurb, and the title of its first line", name)
		}
	}
}
