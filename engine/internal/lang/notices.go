package lang

import (
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
	"ergolab/internal/diag"
	"ergolab/internal/suggest"
)

// part is what a definition would be in an integrate-and-fire neuron, to judge by its name.
type part int

const (
	noPart part = iota
	threshold
	reset
	refractory
)

// partOf guesses a definition's part. A name such as `theta` or `T_ref` has other common uses, so
// the guess is sure only for one such as `v_thresh` or `refractory`.
func (b *builder) partOf(symbol *syntax.Symbol, states map[string]bool) (p part, sure bool) {
	name := strings.ToLower(strings.ReplaceAll(syntax.Key(symbol.Name), "_", ""))
	ofState := func(suffixes ...string) bool {
		return slices.ContainsFunc(suffixes, func(suffix string) bool {
			stem, found := strings.CutSuffix(name, suffix)
			return found && (states[stem] || stem == "v")
		})
	}
	among := func(names ...string) bool { return slices.Contains(names, name) }
	switch body := symbol.Lines[0].Body; {
	case strings.Contains(name, "refrac"), among("τref", "tauref", "τrp", "taurp", "deadtime", "restperiod"):
		return refractory, true
	case syntax.LooksLikeReset(name):
		return reset, true
	case strings.Contains(name, "thresh"), ofState("th", "thr", "thres", "peak", "spike", "cut"):
		return threshold, true
	case body.Kind == syntax.Compare || body.Kind == syntax.Logic:
		return threshold, strings.Contains(name, "spik") || strings.HasPrefix(name, "fir")
	case among("θ", "th", "thr", "thres"), ofState("t", "θ", "max"):
		return threshold, false
	case ofState("r", "re", "res", "rst"):
		return reset, false
	case among("tref", "ref", "trp", "τr", "taur"):
		return refractory, false
	}
	return noPart, false
}

// notices points out the definitions that nothing uses. Most are harmless. But a threshold, a reset
// or a refractory period that is only defined leaves a neuron that never fires.
func (b *builder) notices() {
	states := map[string]bool{}
	var unused []*syntax.Symbol
	for _, symbol := range b.File.Symbols {
		switch line := symbol.Lines[0]; {
		case symbol.Class == syntax.State:
			states[strings.ToLower(syntax.Key(symbol.Name))] = true
		case !symbol.Used && (line.Role == syntax.Definition || line.Role == syntax.Function):
			unused = append(unused, symbol)
		}
	}
	b.noticeStrayTargets()
	missing := map[part]bool{threshold: true, reset: true, refractory: true}
	for _, e := range b.Model.Events {
		if e.Threshold != nil && e.Changes != nil {
			missing[threshold], missing[reset], missing[refractory] = false, false, missing[refractory] && e.Rest == nil
		}
	}
	var suspects, harmless []*syntax.Symbol
	seen, certain := map[part]bool{}, false
	for _, symbol := range unused {
		if p, sure := b.partOf(symbol, states); missing[p] {
			suspects, seen[p], certain = append(suspects, symbol), true, certain || sure || p == refractory && !missing[threshold]
		} else {
			harmless = append(harmless, symbol)
		}
	}
	if certain || seen[threshold] && seen[reset] {
		b.noticeNeuron(suspects, states)
		unused = harmless
	}
	// A setting that replaces a line may be all that leaves a name unused.
	if unused != nil && b.options.Lyapunov == "" && b.options.Cap == "" {
		b.notice(unused[0].At, "unused", listed(unused)+" defined and never used.", "Use or remove what is not needed.", false)
	}
}

func (b *builder) notice(at syntax.Range, code, message, remedy string, spoils bool, fixes ...diag.Fix) {
	b.Model.Notices = append(b.Model.Notices, model.Notice{Problem: b.Problem(at, code, message, remedy, fixes...), Spoils: spoils})
}

// listed writes "`a` is" or "`a`, `b` and `c` are".
func listed(symbols []*syntax.Symbol) string {
	const shown = 6
	var names []string
	for _, symbol := range symbols[:min(len(symbols), shown)] {
		names = append(names, syntax.Quote(symbol.Name))
	}
	if len(symbols) > shown {
		names = append(names, syntax.Count(len(symbols)-shown)+" more")
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last] + " are"
	}
	return names[0] + " is"
}

// noticeNeuron warns of the parts of a neuron that do nothing, and offers the event that they describe.
func (b *builder) noticeNeuron(suspects []*syntax.Symbol, states map[string]bool) {
	// A part that is used elsewhere, such as a threshold that is observed, can complete the event.
	parts := map[part]*syntax.Symbol{}
	for _, wanted := range []func(symbol *syntax.Symbol, sure bool) bool{
		func(symbol *syntax.Symbol, sure bool) bool { return sure && !symbol.Used },
		func(symbol *syntax.Symbol, _ bool) bool { return !symbol.Used },
		func(_ *syntax.Symbol, sure bool) bool { return sure },
	} {
		for _, symbol := range b.File.Symbols {
			if symbol.Class != syntax.Value || symbol.Family || symbol.Lines[0].Role != syntax.Definition || !b.cellOf(symbol.Lines[0]).value.isScalar() {
				continue
			}
			if p, sure := b.partOf(symbol, states); parts[p] == nil && wanted(symbol, sure) && !b.cellOf(symbol.Lines[0]).value.hasTerms() {
				parts[p] = symbol
			}
		}
	}
	message := listed(suspects) + " defined and never used, so the model has no such threshold, reset or refractory period."
	remedy, rest := "Write the event, as in `when v > 1: v = 0, rest 0.005`, or remove what is not needed.", ""
	if parts[refractory] != nil {
		rest = ", rest " + parts[refractory].Name
	}
	var fixes []diag.Fix
	resets := slices.DeleteFunc(b.File.Lines(syntax.Event), func(s *syntax.Statement) bool { return s.When == nil || s.Assignments == nil })
	if len(resets) == 1 && rest != "" {
		end := resets[0].Assignments[len(resets[0].Assignments)-1].Value.To
		remedy, fixes = "End the event with "+syntax.Quote(rest)+".", []diag.Fix{b.Replace(syntax.Range{From: end, To: end}, rest)}
		fixes[0].Label = "Add the rest period"
	} else if line := b.neuronLine(parts[threshold], parts[reset]); line != "" && len(resets) == 0 {
		remedy, fixes = "Add the line "+syntax.Quote(line+rest)+".", []diag.Fix{b.AppendLine("Add the event", line+rest)}
	}
	b.notice(suspects[0].At, "unused-event", message, remedy, true, fixes...)
}

// neuronLine writes the event, or returns "" if the text does not show which state it is about.
func (b *builder) neuronLine(level, after *syntax.Symbol) string {
	if level == nil || after == nil {
		return ""
	}
	node := func(symbol *syntax.Symbol) *expr.Node { return b.cellOf(symbol.Lines[0]).value.entries[0].plain }
	kind := level.Lines[0].Body.Kind
	tested := kind == syntax.Compare || kind == syntax.Logic
	var candidates []string
	for i, state := range b.Model.States {
		initial := strings.HasPrefix(strings.ToLower(after.Name), strings.ToLower(state.Name)) && !strings.HasPrefix(strings.ToLower(after.Name), "reset")
		possible := !tested || len(b.Model.States) <= MaxObservables && slices.Contains(expr.Vars(node(level)), i)
		if possible && (initial || strings.EqualFold(state.Name, "v") || len(b.Model.States) == 1 || tested && len(expr.Vars(node(level))) == 1) {
			candidates = append(candidates, state.Name)
		}
	}
	if len(candidates) != 1 || (node(level).Depends|node(after).Depends)&expr.OnNoise != 0 || after.Lines[0].Body.Kind == syntax.Compare {
		return ""
	}
	condition := level.Name
	if !tested {
		condition = candidates[0] + " > " + level.Name
		if values := expr.NewTape(node(level), node(after)).Eval(&b.point); values[0] < values[1] {
			condition = candidates[0] + " < " + level.Name
		}
	}
	return "when " + condition + ": " + candidates[0] + " = " + after.Name
}

// noticeStrayTargets warns of `when v > 1: V = 0`, which makes a new state and leaves v alone.
func (b *builder) noticeStrayTargets() {
	const most = 5
	var others []string
	for _, symbol := range b.File.Symbols {
		if symbol.Class == syntax.State && (symbol.Used || !symbol.JumpOnly) {
			others = append(others, symbol.Name)
		}
	}
	examined := 0
	for _, symbol := range b.File.Symbols {
		line := symbol.Lines[0]
		if !symbol.JumpOnly || symbol.Used || line.Role != syntax.Event || examined == most {
			continue
		}
		examined++
		message := "The event makes a new state " + syntax.Quote(symbol.Name) + ", which nothing reads."
		near := suggest.Closest(symbol.Name, others)
		switch slip := near != "" && (len(symbol.Name) > 2 || strings.EqualFold(near, symbol.Name)); {
		case slip:
			b.notice(symbol.At, "unused-state", message, "Did you mean "+syntax.Quote(near)+"?", true, b.Replace(symbol.At, near))
		case line.When != nil && (symbol.Name == "rest" || strings.HasPrefix(symbol.Name, "refrac")):
			own := line.Assignments[max(slices.IndexFunc(line.Assignments, func(a syntax.Assignment) bool { return a.Target.Symbol == symbol }), 0)]
			b.notice(symbol.At, "unused-state", message, "For a rest period, leave out the equals sign.", true,
				b.Replace(syntax.Range{From: own.Target.From, To: own.Value.From}, "rest "))
		}
	}
}
