package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ergolab/internal/number"
	"ergolab/internal/settings"
	"ergolab/internal/suggest"
)

// flag is an option of a command. One with no value is a switch.
type flag struct{ name, value, help string }

var (
	helpFlag    = flag{"help", "", "show this help"}
	jsonFlag    = flag{"json", "", "print JSON"}
	plotsFlag   = flag{"plots", "", "with --json, add the histograms, the latest path and the convergence curves"}
	workersFlag = flag{"workers", "N", "threads to use (default: every core); never changes a result"}
	viewFlag    = flag{"view", "KEY=VALUE", "a choice of what the page shows, such as tab=accuracy"}
)

func (cmd *command) allFlags() []flag {
	flags := append(slices.Clone(cmd.flags), helpFlag)
	if cmd.experiment {
		flags = append(flags, experimentFlags()...)
	}
	return flags
}

// arguments is a command line, taken apart.
type arguments struct {
	command  *command
	operands []string
	values   map[string][]string // of each flag, in order
}

// parse reads flags and operands in any order. It reads on after a fault, so that --help and
// --json count wherever they stand.
func (a *arguments) parse(cmd *command, args []string) (fault error) {
	a.command, a.values = cmd, map[string][]string{}
	flags := cmd.allFlags()
	for len(args) > 0 {
		arg := args[0]
		if args = args[1:]; arg == "--" {
			a.operands = append(a.operands, args...)
			break
		}
		written, isFlag := flagName(arg)
		if !isFlag {
			a.operands = append(a.operands, arg)
			continue
		}
		name, value, joined := strings.Cut(written, "=")
		if arg == "-o" {
			name = "out"
		} else if arg == "-h" && (len(args) == 0 || !isNumber(args[0])) {
			name = "help" // but -h 0.01 is a step
		}
		at := slices.IndexFunc(flags, func(f flag) bool { return f.name == name })
		var err error
		switch {
		case at < 0:
			err = unknownFlag(cmd, name)
		case flags[at].value == "":
			value, err = readSwitch(name, value, joined)
		case joined:
		case len(args) == 0 || strings.HasPrefix(args[0], "--"):
			err = badFlag("", "--"+name+" needs a value.", "Write --"+name+" "+flags[at].value+".")
		default:
			value, args = args[0], args[1:]
		}
		if a.values[name] = append(a.values[name], value); fault == nil {
			fault = err
		}
	}
	return fault
}

// flagName strips the dashes from a flag, including those that a word processor makes of "--".
func flagName(arg string) (name string, isFlag bool) {
	name = strings.TrimLeft(arg, "-–—−")
	return name, name != arg && name != ""
}

func isNumber(text string) bool {
	_, err := number.Parse(text)
	return err == nil
}

func readSwitch(name, value string, joined bool) (string, error) {
	on, err := strconv.ParseBool(value)
	if joined && err != nil {
		return "", badFlag(name, fmt.Sprintf("%q is neither true nor false.", value), "Write --"+name+" alone.")
	}
	return strconv.FormatBool(on || !joined), nil
}

func unknownFlag(cmd *command, name string) error {
	var names []string
	for _, f := range cmd.allFlags() {
		names = append(names, f.name)
	}
	remedy := "See ergolab " + cmd.name + " --help."
	if near := suggest.Closest(name, names); near != "" {
		remedy = "Did you mean --" + near + "?"
	} else if cmd.experiment {
		remedy = "If it is a parameter of the model, write --set " + name + "=VALUE. " + remedy
	}
	return badInput(fmt.Sprintf("ergolab %s has no flag --%s.", cmd.name, name), remedy)
}

func (a *arguments) has(name string) bool { return len(a.values[name]) > 0 }

func (a *arguments) on(name string) bool { return a.text(name) == "true" }

// text returns the last value given to a flag, or "".
func (a *arguments) text(name string) string {
	if values := a.values[name]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// whole returns the value of a flag that is a whole number from 1 to most, or 0 if it is absent.
func (a *arguments) whole(name string, most int64) (int64, error) {
	if !a.has(name) {
		return 0, nil
	}
	n, err := number.ParseInt(a.text(name))
	if err == nil && (n < 1 || n > most) {
		return 0, badFlag(name, a.text(name)+" is out of range.", "Give a number from 1 to "+number.Format(float64(most))+".")
	}
	return n, numberFault(name, err)
}

func (a *arguments) count(name string, most int) (int, error) {
	n, err := a.whole(name, int64(most))
	return int(n), err
}

func (a *arguments) workers() (int, error) { return a.count("workers", settings.MaxWorkers) }

// numberFault blames a flag for an error of package number, if there is one.
func numberFault(name string, err error) error {
	var bad *number.Error
	if errors.As(err, &bad) {
		return badFlag(name, bad.Message, bad.Remedy)
	}
	return err
}

// expect checks the number of operands. A most of -1 sets no limit.
func (a *arguments) expect(least, most int) error {
	cmd := a.command
	usage := "Usage: " + cmd.usage()
	switch {
	case len(a.operands) < least:
		missing, _, _ := strings.Cut(cmd.operands, " ")
		return badInput("ergolab "+cmd.name+" needs "+strings.TrimSuffix(missing, "...")+".", usage+"\nFor example: "+cmd.examples[0])
	case most >= 0 && len(a.operands) > most:
		if cmd.experiment {
			usage += "\nPut a link, or a name with spaces, in quotes. If a mail program wrapped the link, join its pieces."
		}
		return badInput(fmt.Sprintf("ergolab %s does not know what to do with %q.", cmd.name, a.operands[most]), usage)
	}
	return nil
}
