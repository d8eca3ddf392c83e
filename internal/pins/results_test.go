package pins

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"ergolab/cli"
)

var release = flag.String("release", "", "the binary of the release, from which to fill in what is not yet pinned")

// pin is a link and what the release made of it.
type pin struct {
	Name string `json:"name"`
	Link string `json:"link"`
	// Long marks a run of some seconds, which needs ERGOLAB_LONG.
	Long bool `json:"long,omitempty"`
	// Checkpoint and Parts name result files that the release wrote for the same experiment.
	Checkpoint string   `json:"checkpoint,omitempty"`
	Parts      []string `json:"parts,omitempty"`
	Result     *result  `json:"result,omitempty"`
}

// result is the part of `run --json` that is frozen. Verdicts, warnings and quantiles may be
// corrected, and the scheme may be echoed under another name, so they are left out. JSON prints a
// float so that it reads back with the same bits.
type result struct {
	Status      string   `json:"status"`
	Steps       int64    `json:"steps"`
	Time        *float64 `json:"time"`
	Observables []struct {
		Name string   `json:"name"`
		Mean *float64 `json:"mean"`
		Low  *float64 `json:"low"`
		High *float64 `json:"high"`
	} `json:"observables"`
	// Settings holds the budget and the pilot's choices, which show where a change came in.
	Settings struct {
		Steps  int64   `json:"steps"`
		Burn   int64   `json:"burn"`
		Gamma0 float64 `json:"gamma0,omitempty"`
	} `json:"settings"`
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// today runs a command line and returns its standard output. A run that diverges has some too.
func today(t *testing.T, args ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cli.Run(t.Context(), args, cli.Env{Stdin: strings.NewReader(""), Stdout: &stdout, Stderr: &stderr})
	if stdout.Len() == 0 {
		t.Fatalf("ergolab %q: %s", args, &stderr)
	}
	return stdout.Bytes()
}

// released is like today, with the binary of the release.
func released(t *testing.T, args ...string) []byte {
	t.Helper()
	stdout, err := exec.CommandContext(t.Context(), *release, args...).Output()
	if len(stdout) == 0 {
		t.Fatalf("%s %q: %v", *release, args, err)
	}
	return stdout
}

func readJSON(t *testing.T, name string, into any) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	must(t, json.Unmarshal(data, into))
}

func writeJSON(t *testing.T, name string, value any) {
	t.Helper()
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	must(t, encoder.Encode(value))
	must(t, os.WriteFile(filepath.Join("testdata", name), text.Bytes(), 0o666))
}

// unpacked returns the path of a fresh copy of a result file, since resuming writes to it.
func unpacked(t *testing.T, name string) string {
	t.Helper()
	packed, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	data, err := io.ReadAll(reader)
	must(t, err)
	path := filepath.Join(t.TempDir(), strings.TrimSuffix(filepath.Base(name), ".gz"))
	must(t, os.WriteFile(path, data, 0o666))
	return path
}

func (p pin) check(t *testing.T, what string, args ...string) {
	t.Helper()
	printed, got := today(t, append(args, "--json")...), new(result)
	must(t, json.Unmarshal(printed, got))
	if got.Status == "" {
		t.Fatalf("%s is refused: %s", what, printed)
	}
	if !reflect.DeepEqual(got, p.Result) {
		then, _ := json.Marshal(p.Result)
		now, _ := json.Marshal(got)
		t.Errorf("%s no longer gives the bits of the release. Give the new behaviour a new name.\n%s\nthen %s\nnow  %s", what, p.Link, then, now)
	}
}

func TestVersion1KeepsItsBits(t *testing.T) { keepsItsBits(t, "v1/") }
func TestVersion2KeepsItsBits(t *testing.T) { keepsItsBits(t, "v2/") }

func keepsItsBits(t *testing.T, folder string) {
	var pins []pin
	readJSON(t, folder+"results.json", &pins)
	if *release != "" {
		for i, p := range pins {
			if p.Result == nil {
				must(t, json.Unmarshal(released(t, "run", "#"+p.Link, "--json"), &pins[i].Result))
			}
		}
		writeJSON(t, folder+"results.json", pins)
	}
	for _, p := range pins {
		t.Run(p.Name, func(t *testing.T) {
			if p.Long && os.Getenv("ERGOLAB_LONG") == "" {
				t.Skip("needs ERGOLAB_LONG")
			}
			p.check(t, "The link", "run", "#"+p.Link)
			if p.Checkpoint != "" {
				p.check(t, "The checkpoint", "run", "--save", unpacked(t, folder+p.Checkpoint))
				p.check(t, "The checkpoint, named with its link,", "run", "#"+p.Link, "--save", unpacked(t, folder+p.Checkpoint))
			}
			if len(p.Parts) > 0 {
				merge := []string{"merge"}
				for _, name := range p.Parts {
					merge = append(merge, unpacked(t, folder+name))
				}
				p.check(t, "The set of parts", merge...)
				// A job array may finish on a newer binary than it began on.
				merge[1] = filepath.Join(t.TempDir(), "today.result")
				today(t, "run", "#"+p.Link, "--part", "1/3", "--save", merge[1])
				p.check(t, "The set of parts, with its first run again,", merge...)
			}
		})
	}
}
