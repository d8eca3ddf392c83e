// Package cli is the ergolab command. Each subcommand is a row in commands, with its flags
// and its examples, from which both the parser and the help are driven.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/suggest"
	"ergolab/models"
)

// Env is what the command has of the outside world.
type Env struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Version        string
	// Site is the contents of static/, and Handler serves it.
	Site    fs.FS
	Handler http.Handler
}

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

type command struct {
	name, operands, summary string
	about                   string
	flags                   []flag
	experiment              bool // it takes experimentFlags too
	examples                []string
	run                     func(context.Context, *call) error
}

func commands() []*command {
	return []*command{
		serveCommand, runCommand, pathsCommand, checkCommand, linkCommand, exportCommand, lessonCommand, mergeCommand, figuresCommand, modelsCommand, translateCommand,
	}
}

// call is one use of a command.
type call struct {
	Env
	arguments
	// out and log are Stdout and Stderr, made safe for text from a stranger's link.
	out, log *printer
	// source names the model in messages.
	source string
	// references holds what has been derived, by model.
	references map[string]*reference
}

// Run carries out a command line, without the program's name, and returns the exit status.
// Cancelling ctx stops it as Ctrl-C does.
func Run(ctx context.Context, args []string, env Env) int {
	c := &call{Env: env, out: &printer{to: env.Stdout}, log: &printer{to: env.Stderr}, source: "model", references: map[string]*reference{}}
	err := c.dispatch(ctx, args)
	if c.out.err != nil {
		err = fmt.Errorf("cannot write the output: %w", c.out.err)
	}
	var problems engine.InputError
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, &problems):
		c.report(problems)
		return exitBadInput
	case errors.Is(err, context.Canceled):
		c.log.line("Interrupted.")
		return exitInterrupted
	case !errors.Is(err, errRunFailed):
		c.log.line("ergolab: %v", err)
	}
	return exitFailed
}

// errRunFailed stands for a failure that the printed result has already explained.
var errRunFailed = errors.New("the run failed")

func (c *call) dispatch(ctx context.Context, args []string) error {
	if len(args) == 0 {
		args = []string{"serve"}
	}
	switch name, isFlag := flagName(args[0]); {
	case name == "version" || isFlag && (name == "v" || name == "V"):
		c.printVersion()
		return nil
	case name == "help" || isFlag && name == "h":
		if len(args) == 1 {
			c.printOverview()
			return nil
		}
		args = []string{args[1], "--help"}
	case isFlag:
		args = append([]string{"serve"}, args...)
	}

	all := commands()
	at := slices.IndexFunc(all, func(cmd *command) bool { return cmd.name == args[0] })
	if at < 0 {
		return unknownCommand(args[0])
	}
	err := c.parse(all[at], args[1:])
	switch {
	case c.on("help"):
		c.printHelp(all[at])
		return nil
	case err != nil:
		return err
	}
	return all[at].run(ctx, c)
}

func unknownCommand(word string) error {
	var names []string
	for _, cmd := range commands() {
		names = append(names, cmd.name)
	}
	remedy := "The commands are " + strings.Join(names, ", ") + ". See ergolab --help."
	if _, builtIn := models.Find(word); builtIn || strings.HasSuffix(word, ".sde") || strings.HasSuffix(word, ".ode") {
		remedy = "To run that model: ergolab run " + word
	} else if near := suggest.Closest(word, names); near != "" {
		remedy = "Did you mean " + near + "?"
	}
	return badInput(fmt.Sprintf("There is no command %q.", word), remedy)
}

// interruptible gives up waiting for work that cannot itself be cancelled.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, zero T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return zero, ctx.Err()
	}
}

func badInput(message, remedy string) error { return badFlag("", message, remedy) }

func badFlag(name, message, remedy string) error {
	return engine.InputError{{Code: "usage", Setting: name, Message: message, Remedy: remedy}}
}
