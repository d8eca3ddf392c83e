package cli

import (
	"context"
	"path/filepath"
	"strings"

	"ergolab/internal/xppaut"
)

var translateCommand = &command{
	name: "translate", operands: "FILE", summary: "print an XPPAUT .ode file in Ergolab's language",
	about: "Prints the model text that every other command makes of an XPPAUT file. FILE may be - for standard input.",
	examples: []string{
		"ergolab translate neuron.ode > neuron.sde",
	},
	run: translate,
}

func translate(ctx context.Context, c *call) error {
	if err := c.expect(1, 1); err != nil {
		return err
	}
	doc, err := interruptible(ctx, c.load) // it may wait on a terminal or a pipe
	if err != nil {
		return err
	}
	if !strings.HasSuffix(c.source, translated) {
		return badInput(c.operands[0]+" is not an XPPAUT file.", "Give a file whose name ends in .ode. Ergolab's own models need no translation.")
	}
	c.out.write([]byte(doc.Experiment.Model))
	return nil
}

// translated follows the name of a file in messages whose line numbers are its translation's.
const translated = " (translated)"

// imported returns a model's text in our language. Notes on a translation go to standard error.
func (c *call) imported(text string) (string, error) {
	if !xppaut.Is(c.source, text) {
		return text, nil
	}
	title := ""
	if c.operands[0] != "-" {
		title = strings.TrimSuffix(filepath.Base(c.source), filepath.Ext(c.source))
	}
	translation, err := xppaut.Translate(title, text)
	if err != nil {
		return "", err
	}
	c.log.line("Read %s as an XPPAUT file.", c.source)
	for _, note := range translation.Notes {
		c.log.paragraph("  - ", note)
	}
	c.source += translated
	return translation.Text, nil
}
