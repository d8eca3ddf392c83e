package link

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"ergolab/engine"
	"ergolab/internal/number"
	"ergolab/internal/settings"
)

// MaxSweep is the most values in a sweep.
const MaxSweep = 256

// Sweep runs an experiment at Count values of a parameter, from From to To inclusive.
type Sweep struct {
	Parameter string  `json:"parameter"`
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	Count     int     `json:"count"`
	// Log spaces the values by equal ratios, not equal differences.
	Log bool `json:"log,omitempty"`
}

const sweepForm = "Write NAME=FROM:TO:COUNT, such as T=0.5:2.5:101, and add :log for equal ratios."

// ParseSweep reads FROM:TO:COUNT or FROM:TO:COUNT:log. Its errors are of type engine.InputError.
func ParseSweep(parameter, text string) (*Sweep, error) {
	rest, log := strings.CutSuffix(strings.TrimSpace(text), ":log")
	parts := strings.Split(rest, ":")
	if len(parts) != 3 {
		return nil, badSweep(quote(text)+" is not a sweep.", sweepForm)
	}
	from, errFrom := number.Parse(parts[0])
	to, errTo := number.Parse(parts[1])
	count, errCount := number.ParseInt(parts[2])
	if bad := (*number.Error)(nil); errors.As(errors.Join(errFrom, errTo), &bad) {
		return nil, badSweep(bad.Message, bad.Remedy)
	}
	if errCount != nil {
		return nil, badSweep(quote(parts[2])+" is not a count: the third number says how many values there are, not how far apart.", sweepForm)
	}
	s := &Sweep{parameter, from, to, int(max(min(count, MaxSweep+1), 0)), log}
	return s, s.Check()
}

// String is the text that ParseSweep reads.
func (s Sweep) String() string {
	text := number.Format(s.From) + ":" + number.Format(s.To) + ":" + strconv.Itoa(s.Count)
	if s.Log {
		text += ":log"
	}
	return text
}

// Check refuses a sweep that has no values. Its errors are of type engine.InputError.
func (s Sweep) Check() error {
	switch {
	case s.Parameter == "":
		return badSweep("The sweep names no parameter.", sweepForm)
	case s.Count < 2 || s.Count > MaxSweep:
		return badSweep("A sweep has from 2 to "+strconv.Itoa(MaxSweep)+" values.", "Give such a count. A longer sweep can be split in two.")
	case s.From == s.To || !(math.Abs(s.To-s.From) <= math.MaxFloat64):
		return badSweep("The sweep is empty or endless.", "Give two different ends.")
	case s.Log && min(s.From, s.To) <= 0:
		return badSweep("A sweep by equal ratios needs positive ends.", "Give such ends, or leave out :log.")
	}
	return nil
}

func badSweep(message, remedy string) error { return problem(codeValue, "sweep", message, remedy) }

// Values returns the values of a checked sweep, with the same bits on every host. Each is the
// shortest decimal within its rounding error, so that a run at 0.52 is the one that set.T=0.52 gives.
func (s Sweep) Values() []float64 {
	values, last := make([]float64, s.Count), s.Count-1
	if s.Log {
		// The ratio is right to its last bit, and up to 255 products each add as much again.
		ratio, v := s.ratio(), s.From
		for i := range values {
			values[i], v = shortest(v, 0x1p-43*v), v*ratio
		}
	} else {
		rounding := 0x1p-50 * max(math.Abs(s.From), math.Abs(s.To))
		for i := range values {
			values[i] = shortest(s.From+float64((s.To-s.From)*(float64(i)/float64(last))), rounding)
		}
	}
	values[0], values[last] = s.From, s.To
	return values
}

// ratio is (To/From)^(1/(Count−1)). It bisects on the bits of the answer, since math.Pow differs between hosts.
func (s Sweep) ratio() float64 {
	low, high := uint64(0), math.Float64bits(math.MaxFloat64)
	for high-low > 1 {
		middle, v := low+(high-low)/2, s.From
		for range s.Count - 1 {
			v *= math.Float64frombits(middle)
		}
		if v <= s.To {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Float64frombits(low)
}

// shortest returns the number with the fewest digits that is within slack of v.
func shortest(v, slack float64) float64 {
	if math.Abs(v) <= slack {
		return 0
	}
	for digits := range 16 {
		if short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits, 64), 64); math.Abs(short-v) <= slack {
			return short
		}
	}
	return v
}

// runs returns an experiment at each of the sweep's values.
func (s Sweep) runs(e engine.Experiment) []Variant {
	var runs []Variant
	for _, v := range s.Values() {
		at := engine.Experiment{Set: map[string]float64{s.Parameter: v}}
		runs = append(runs, Variant{Label: s.Parameter + "=" + strconv.FormatFloat(v, 'g', 6, 64), Experiment: settings.Override(e, at)})
	}
	return runs
}
