package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/suggest"
	"ergolab/models"
)

// settingFlags are read by link.Set, so that a flag and a link's key mean the same.
var settingFlags = []flag{
	{"scheme", "NAME", "how to step; see the list below (default for a typed model: auto)"},
	{"steps", "N", "steps per chain; with --tolerance, the most to take"},
	{"chains", "N", "independent chains"},
	{"seed", "N", "seed of the noise, from 0 to 2^53 (default 1)"},
	{"tolerance", "X", "run until each interval's half-width is this fraction, such as 0.1%"},
	{"set", "NAME=X", "a parameter's value; may be repeated, as may the others with a NAME"},
	{"start", "NAME=X", "a state's starting value"},
	{"gamma0", "X", "first step of a decreasing schedule, gamma0 * n^-p"},
	{"p", "X", "the schedule's exponent"},
	{"weights", "KIND", "schedule (n^-q) or step (the step actually taken)"},
	{"q", "X", "the weights' exponent (default: p)"},
	{"cap", "CAP", "model, natural, monotone, hamiltonian, scaled, none, or an expression"},
	{"delta", "X", "the factor in the monotone, hamiltonian and scaled caps"},
	{"lyapunov", "EXPR", "a Lyapunov function, in place of the model's"},
	{"h", "X", "the step of a constant-step scheme"},
	{"time", "X", "its horizon"},
	{"noise", "KIND", "gaussian (default), sign or three-point"},
	{"estimator", "KIND", "average (along each chain; default) or ensemble (across chains, at the end)"},
	{"burn", "N", "first steps to leave out of averages"},
	{"starts", "KIND", "same or apart: where the chains start"},
	{"scale", "NAME=X", "a state's spread, in place of the one that auto finds"},
	{"range", "NAME=LOW:HIGH", "the range of a histogram"},
	{"axes", "X,Y,Z", "up to three states whose joint histograms are kept"},
	{"residuals", "", "also average V and the generator's residuals, which tend to 0"},
}

var comparisonFlags = []flag{
	{"compare", "KEY=VALUE,…", "one run of a comparison, such as scheme=euler,h=0.01; repeat for each"},
	{"only", "N", "keep only the Nth run of a comparison"},
}

// document returns MODEL with the flags applied.
func (c *call) document(ctx context.Context) (link.Document, error) {
	if err := c.expect(1, 1); err != nil {
		return link.Document{}, err
	}
	settings, err := c.settings()
	if err != nil {
		return link.Document{}, err
	}
	doc, err := interruptible(ctx, c.load) // it may wait on a terminal or a pipe
	if err != nil {
		return doc, err
	}
	if c.has("compare") {
		if doc.Compare, err = readComparison(c.values["compare"]); err != nil {
			return doc, err
		}
	}
	only, err := c.count("only", len(doc.Runs()))
	if err != nil {
		return doc, err
	}
	if only > 0 {
		doc.Experiment, doc.Compare = doc.Runs()[only-1].Experiment, nil
	}
	if !c.has("compare") {
		if err := checkNotCompared(settings, doc.Compare); err != nil {
			return doc, err
		}
	}
	doc.Experiment = link.Override(doc.Experiment, settings)

	view, err := assignments("view", c.values["view"]...)
	if doc.View == nil {
		doc.View = map[string]string{}
	}
	for _, p := range view {
		doc.View[p.Key] = p.Value
	}
	return doc, err
}

// settings returns what the flags set, or every problem with them.
func (c *call) settings() (engine.Experiment, error) {
	var e engine.Experiment
	var problems engine.InputError
	note := func(err error) {
		var more engine.InputError
		errors.As(err, &more)
		problems = append(problems, more...)
	}
	for _, f := range settingFlags {
		if strings.HasPrefix(f.value, "NAME=") {
			pairs, err := assignments(f.name, c.values[f.name]...)
			note(err)
			for _, p := range pairs {
				note(link.Set(&e, f.name+"."+p.Key, p.Value))
			}
		} else if c.has(f.name) {
			note(link.Set(&e, f.name, c.text(f.name)))
		}
	}
	if problems != nil {
		return e, problems
	}
	return e, nil
}

// assignments splits a=1,b=2. A comma that no further name follows is part of a value, as in a=0,5.
func assignments(flagName string, texts ...string) ([]link.Pair, error) {
	var pairs []link.Pair
	for _, text := range texts {
		for i, piece := range strings.Split(text, ",") {
			key, value, found := strings.Cut(piece, "=")
			key = strings.TrimSpace(key)
			switch {
			case found && key != "" && !strings.ContainsAny(key, " ()<>"):
				pairs = append(pairs, link.Pair{Key: key, Value: strings.TrimSpace(value)})
			case i > 0:
				pairs[len(pairs)-1].Value += "," + piece
			default:
				return nil, badFlag(flagName, fmt.Sprintf("%q is not an assignment.", text), "Write NAME=VALUE, with no spaces.")
			}
		}
	}
	return pairs, nil
}

func readComparison(texts []string) ([]link.Variant, error) {
	runs := make([]link.Variant, len(texts))
	for i, text := range texts {
		pairs, err := assignments("compare", text)
		if err != nil {
			return nil, err
		}
		for _, p := range pairs {
			if p.Key == "label" {
				runs[i].Label = p.Value
			} else if err := link.Set(&runs[i].Experiment, p.Key, p.Value); err != nil {
				return nil, err
			}
		}
	}
	return runs, nil
}

// checkNotCompared refuses a flag that a run of the comparison would silently override.
func checkNotCompared(settings engine.Experiment, runs []link.Variant) error {
	for _, given := range link.Settings(settings) {
		for _, run := range runs {
			if slices.ContainsFunc(link.Settings(run.Experiment), func(p link.Pair) bool { return p.Key == given.Key }) {
				return badFlag(given.Key, "The runs of this comparison set it for themselves.", "Pick one run with --only N, or give new runs with --compare.")
			}
		}
	}
	return nil
}

// load reads MODEL. A built-in name beats a file, so that a command means the same in every directory.
func (c *call) load() (link.Document, error) {
	operand := c.operands[0]
	if _, builtIn := models.Find(operand); builtIn {
		c.source = operand
		return link.Document{Experiment: engine.Experiment{Model: operand}}, nil
	}
	if operand == "-" {
		c.source = "stdin"
		return c.decode(c.Stdin)
	}
	file, err := os.Open(operand)
	if err == nil {
		defer func() { _ = file.Close() }()
		c.source = operand
		return c.decode(file)
	}
	switch {
	case link.Is(operand) || strings.Contains(operand, "=") && filepath.Ext(operand) != ".sde":
		return link.DecodeFile([]byte(operand))
	case errors.Is(err, fs.ErrNotExist):
		return link.Document{}, unknownModel(operand)
	}
	return link.Document{}, unreadable(operand, err)
}

func (c *call) decode(r io.Reader) (link.Document, error) {
	data, err := io.ReadAll(io.LimitReader(r, link.MaxSize+1))
	if err != nil {
		return link.Document{}, unreadable(c.source, err)
	}
	doc, err := link.DecodeFile(data)
	return doc, naming(c.source, err)
}

// naming says which file an input error is about.
func naming(file string, err error) error {
	var problems engine.InputError
	if !errors.As(err, &problems) {
		return err
	}
	for i := range problems {
		problems[i].Message = file + ": " + problems[i].Message
	}
	return problems
}

func unreadable(name string, err error) error {
	return badInput(fmt.Sprintf("Cannot read %s: %v.", name, cause(err)), "Check its name, and that you may read it.")
}

// cause strips the operation and the file names from an error of package os.
func cause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}

func unknownModel(operand string) error {
	var files []string
	dir, _ := filepath.Split(operand)
	entries, _ := os.ReadDir(filepath.Join(dir, ".")) // only for suggestions
	for _, entry := range entries {
		files = append(files, dir+entry.Name())
	}
	return badInput(fmt.Sprintf("There is no file or built-in model called %q.", operand), suggestModel(operand, files))
}

func suggestModel(word string, files []string) string {
	var names []string
	for _, entry := range models.All() {
		names = append(names, entry.Name)
	}
	for _, form := range []string{word, word + ".sde", strings.TrimSuffix(word, ".sde")} {
		if near := suggest.Closest(form, slices.Concat(names, files)); near != "" {
			return "Did you mean " + near + "?"
		}
	}
	return "ergolab models lists the built-in ones."
}
