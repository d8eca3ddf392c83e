package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"strconv"
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
)

var pathsCommand = &command{
	name: "paths", operands: "MODEL", summary: "print the chains' paths as CSV",
	about: "Prints the columns chain, t and the states, with a row for the start and for each step, one chain\n" +
		"after another. They are the paths of ergolab run with the same flags.",
	experiment: true,
	flags:      []flag{{"every", "N", "print only every Nth step"}},
	examples: []string{
		"ergolab paths double-well --scheme euler --h 0.01 --time 100 --chains 3 > paths.csv",
		"ergolab paths lorenz --steps 1e8 --chains 1 --every 1e4",
	},
	run: paths,
}

func paths(ctx context.Context, c *call) error {
	every, err := c.whole("every", settings.MaxSteps)
	if err != nil {
		return err
	}
	doc, err := c.document(ctx)
	if err != nil {
		return err
	}
	if len(doc.Compare) > 0 || doc.Sweep != nil {
		return badInput("The paths are of one run, and this is a comparison or a sweep.", "Pick a run with --only N.")
	}
	c.noteBackEnd()
	lab, err := engine.Open(ctx, doc.Experiment)
	if err != nil {
		return err
	}
	defer lab.Close()
	s := lab.Snapshot()
	c.noteIgnored([]result{{Snapshot: s}})
	steps := s.Settings.Steps
	if s.Settings.Tolerance > 0 { // only the run can tell where it ends
		if s, err = lab.Run(ctx, nil); err != nil {
			return err
		}
		steps = s.Steps
		c.log.line("The run ends after %s of each of %s. Give --steps and --chains for fewer.", counted(steps, "step"), counted(int64(s.Settings.Chains), "chain"))
	}
	if s.Method != nil {
		c.log.line("These are the chains of auto's method: %s. For plain paths give --scheme.", s.Method.Title)
	}

	var lost []string
	for chain := range s.Settings.Chains {
		at, err := c.printPath(ctx, lab, chain, steps, cmp.Or(every, 1))
		if err != nil {
			return err
		}
		if at > 0 {
			lost = append(lost, strconv.Itoa(chain)+" at step "+grouped(at))
		}
	}
	return c.reportLost(lost)
}

// printPath streams one chain, after the header if it is the first. It returns the step at which
// the chain was lost, or 0.
func (c *call) printPath(ctx context.Context, lab *engine.Lab, chain int, steps, every int64) (lostAt int64, err error) {
	path, err := lab.Retrace(chain, steps, every)
	var text []byte
	for first := chain == 0; err == nil; first = false {
		var s engine.Stretch
		if s, err = path.Next(ctx); err != nil {
			break
		}
		if first {
			var header bytes.Buffer
			_ = csv.NewWriter(&header).WriteAll([][]string{append([]string{"chain", "t"}, s.Names...)}) // writing to memory cannot fail
			c.out.write(header.Bytes())
		}
		text = appendRows(text[:0], chain, s)
		c.out.write(text)
		lostAt, err = s.LostStep, c.out.err
	}
	if errors.Is(err, io.EOF) {
		return lostAt, nil
	}
	return lostAt, err
}

// appendRows writes each number with the fewest digits that give back its bits.
func appendRows(text []byte, chain int, s engine.Stretch) []byte {
	columns := append([]engine.Series{s.Time}, s.Values...)
	for row := range s.Time {
		text = strconv.AppendInt(text, int64(chain), 10)
		for _, column := range columns {
			text = strconv.AppendFloat(append(text, ','), float64(column[row]), 'g', -1, 64)
		}
		text = append(text, '\n')
	}
	return text
}

func (c *call) reportLost(chains []string) error {
	if len(chains) == 0 {
		return nil
	}
	c.log.paragraph("Warning: ", "These chains diverged or failed, and their rows end there: "+strings.Join(few(chains, 8), ", ")+
		". With the same flags, ergolab run says why.")
	return errRunFailed
}
