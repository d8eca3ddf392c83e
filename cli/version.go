package cli

import "ergolab/engine"

func (c *call) printVersion() {
	name, note := engine.BackEnd()
	if note != "" {
		name += " (" + note + ")"
	}
	c.out.line("ergolab %s\nback end: %s", c.Version, name)
}

// noteBackEnd says so if steps will be taken by a slower back end than usual.
func (c *call) noteBackEnd() {
	if name, note := engine.BackEnd(); note != "" {
		c.log.line("ergolab: using the %s back end: %s.", name, note)
	}
}
