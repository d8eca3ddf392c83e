package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"ergolab/cli/internal/chart"
	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/settings"
	"ergolab/models"
)

var figuresCommand = &command{
	name: "figures", operands: "DIR [NAME...]", summary: "redraw the paper's seven plots as SVG and CSV",
	about: "Recomputes the plots of V. Lemaire, \"An adaptive scheme for the approximation of dissipative\n" +
		"systems\", at full size, and writes NAME.svg and NAME.csv into DIR. The names are\n  " + strings.Join(figureNames(), "\n  "),
	flags: []flag{
		{"seed", "N", "seed of the noise (default 1)"},
		{"steps", "N", "the length of the single paths, for a quick look"},
		{"chains", "N", "the size of the ensembles, likewise"},
		workersFlag,
	},
	examples: []string{
		"ergolab figures plots",
		"ergolab figures plots lorenz-steps three-dof-steps --seed 2",
		"ergolab figures plots --steps 1e5 --chains 100",
	},
	run: writeFigures,
}

func figureNames() []string {
	var names []string
	for _, figure := range models.Figures() {
		names = append(names, figure.Name)
	}
	return names
}

func writeFigures(ctx context.Context, c *call) error {
	if err := c.expect(1, -1); err != nil {
		return err
	}
	dir, names := c.operands[0], c.operands[1:]
	for _, name := range names {
		if !slices.Contains(figureNames(), name) {
			return badInput(fmt.Sprintf("There is no figure %q.", name), "The figures are "+strings.Join(figureNames(), ", ")+".")
		}
	}
	c.noteBackEnd()
	given, err := c.settings()
	if err != nil {
		return err
	}
	workers, err := c.workers()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return badInput(fmt.Sprintf("Cannot make the directory %s: %v.", dir, cause(err)), "Name a place that you may write to.")
	}
	lost := false
	for _, figure := range models.Figures() {
		if len(names) > 0 && !slices.Contains(names, figure.Name) {
			continue
		}
		d, err := c.draw(ctx, figure, given, workers)
		if err != nil {
			return err
		}
		stem := filepath.Join(dir, figure.Name)
		if err := errors.Join(writeBytes(stem+".svg", d.chart.SVG()), writeBytes(stem+".csv", d.csv())); err != nil {
			return err
		}
		c.out.line("%s.svg and .csv", stem)
		lost = lost || d.lost
	}
	if lost {
		return errRunFailed
	}
	return nil
}

// drawing is a figure as its runs come in.
type drawing struct {
	models.Figure
	chart chart.Chart
	rows  [][]string
	lost  bool
}

func (c *call) draw(ctx context.Context, figure models.Figure, given engine.Experiment, workers int) (*drawing, error) {
	var doc link.Document
	if err := errors.Join(json.Unmarshal(figure.Experiment, &doc.Experiment), json.Unmarshal(figure.Compare, &doc.Compare)); err != nil {
		return nil, err
	}
	if figure.Plot == "ensemble" {
		given.Steps = 0
	} else {
		given.Chains = 0
	}
	doc.Experiment = settings.Override(doc.Experiment, given)

	d := &drawing{Figure: figure, chart: chart.Chart{
		Title: figure.Title, Caption: figure.Caption,
		X: chart.Axis{Label: "step n", Range: figure.XRange},
		Y: chart.Axis{Label: figure.YLabel, Range: figure.YRange},
	}}
	return d, c.runEach(ctx, doc.Runs(), workers, func(lab *engine.Lab, label string) error {
		snapshot := lab.Snapshot()
		if snapshot.Status == engine.Diverged || snapshot.Status == engine.Failed {
			d.lost = true
			c.log.line("%s, %s: the run %s, and its curve leaves out the chains that were lost.", figure.Name, label, snapshot.Status)
			label += " (" + snapshot.Status + ")"
		}
		d.chart.Subtitle = fmt.Sprintf("%s, seed %d", counted(int64(len(snapshot.Chains)), "path"), *doc.Experiment.Seed)
		if figure.Plot == "steps" {
			d.addSteps(lab.Plots().Steps, snapshot)
			return nil
		}
		return d.addCurve(lab.Plots().Curves, snapshot, label)
	})
}

func (d *drawing) addSteps(steps engine.StepSeries, snapshot engine.Snapshot) {
	capped := chart.Series{Label: "capped steps", Style: chart.Dots, Colour: 1}
	for i, count := range steps.Capped {
		if count > 0 {
			capped.X, capped.Y = append(capped.X, steps.Step[i]), append(capped.Y, steps.Taken[i])
		}
	}
	d.chart.Series = []chart.Series{
		{Label: "step taken", X: steps.Step, Y: steps.Taken, Style: chart.Hairline},
		capped,
		{Label: "schedule γₙ", X: steps.Step, Y: steps.Schedule, Colour: chart.Ink},
	}
	chain := snapshot.Chains[0]
	d.chart.Subtitle += fmt.Sprintf(": %s of %s capped, and none after step %s", grouped(chain.Capped), counted(snapshot.Steps, "step"), grouped(chain.LastCapped))
	d.rows = append([][]string{{"step", "schedule", "taken", "capped"}}, records(nil, steps.Step, steps.Schedule, steps.Taken, steps.Capped)...)
}

func (d *drawing) addCurve(curves engine.Curves, snapshot engine.Snapshot, label string) error {
	at := slices.IndexFunc(curves.Observables, func(c engine.Curve) bool { return c.Name == d.Observable })
	if at < 0 {
		return fmt.Errorf("the model of %s has no observable %s", d.Name, d.Observable)
	}
	band, swept, value := curves.Observables[at].Average, "gamma0", snapshot.Settings.Gamma0
	series := chart.Series{Label: label, X: curves.Step, Y: band.Mean, Colour: len(d.chart.Series)}
	if d.Plot == "ensemble" {
		band, swept, value = curves.Observables[at].Ensemble, "h", snapshot.Settings.H
		series.X, series.Y, series.Low, series.High = curves.Time, band.Mean, band.Low, band.High
		d.chart.X.Label = "time t"
		d.chart.Subtitle += "; bands are 95% intervals for the sampling error"
	}
	d.chart.Series = append(d.chart.Series, series)
	if exact := snapshot.Observables[at].Exact; exact != nil {
		d.chart.Target = &chart.Target{Label: "exact: " + rounded(*exact, 5), Y: float64(*exact)}
	}
	if d.rows == nil {
		d.rows = [][]string{{swept, "step", "time", "mean", "low", "high", "lost"}}
	}
	d.rows = append(d.rows, records([]string{cell(engine.Number(value))}, curves.Step, curves.Time, band.Mean, band.Low, band.High, curves.Lost)...)
	return nil
}

// records turns columns into rows, each of which starts with the same cells.
func records(start []string, columns ...engine.Series) [][]string {
	rows := make([][]string, len(columns[0]))
	for i := range rows {
		rows[i] = slices.Clone(start)
		for _, column := range columns {
			rows[i] = append(rows[i], cell(column[i]))
		}
	}
	return rows
}

func cell(v engine.Number) string {
	if !finite(v) {
		return ""
	}
	return strconv.FormatFloat(float64(v), 'f', -1, 64)
}

func (d *drawing) csv() []byte {
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(d.rows) // writing to memory cannot fail
	return out.Bytes()
}
