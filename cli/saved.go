package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"

	"ergolab/engine"
	"ergolab/internal/number"
	"ergolab/internal/settings"
)

var mergeCommand = &command{
	name: "merge", operands: "FILE...", summary: "combine the parts of a run, to the same bits as one run",
	about: "Combines the result files of ergolab run --part, in any order. It refuses parts that overlap,\n" +
		"are missing, are unfinished or come from another experiment.",
	flags: []flag{jsonFlag, plotsFlag},
	examples: []string{
		"ergolab merge *.result",
		"ergolab merge 1.result 2.result --json",
	},
	run: merge,
}

func merge(ctx context.Context, c *call) error {
	if err := cmp.Or(c.expect(1, -1), c.checkPlots()); err != nil {
		return err
	}
	var parts []io.Reader
	for _, name := range expand(c.operands) {
		// Read whole, since a job array can have more parts than a process may keep open.
		data, err := readFile(name)
		if err != nil {
			return unreadable(name, err)
		}
		parts = append(parts, namedReader{bytes.NewReader(data), name})
	}
	lab, err := engine.Merge(ctx, parts...)
	if err != nil {
		return err
	}
	defer lab.Close()
	r, err := c.resultOf(lab, "")
	return c.conclude([]result{r}, err)
}

// namedReader lets the engine's messages name a part, as they do for an *os.File.
type namedReader struct {
	io.Reader
	name string
}

func (r namedReader) Name() string { return r.name }

// runSaved is ergolab run with a result file. The same command starts the run and resumes it,
// so that a scheduler can simply start a killed job again.
func runSaved(ctx context.Context, c *call, workers int) error {
	name := c.text("save")
	if name == "" {
		return badInput("--part and --save-every need a result file.", "Add --save FILE.")
	}
	seconds, err := number.Parse(cmp.Or(c.text("save-every"), "60"))
	if err != nil {
		return numberFault("save-every", err)
	}
	if seconds <= 0 || seconds > 1e9 {
		return badFlag("save-every", c.text("save-every")+" is out of range.", "Give a positive number of seconds, such as 60.")
	}
	lab, err := c.openSaved(ctx, name, workers)
	if err != nil {
		return err
	}
	defer lab.Close()
	// Find out now, and not after hours, whether the file can be written.
	if err := writeFile(name, lab.Save); err != nil {
		return badFlag("save", "Cannot write "+name+": "+cause(err).Error()+".", "Choose a file in a directory that you may write to.")
	}

	err = c.runWithCheckpoints(ctx, lab, name, time.Duration(seconds*float64(time.Second)))
	r, describeErr := c.resultOf(lab, "")
	err = c.conclude([]result{r}, cmp.Or(err, describeErr))
	if from, to := lab.Part(); errors.Is(err, context.Canceled) {
		c.log.line("The run is saved in %s. The same command resumes it.", name)
	} else if err == nil && to-from < r.Settings.Chains {
		c.log.line("%s holds chains %d to %d of %d. Combine the parts with ergolab merge.", name, from, to-1, r.Settings.Chains)
	}
	return err
}

func (c *call) runWithCheckpoints(ctx context.Context, lab *engine.Lab, name string, interval time.Duration) error {
	bar := c.newProgress("", lab.Snapshot())
	defer bar.clear()
	due := time.Now().Add(interval)
	_, err := lab.Run(ctx, func(s engine.Snapshot) {
		if bar.show(s); time.Now().Before(due) {
			return
		}
		// A disk that is full for a while should not cost the run.
		if err := writeFile(name, lab.Save); err != nil {
			bar.clear()
			c.log.line("ergolab: %v. The run goes on, and the last checkpoint stands.", err)
		}
		due = time.Now().Add(interval)
	})
	return cmp.Or(writeFile(name, lab.Save), err)
}

// openSaved resumes the run in a file, or starts it if there is no such file. With no MODEL it
// resumes whatever the file holds.
func (c *call) openSaved(ctx context.Context, name string, workers int) (*engine.Lab, error) {
	data, err := readFile(name)
	exists := !errors.Is(err, fs.ErrNotExist)
	if exists && err != nil {
		return nil, unreadable(name, err)
	}
	if exists && len(c.operands) == 0 && !c.setsExperiment() {
		return c.resume(ctx, name, data, workers)
	}

	doc, err := c.document(ctx)
	if err != nil {
		return nil, err
	}
	if len(doc.Compare) > 0 || doc.Sweep != nil {
		return nil, badFlag("save", "A result file holds one run, and this is a comparison or a sweep.", "Pick a run with --only N.")
	}
	wanted := doc.Experiment
	from, to, err := c.part(wanted.Chains)
	if err != nil {
		return nil, err
	}
	if len(data) == 0 {
		wanted.Workers = workers
		return engine.OpenPart(ctx, wanted, from, to)
	}
	lab, err := c.resume(ctx, name, data, workers)
	if err != nil {
		return nil, err
	}
	if why := mismatch(lab, wanted, from, to); why != "" {
		lab.Close()
		return nil, badFlag("save", name+" holds another run: "+why+".",
			"Save to another file, or remove this one to start again. To resume it as it is: ergolab run --save "+name)
	}
	return lab, nil
}

func (c *call) setsExperiment() bool {
	return c.has("part") || slices.ContainsFunc(experimentFlags(), func(f flag) bool { return c.has(f.name) })
}

func (c *call) resume(ctx context.Context, name string, data []byte, workers int) (*engine.Lab, error) {
	lab, err := engine.Resume(ctx, bytes.NewReader(data), workers)
	if err != nil {
		return nil, naming(name, err)
	}
	c.log.line("Reading %s, which has reached step %s.", name, grouped(lab.Snapshot().Steps))
	return lab, nil
}

// mismatch says how a saved run differs from the one that is wanted, or returns "".
func mismatch(lab *engine.Lab, wanted engine.Experiment, from, to int) string {
	// A file from before auto had generations is resumed by the command that began it.
	if lab.Experiment().Scheme == "auto-1" && cmp.Or(settings.Inherit(wanted).Scheme, settings.DefaultScheme) == "auto" {
		wanted.Scheme = "auto-1"
	}
	saved, asked := settings.Pairs(lab.Experiment()), settings.Pairs(wanted)
	for _, p := range slices.Concat(saved, asked) {
		if !slices.Contains(saved, p) || !slices.Contains(asked, p) {
			return "it differs in " + p.Key
		}
	}
	if to == 0 {
		to = lab.Snapshot().Settings.Chains
	}
	if savedFrom, savedTo := lab.Part(); savedFrom != from || savedTo != to {
		return fmt.Sprintf("it has the chains %d:%d", savedFrom, savedTo)
	}
	return ""
}

// part returns the chains that --part asks for, or (0, 0) for all of them.
func (c *call) part(chains int) (from, to int, err error) {
	if !c.has("part") {
		return 0, 0, nil
	}
	if chains <= 0 {
		return 0, 0, badFlag("part", "A part must know how many chains the whole run has.", "Add --chains N, the same for every part.")
	}
	text := c.text("part")
	first, second, isShare := strings.Cut(text, "/")
	if !isShare {
		first, second, _ = strings.Cut(text, ":")
	}
	a, errA := number.ParseInt(first)
	b, errB := number.ParseInt(second)
	switch total := int64(chains); {
	case errA != nil || errB != nil:
		return 0, 0, badFlag("part", fmt.Sprintf("%q is not a part.", text), "Write 2/4 for the second of four shares, or 8:16 for the chains 8 to 15.")
	case isShare && 1 <= a && a <= b && b <= total:
		return int((a - 1) * total / b), int(a * total / b), nil
	case !isShare && 0 <= a && a < b && b <= total:
		return int(a), int(b), nil
	}
	return 0, 0, badFlag("part", fmt.Sprintf("%s is not a part of %d chains.", text, chains),
		fmt.Sprintf("K/N needs 1 ≤ K ≤ N ≤ %d, and FROM:TO needs 0 ≤ FROM < TO ≤ %[1]d.", chains))
}
