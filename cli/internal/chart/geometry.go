package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// scale maps the values from low to high onto the pixels from start to end.
type scale struct{ low, high, start, end float64 }

func drawable(v float64) bool { return math.Abs(v) < 1e300 }

func (s *scale) include(v float64) {
	if drawable(v) {
		s.low, s.high = min(s.low, v), max(s.high, v)
	}
}

// fitted takes the given range, or else widens the scale to whole ticks.
func (s scale) fitted(given *[2]float64) scale {
	switch {
	case given != nil:
		s.low, s.high = given[0], given[1]
		return s
	case s.low > s.high:
		s.low, s.high = 0, 1
	case s.high-s.low <= 1e-9*math.Abs(s.high):
		margin := max(math.Abs(s.high)/10, 1)
		s.low, s.high = s.low-margin, s.high+margin
	}
	step := s.step()
	s.low, s.high = step*math.Floor(s.low/step+1e-9), step*math.Ceil(s.high/step-1e-9)
	return s
}

// place keeps a value far off the plot near enough for any renderer.
func (s scale) place(v float64) float64 {
	return s.start + (s.end-s.start)*min(max((v-s.low)/(s.high-s.low), -50), 50)
}

// step returns 1, 2 or 5 times a power of ten, to give at most eight intervals.
func (s scale) step() float64 {
	least := (s.high - s.low) / 8
	unit := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= least*(1-1e-9) {
			return factor * unit
		}
	}
	return 10 * unit
}

type tick struct {
	value float64
	label string
}

func (s scale) ticks() []tick {
	step := s.step()
	power := int(math.Floor(math.Log10(step) + 1e-9))
	var ticks []tick
	for k := math.Ceil(s.low/step - 1e-9); k <= s.high/step+1e-9; k++ {
		v := k * step
		label := strconv.FormatFloat(math.Abs(v), 'f', max(-power, 0), 64)
		if k != 0 && (power >= 5 || power < -5) {
			mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', 9, 64), "e")
			n, _ := strconv.Atoi(exponent)
			label = strings.TrimPrefix(strings.TrimRight(strings.TrimRight(mantissa, "0"), ".")+"×10"+raised(n), "1×")
		}
		if k < 0 {
			label = "−" + label
		}
		ticks = append(ticks, tick{v, label})
	}
	return ticks
}

func raised(n int) string {
	return strings.Map(func(r rune) rune {
		return []rune("⁻⁰¹²³⁴⁵⁶⁷⁸⁹")[strings.IndexRune("-0123456789", r)]
	}, strconv.Itoa(n))
}

type point struct{ x, y float64 }

// trace returns the path of a series. In each pixel's column it keeps the first, lowest,
// highest and last points, so that a single spike stays visible in a small file.
func trace(s Series, x, y scale) string {
	var path strings.Builder
	var column []point
	pen := 'M'
	flush := func() {
		byHeight := func(a, b point) int { return int(math.Copysign(1, a.y-b.y)) }
		if len(column) > 4 {
			column = []point{column[0], slices.MinFunc(column, byHeight), slices.MaxFunc(column, byHeight), column[len(column)-1]}
		}
		for _, p := range column {
			fmt.Fprintf(&path, "%c%.1f %.1f", pen, p.x, p.y)
			pen = 'L'
		}
		column = column[:0]
	}
	for i := range s.X {
		p := point{x.place(float64(s.X[i])), y.place(float64(s.Y[i]))}
		switch {
		case !drawable(float64(s.X[i])) || !drawable(float64(s.Y[i])):
			flush()
			pen = 'M'
		case s.Style == Dots:
			fmt.Fprintf(&path, "M%.1f %.1fh0", p.x, p.y)
		default:
			if len(column) > 0 && math.Floor(p.x) != math.Floor(column[0].x) {
				flush()
			}
			column = append(column, p)
		}
		if p.x > x.end {
			break
		}
	}
	flush()
	return path.String()
}

// band returns the outline of a series' interval, wherever it has one.
func band(s Series, x, y scale) string {
	var out, back []string
	for i := range s.X {
		if at, low, high := float64(s.X[i]), float64(s.Low[i]), float64(s.High[i]); drawable(at) && drawable(low) && drawable(high) {
			out = append(out, fmt.Sprintf("%.1f %.1f", x.place(at), y.place(high)))
			back = append(back, fmt.Sprintf("%.1f %.1f", x.place(at), y.place(low)))
		}
	}
	if out == nil {
		return ""
	}
	slices.Reverse(back)
	return "M" + strings.Join(append(out, back...), "L") + "Z"
}
