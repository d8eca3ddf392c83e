package cli

import (
	"context"

	"ergolab/models"
)

var modelsCommand = &command{
	name: "models", operands: "[NAME]", summary: "list the built-in models, or print one",
	about: "Lists the built-in models. With a name, prints that model's text, to start your own from.",
	flags: []flag{jsonFlag},
	examples: []string{
		"ergolab models",
		"ergolab models double-well > well.sde",
	},
	run: listModels,
}

func listModels(_ context.Context, c *call) error {
	if err := c.expect(0, 1); err != nil {
		return err
	}
	if len(c.operands) == 1 {
		entry, found := models.Find(c.operands[0])
		switch {
		case !found:
			return badInput("There is no built-in model called "+c.operands[0]+".", suggestModel(c.operands[0], nil))
		case c.on("json"):
			c.out.json(entry)
		default:
			c.out.write([]byte(entry.Text))
		}
		return nil
	}
	if c.on("json") {
		c.out.json(models.All())
		return nil
	}
	var rows [][]string
	for _, entry := range models.All() {
		rows = append(rows, []string{entry.Name, entry.Title})
	}
	c.out.table(rows)
	return nil
}
