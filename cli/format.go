package cli

import (
	"fmt"
	"math"
	"strconv"

	"ergolab/engine"
	"ergolab/internal/number"
)

// missing stands in a table for a value that is not finite.
const missing = "-"

func finite(v engine.Number) bool { return !math.IsNaN(float64(v)) && !math.IsInf(float64(v), 0) }

// rounded writes v to some significant digits.
func rounded(v engine.Number, digits int) string {
	if !finite(v) {
		return missing
	}
	short, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', digits, 64), 64)
	if math.IsInf(short, 0) {
		short = float64(v)
	}
	return number.Format(short)
}

// precision writes an estimate and its interval down to the second digit of the half-width.
type precision struct {
	last     int // the power of ten of the last digit
	exponent int // the power of ten that is written after an "e", or 0
}

func precisionOf(o engine.Observable) precision {
	half, size := float64(o.High-o.Low)/2, math.Abs(float64(o.Mean))
	if !(half > 0) || math.IsInf(half, 0) {
		half = size * 1e-4
	}
	if size = max(size, half); !(size > 1e-300) || math.IsInf(size, 0) {
		return precision{}
	}
	first := int(math.Floor(math.Log10(size)))
	p := precision{last: max(int(math.Floor(math.Log10(half)))-1, first-9)}
	if first < -4 || first > 6 {
		p.exponent = first
	}
	return p
}

func (p precision) format(v engine.Number) string {
	if !finite(v) {
		return missing
	}
	text := strconv.FormatFloat(float64(v)/math.Pow10(p.exponent), 'f', max(p.exponent-p.last, 0), 64)
	if p.exponent != 0 {
		text += "e" + strconv.Itoa(p.exponent)
	}
	return text
}

// grouped writes 1234567 as 1,234,567.
func grouped(n int64) string {
	text := strconv.FormatInt(n, 10)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func duration(seconds float64) string {
	switch {
	case seconds < 1:
		return fmt.Sprintf("%.2f s", seconds)
	case seconds < 100:
		return fmt.Sprintf("%.1f s", seconds)
	case seconds < 6000:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.1f h", seconds/3600)
}
