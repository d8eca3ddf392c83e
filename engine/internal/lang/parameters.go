package lang

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
	"ergolab/internal/suggest"
)

// findParameters makes a parameter of each definition that is a number and mentions no other name.
func (b *builder) findParameters() {
	var lines []*syntax.Statement
	b.lines(syntax.Definition, func(s *syntax.Statement) {
		if n := b.literal(s); n != nil {
			lines, b.parameters, b.Defaults = append(lines, s), append(b.parameters, s.Symbol), append(b.Defaults, n.Value)
			b.Model.Params = append(b.Model.Params, model.Param{Name: s.Symbol.Name, Value: n.Value, Structural: b.structural[s.Symbol]})
		} else if s.Low != nil {
			b.Fail(s.Low.Through(s.High.Range), "not-constant", syntax.Quote(s.Name)+" is computed, so it cannot have a slider.",
				"Only a plain number can. Put the range on the parameters that it is made of.")
		}
	})
	names := make([]string, len(lines))
	for i, p := range b.Model.Params {
		names[i] = p.Name
	}
	b.override("set", "parameter", b.options.Set, names, func(i int, v float64) { b.Model.Params[i].Value = v })
	b.point.Params = b.Model.Values()
	for i, s := range lines {
		leaf := b.g.Param(i)
		if b.structural[s.Symbol] {
			leaf = b.g.Const(b.point.Params[i])
		}
		b.cellOf(s).value = scalar(leaf)
	}
}

// literal returns the value of a definition that is a parameter, or nil.
func (b *builder) literal(s *syntax.Statement) *expr.Node {
	if s.Index != nil || s.Drawn || s.Late || s.Uses != nil {
		return nil
	}
	v := b.force(b.cellOf(s), s.NameAt)
	if n := v.entries[0].plain; v.isScalar() && !v.hasTerms() && n.Op == expr.Const && finite(n.Value) {
		if s.Measured { // so that 6.5*mV is 0.0065, and not 0.006500000000000001
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(n.Value, 'g', 15, 64), 64) // FormatFloat wrote it
			return b.g.Const(rounded)
		}
		return n
	}
	return nil
}

// sliders gives each parameter its range, widened if need be to hold its value.
func (b *builder) sliders() {
	for i, symbol := range b.parameters {
		p, s := &b.Model.Params[i], symbol.Lines[0]
		p.Min, p.Max = suggestedRange(b.Defaults[i], p.Structural)
		b.attempt(s.Range, func() {
			if s.Low == nil {
				return
			}
			end := func(e *syntax.Expr) float64 {
				return b.number(b.uniform(b.scalar(e, nil), e.Range, "A slider's range"))
			}
			if p.Min, p.Max = end(s.Low), end(s.High); !finite(p.Min) || !finite(p.Max) || p.Min >= p.Max {
				b.Fail(s.Low.Through(s.High.Range), "range", fmt.Sprintf("A slider cannot run from %v to %v.", p.Min, p.Max),
					"Give two finite numbers, the smaller first.")
			}
		})
		p.Min, p.Max = min(p.Min, p.Value, b.Defaults[i]), max(p.Max, p.Value, b.Defaults[i])
	}
}

// suggestedRange runs from zero to a round number that is at least twice the value.
func suggestedRange(v float64, size bool) (low, high float64) {
	if v == 0 {
		return -1, 1
	}
	end := math.Abs(v)
	_, exponent, _ := strings.Cut(strconv.FormatFloat(end, 'e', -1, 64), "e")
	for _, leading := range []string{"20", "10", "5", "2"} {
		if round, err := strconv.ParseFloat(leading+"e"+exponent, 64); err == nil && round >= 2*math.Abs(v) {
			end = round
		}
	}
	switch {
	case v < 0:
		return -end, 0
	case size:
		return 1, end
	}
	return 0, end
}

// override applies a setting that gives numbers by name.
func (b *builder) override(setting, kind string, values map[string]float64, names []string, apply func(int, float64)) {
	if len(values) == 0 || b.Failed() {
		return
	}
	index := map[string]int{}
	for i, name := range names {
		index[syntax.SettingKey(name)] = i
	}
	spelt := map[int]string{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i, found := index[syntax.SettingKey(name)]
		switch {
		case b.Full():
		case !found:
			b.ReportSetting(setting, "unknown-name", "The model has no "+kind+" "+syntax.Quote(name)+".", b.alternatives(name, kind, names))
		case spelt[i] != "":
			b.ReportSetting(setting, "duplicate", syntax.Quote(name)+" and "+syntax.Quote(spelt[i])+" are the same "+kind+".", "Keep one of them.")
		case !finite(values[name]):
			b.ReportSetting(setting, "not-finite", fmt.Sprintf("%s cannot be %v.", syntax.Quote(name), values[name]), "Give a finite number.")
		default:
			spelt[i] = name
			apply(i, values[name])
		}
	}
}

func (b *builder) alternatives(name, kind string, names []string) string {
	const shown = 8
	symbol := b.File.Lookup(syntax.SettingKey(name))
	switch near := suggest.Closest(name, names); {
	case symbol != nil && symbol.Class == syntax.State && kind == "parameter":
		return "It is a state: give its starting value under `start`."
	case symbol != nil && symbol.Class != syntax.State && kind == "parameter":
		return fmt.Sprintf("It is computed on line %d: set the parameters that it is made of.", b.Line(symbol.At))
	case symbol == nil && near != "":
		return "Did you mean " + syntax.Quote(near) + "?"
	case len(names) == 0:
		return "Add a line such as " + syntax.Quote(name+" = 1") + " to the model."
	case len(names) > shown:
		names = append(names[:shown:shown], "…")
	}
	return "Its " + kind + "s are " + strings.Join(names, ", ") + "."
}

// parametersIn lists the parameters that a node depends on, with their values.
func (b *builder) parametersIn(n *expr.Node) string {
	var named []string
	expr.Walk([]*expr.Node{n}, nil, func(leaf *expr.Node) {
		if leaf.Op == expr.Param && len(named) < 8 {
			p := b.Model.Params[leaf.Index]
			named = append(named, fmt.Sprint(p.Name, " = ", p.Value))
		}
	})
	return strings.Join(named, ", ")
}
