package cli

import (
	"fmt"
	"strings"

	"ergolab/engine"
)

func (cmd *command) usage() string {
	return strings.Join(strings.Fields("ergolab "+cmd.name+" "+cmd.operands+" [flags]"), " ")
}

const modelHelp = `MODEL is the name of a built-in model, a model or experiment file, a link or
equations in quotes, or - for standard input. Flags may stand before or after it.
Numbers may be written like 1e6, 2^-6, 1/3, 0.1% or 0,5. A flag that takes
NAME=X may be repeated.`

func (c *call) printOverview() {
	c.out.line("Ergolab shows where a noisy system settles: it estimates the invariant measure\nof a stochastic differential equation.\n\nCommands:")
	var rows [][]string
	for _, cmd := range commands() {
		rows = append(rows, []string{"  ergolab " + cmd.name + " " + cmd.operands, cmd.summary})
	}
	c.out.table(append(rows, []string{"  ergolab --version", "print the version"}))
	c.out.line("\n%s\n\nExamples:", modelHelp)
	for _, cmd := range commands() {
		c.out.line("  %s", cmd.examples[0])
	}
	c.out.line("\nergolab COMMAND --help lists a command's flags, with more examples.")
	c.out.line("Exit status: 0 done, 1 the run diverged or failed, 2 bad input, 130 interrupted.")
}

func (c *call) printHelp(cmd *command) {
	c.out.line("Usage: %s\n\n%s", cmd.usage(), cmd.about)
	if cmd.experiment {
		c.out.line("\n%s", modelHelp)
	}
	c.out.line("\nExamples:\n  %s", strings.Join(cmd.examples, "\n  "))
	c.printFlags("Flags", cmd.flags)
	if !cmd.experiment {
		return
	}
	c.printFlags("The experiment", settingFlags)
	c.printFlags("The step, for the schemes that read it", stepFlags)
	c.printFlags("Comparisons and sweeps", comparisonFlags)
	c.out.line("\nSchemes, and the step settings that each reads:")
	var rows [][]string
	for _, scheme := range engine.Schemes() {
		rows = append(rows, []string{"  " + scheme.Name, scheme.Title, strings.Join(scheme.Settings, ", ")})
	}
	c.out.table(rows)
}

func (c *call) printFlags(heading string, flags []flag) {
	c.out.line("\n%s:", heading)
	for _, f := range flags {
		c.out.paragraph(fmt.Sprintf("  %-23s ", "--"+f.name+" "+f.value), sentence(f.help))
	}
}

// sentence gives a phrase its capital and its full stop.
func sentence(phrase string) string {
	if !strings.HasSuffix(phrase, ".") {
		phrase += "."
	}
	return strings.ToUpper(phrase[:1]) + phrase[1:]
}
