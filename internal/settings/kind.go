package settings

import (
	"fmt"
	"strconv"
	"strings"

	"ergolab/internal/number"
)

// Kind is a type of value, with its spelling and its range. A setting whose field is a map has
// such a value for each name.
type Kind struct {
	// Type is "number", "whole", "text", "switch", "names" or "interval".
	Type string
	// Placeholder stands for the value in help. A switch has none.
	Placeholder string
	// Range says in words what check allows, if that is not everything.
	Range   string
	Choices []Choice

	// parse and format use float64, int64, string, bool, []string and [2]float64, by Type.
	// Errors are of type *number.Error.
	parse  func(string) (any, error)
	format func(any) string
	// check, unless it is nil, is given a value that is set, and what to call it.
	check func(c *Complaints, setting, subject string, value any)
}

// Choice is one of the few values of a setting, and what the page calls it.
type Choice struct{ Value, Label string }

func kindOf[T any](name, placeholder string, parse func(string) (T, error), format func(T) string) Kind {
	return Kind{
		Type: name, Placeholder: placeholder,
		parse:  func(text string) (any, error) { return parse(text) },
		format: func(value any) string { return format(value.(T)) },
	}
}

func limited[T any](k Kind, inWords string, check func(c *Complaints, setting, subject string, value T)) Kind {
	k.Range = inWords
	k.check = func(c *Complaints, setting, subject string, value any) { check(c, setting, subject, value.(T)) }
	return k
}

var (
	anyNumber = kindOf("number", "X", number.Parse, number.Format)
	onOff     = kindOf("switch", "", parseSwitch, strconv.FormatBool)

	fraction = limited(anyNumber, "between 0 and 1", func(c *Complaints, setting, subject string, v float64) {
		if !(v >= 0 && v < 1) {
			c.Add(setting, "For one per cent, write 1% or 0.01.", "%s is a part of the mean, between 0 and 1, but is %g.", subject, v)
		}
	})

	interval = limited(kindOf("interval", "LOW:HIGH", parseInterval, formatInterval), "", func(c *Complaints, setting, subject string, r [2]float64) {
		if !(r[0] < r[1] && finite(r[1]-r[0])) {
			c.Add(setting, "Give the low end first.", "%s, from %g to %g, is empty or endless.", subject, r[0], r[1])
		}
	})
)

func positive(example string) Kind {
	return limited(anyNumber, "above 0", func(c *Complaints, setting, subject string, v float64) {
		if !(v > 0 && finite(v)) {
			c.Add(setting, "Give a number above 0, such as "+example+".", "%s must be positive, but is %g.", subject, v)
		}
	})
}

func between(low, high float64) Kind { return bounded(anyNumber, low, high) }

func whole(low, high int64) Kind {
	return bounded(kindOf("whole", "N", number.ParseInt, formatWhole), low, high)
}

func bounded[T int64 | float64](k Kind, low, high T) Kind {
	inWords := fmt.Sprintf("from %s to %s", k.format(low), strings.Replace(k.format(high), formatWhole(maxSeed), "2^53", 1))
	return limited(k, inWords, func(c *Complaints, setting, subject string, v T) {
		if v < low || v > high || v != v {
			c.Add(setting, "Give a number "+inWords+".", "%s is %.16g, which is outside its limits.", subject, float64(v))
		}
	})
}

func text(placeholder string) Kind {
	return kindOf("text", placeholder, parseText, func(text string) string { return text })
}

func choice(noun string, choices ...Choice) Kind {
	var values []string
	for _, c := range choices {
		values = append(values, c.Value)
	}
	last := len(values) - 1
	k := text("KIND")
	k.Choices = choices
	return limited(k, strings.Join(values[:last], ", ")+" or "+values[last], func(c *Complaints, setting, _, value string) {
		c.OneOf(setting, value, noun, values)
	})
}

func names(placeholder string) Kind {
	return kindOf("names", placeholder, parseNames, func(names []string) string { return strings.Join(names, ",") })
}

func parseText(text string) (string, error) {
	if strings.TrimSpace(text) == "" {
		return "", &number.Error{Message: "The value is missing.", Remedy: "Give one, or leave the setting out."}
	}
	return text, nil
}

func parseNames(text string) (names []string, err error) {
	for name := range strings.SplitSeq(text, ",") {
		if _, err := parseText(name); err != nil {
			return nil, err
		}
		names = append(names, strings.TrimSpace(name))
	}
	return names, nil
}

func formatWhole(n int64) string {
	if n%1000 == 0 {
		return number.Format(float64(n))
	}
	return strconv.FormatInt(n, 10)
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, &number.Error{Message: fmt.Sprintf("%.40q is neither true nor false.", text), Remedy: "Give one of those."}
}

func parseInterval(text string) (ends [2]float64, err error) {
	low, high, found := strings.Cut(text, ":")
	if !found {
		return ends, &number.Error{Message: fmt.Sprintf("%.40q is not a range.", text), Remedy: "Write LOW:HIGH, such as -3:3."}
	}
	if ends[0], err = number.Parse(low); err == nil {
		ends[1], err = number.Parse(high)
	}
	return ends, err
}

func formatInterval(ends [2]float64) string {
	return number.Format(ends[0]) + ":" + number.Format(ends[1])
}
