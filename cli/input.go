package cli

import (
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
	if err != nil {
		return doc, naming(c.source, err)
	}
	doc.Experiment.Model, err = c.imported(doc.Experiment.Model)
	return doc, err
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
