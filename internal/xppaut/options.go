package xppaut

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// method is one of XPPAUT's integrators, by what it does with noise.
type method struct {
	letter byte // XPPAUT reads no more of the name
	name   string
	// calculus is the limit that it tends to: "ito", "stratonovich", or "" for neither.
	calculus string
	// variance is that of a step's weighted mean of fresh draws, one at each stage: for
	// Runge–Kutta, (1 + 4 + 4 + 1)/36. It is "" where the stages are not fixed.
	variance string
	// deaf methods never draw a wiener, in XPPAUT 6.11.
	deaf bool
}

// methods starts with the default.
var methods = []method{
	{'r', "Runge–Kutta", "stratonovich", "10/36", false},
	{'e', "Euler's method", "ito", "1", false},
	{'m', "the modified Euler method", "stratonovich", "1/2", false},
	{'q', "adaptive Runge–Kutta", "stratonovich", "", false},
	{'s', "the stiff method", "stratonovich", "", false},
	{'c', "CVODE", "stratonovich", "", true},
	{'g', "Gear's method", "stratonovich", "", true},
	{'5', "Dormand–Prince", "stratonovich", "", true},
	{'8', "Dormand–Prince", "stratonovich", "", true},
	{'2', "Rosenbrock's method", "stratonovich", "", true},
	{'a', "Adams's method", "", "", false},
	{'b', "the backward Euler method", "", "", false},
	{'v', "the Volterra method", "", "", false},
	{'y', "the symplectic method", "", "", false},
}

// options holds the @ options that bear on the model. The others are about plots and storage.
type options struct {
	method          method
	methodAt        line // zero if the file names none
	dt, total, t0   float64
	seed            int64 // 0 if the file gives none
	period          float64
	folded, plotted []reference
}

// reference is a name on an @ line.
type reference struct {
	line
	name string
}

func defaultOptions() options {
	return options{method: methods[0], dt: 0.05, total: 20, period: 2 * math.Pi}
}

func (r *reader) readOptions(text string) {
	o := &r.options
	text, _, _ = strings.Cut(text, "#")
	for _, item := range items(strings.ToLower(text)) {
		key, value, _ := strings.Cut(item, "=")
		number := func() float64 {
			n, _ := r.leadingNumber(value)
			return r.literal(n)
		}
		switch {
		case value == "":
		case strings.HasPrefix(key, "meth"):
			if value[0] == 'd' {
				r.refuseMap()
			}
			if i := slices.IndexFunc(methods, func(m method) bool { return m.letter == value[0] }); i >= 0 {
				o.method, o.methodAt = methods[i], r.at
			}
		case key == "dt":
			if o.dt = number(); o.dt <= 0 {
				r.refuse("a step that does not go forwards in time", "Make dt positive.")
			}
		case key == "total":
			o.total = math.Abs(number())
		case key == "t0":
			o.t0 = number()
		case key == "seed":
			o.seed = int64(min(max(number(), 0), modulus-1))
		case key == "tor_per" && number() > 0:
			o.period = number()
		case key == "fold":
			o.folded = append(o.folded, reference{r.at, value})
		case strings.HasPrefix(key, "xp") || strings.HasPrefix(key, "yp") || strings.HasPrefix(key, "zp"):
			o.plotted = append(o.plotted, reference{r.at, value})
		case strings.HasPrefix(key, "dll_"):
			r.refuseLibrary()
		}
	}
}

// calculus returns the line that says how to read the noise, if there is noise, and the reason for it.
func (t *translator) calculus() (keyword, reason string) {
	m := t.options.method
	why := "the file asks for " + m.name
	if t.options.methodAt.number == 0 {
		why = "the file names no method, so XPPAUT uses " + m.name
	}
	t.at = t.options.methodAt
	switch keyword = m.calculus; {
	case !t.noise.wiener && !t.noise.drawn:
		return "", ""
	case keyword == "" && t.noise.multiplied:
		t.refuse(m.name+" with noise that depends on the state", "That is neither Itô's equation nor Stratonovich's. Choose meth=euler or meth=rungekutta.")
	case keyword == "":
		return "ito", "The noise does not depend on the state, so Itô's and Stratonovich's readings agree."
	case keyword == "ito":
		reason = "The noise is read in Itô's sense, because " + why + ", which takes its strength from the start of each step."
	case !t.noise.wiener:
		keyword, reason = "ito", "The noise is read in Itô's sense, because XPPAUT draws it afresh at each stage of a step."
	case t.noise.drawn && t.noise.multiplied:
		t.refuse("both wiener and normal or ran under "+m.name, "The one is Stratonovich's noise and the other Itô's. Use wiener for both, or choose meth=euler.")
	default:
		reason = "The noise is read in Stratonovich's sense, because " + why + ", which holds it constant through each step."
	}
	if m.deaf {
		reason = "The noise is read in Stratonovich's sense, as the limit of smooth noise. XPPAUT itself leaves it out, because " + why + ", which never draws it."
	}
	if !t.noise.multiplied {
		reason += " It does not depend on the state, so the other reading would give the same."
	}
	return keyword, reason
}

// strengthNote points out noise that the file's own parameters switch off.
func (t *translator) strengthNote() string {
	var names []string
	for _, s := range t.noise.silencers {
		names = append(names, s.spelling)
	}
	zeros := strings.Join(names, " = ") + " = 0"
	switch {
	case !t.noise.wiener && !t.noise.drawn && !t.noise.jumps:
		return "The file has no noise, so every chain from one start takes the same path."
	case names == nil:
		return ""
	case t.noise.heard:
		return "Part of the noise is switched off, since " + zeros + "."
	}
	return "The noise is switched off, since " + zeros + ". Raise " + names[0] + " to switch it on."
}

func (t *translator) runNote() string {
	return fmt.Sprintf("The file's own step and length of run are h = %v and time = %v. To take them, choose the scheme euler.", t.options.dt, t.options.total)
}
