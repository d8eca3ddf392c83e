package settings

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ergolab/internal/diag"
	"ergolab/internal/suggest"
)

// Complaints collects what is wrong with the settings.
type Complaints struct{ problems diag.Problems }

// Add records a fault of a setting.
func (c *Complaints) Add(setting, remedy, format string, arguments ...any) {
	c.problems = append(c.problems, diag.Problem{Code: "bad-setting", Setting: setting, Message: fmt.Sprintf(format, arguments...), Remedy: remedy})
}

// Err returns the faults, or nil if there are none.
func (c *Complaints) Err() error {
	if len(c.problems) == 0 {
		return nil
	}
	return c.problems
}

// Complaint returns the error for one fault.
func Complaint(setting, remedy, format string, arguments ...any) error {
	var c Complaints
	c.Add(setting, remedy, format, arguments...)
	return c.problems
}

// OneOf records a value that is neither empty nor among the choices.
func (c *Complaints) OneOf(setting, value, kind string, choices []string) {
	if value == "" || slices.Contains(choices, value) {
		return
	}
	remedy := "Choose from " + strings.Join(choices[:min(len(choices), 12)], ", ") + "."
	if near := suggest.Closest(value, choices); near != "" {
		remedy = fmt.Sprintf("Did you mean %s? %s", near, remedy)
	}
	c.Add(setting, remedy, "There is no %s called %.60q.", kind, value)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
