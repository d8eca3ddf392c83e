package cli

import (
	"os"
	"slices"
	"testing"
)

func TestMergeExpandsPatternsItself(t *testing.T) {
	t.Chdir(t.TempDir())
	const run = "run - --scheme euler --steps 500 --chains 4 --json"
	ergolab(t, 0, run+" --part 1/2 --save a.result")
	ergolab(t, 0, run+" --part 2/2 --save [b].result")
	writeText(t, ".draft.result", "half a checkpoint")
	want := bits(t, ergolab(t, 0, run).result(t).Snapshot)
	for _, operands := range []string{"*.result", "?.result [b].result"} {
		if got := bits(t, ergolab(t, 0, "merge --json "+operands).result(t).Snapshot); got != want {
			t.Errorf("%s gave\n%s\nwant\n%s", operands, got, want)
		}
	}
	wantText(t, ergolab(t, 2, "merge *.none").stderr, "Cannot read *.none")
}

func TestACheckpointSurvivesARenameThatTakesTwoSteps(t *testing.T) {
	t.Chdir(t.TempDir())
	defer func(was bool) { renameIsAtomic = was }(renameIsAtomic)
	renameIsAtomic = false
	want := bits(t, ergolab(t, 0, "run - --scheme euler --steps 500 --json --save a.result").result(t).Snapshot)

	must(t, os.Rename("a.result", spareOf("a.result"))) // as a kill between the two would leave it
	if got := bits(t, ergolab(t, 0, "run --json --save a.result").result(t).Snapshot); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	entries, err := os.ReadDir(".")
	if must(t, err); !slices.EqualFunc(entries, []string{"a.result"}, func(e os.DirEntry, name string) bool { return e.Name() == name }) {
		t.Errorf("the directory holds %v", entries)
	}
}
