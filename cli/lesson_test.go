package cli

import (
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ergolab/internal/link"
)

func TestALessonsFaultsAreAllShownAndNothingIsWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "notes.md", "# Notes\r\n\r\n```sde\r\n#| seed: 2\r\ndx = -x dt + sigam dW\r\n```\r\n\r\n$$x\r\n")
	wantText(t, ergolab(t, 2, "lesson notes.md --base ../").stderr, "notes.md:5:14: ", "5 | dx = -x dt + sigam dW", "notes.md:8: The formula")
	if _, err := os.Stat("notes.html"); err == nil {
		t.Error("a page was written")
	}

	writeText(t, "notes.md", "# Notes\n")
	wantText(t, ergolab(t, 2, "lesson notes.md --base ../ --out notes.md").stderr, "would replace its own source")
	wantText(t, ergolab(t, 2, "lesson notes.md --base javascript:x").stderr, "is not the address")
	wantText(t, ergolab(t, 2, "lesson absent.md --base ../").stderr, "Cannot read absent.md")
	ergolab(t, 0, "lesson notes.md --base https://example.org/lab")
	wantText(t, readText(t, "notes.html"), "https://example.org/lab/build/lesson.js")
}

func TestTheSitesLessonsAreMadeFromTheirSources(t *testing.T) {
	out := t.TempDir()
	// With no panels of its own to go by, this needs no built site.
	if o := runIn(t.Context(), Env{Site: os.DirFS(out)}, "lesson", "../lessons/index.md", "--base", "../", "--out", out); o.status != 0 {
		t.Fatal(o.stderr)
	}
	made, _ := filepath.Glob(filepath.Join(out, "*"))
	kept, _ := filepath.Glob("../static/lessons/*")
	if len(made) != len(kept) {
		t.Errorf("lessons/ makes %d pages, and static/lessons/ has %d", len(made), len(kept))
	}
	for _, name := range made {
		if unpacked(t, name) != unpacked(t, "../static/lessons/"+filepath.Base(name)) {
			t.Errorf("%s is out of date. Run: go run . lesson lessons/index.md --base ../ --out static/lessons", filepath.Base(name))
		}
	}
}

// unpacked returns a page with its links spelt out, since zlib's bytes vary with the release of Go.
func unpacked(t *testing.T, name string) string {
	t.Helper()
	page := strings.ReplaceAll(readText(t, name), "\r", "")
	return regexp.MustCompile(`link="[^"]*`).ReplaceAllStringFunc(page, func(attribute string) string {
		doc, err := link.Decode(html.UnescapeString(strings.TrimPrefix(attribute, `link="`)))
		must(t, err)
		file, err := link.EncodeFile(doc)
		must(t, err)
		return string(file)
	})
}
