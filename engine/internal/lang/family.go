package lang

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

type axis struct{ low, high int }

func (a axis) size() int { return a.high - a.low + 1 }

// grid is the range of each index of a family. A single state has none.
type grid []axis

// size saturates, so that it can be compared with a limit.
func (g grid) size() int {
	size := 1
	for _, a := range g {
		size = min(size*min(a.size(), 1<<20), 1<<40)
	}
	return size
}

// offset returns the place of a member, the last index running fastest, or −1 if there is none.
func (g grid) offset(index []int, periodic bool) int {
	offset := 0
	for k, a := range g {
		i := index[k] - a.low
		if periodic {
			i = (i%a.size() + a.size()) % a.size()
		} else if i < 0 || i >= a.size() {
			return -1
		}
		offset = offset*a.size() + i
	}
	return offset
}

func (g grid) index(offset int) []int {
	index := make([]int, len(g))
	for k, a := range slices.Backward(g) {
		index[k], offset = a.low+offset%a.size(), offset/a.size()
	}
	return index
}

func (g grid) String() string {
	var ranges []string
	for _, a := range g {
		ranges = append(ranges, fmt.Sprint(a.low, "..", a.high))
	}
	return strings.Join(ranges, " by ")
}

func joinIndex(index []int, separator string) string {
	var parts []string
	for _, i := range index {
		parts = append(parts, strconv.Itoa(i))
	}
	return strings.Join(parts, separator)
}

func bracketed(name string, index []int) string { return name + "[" + joinIndex(index, ", ") + "]" }

// memberName is the name of a member outside the text: x1, u2_3, or y2_1 for y2[1].
func memberName(name string, index []int) string {
	if len(index) > 0 && (strings.ContainsAny(name, "_0123456789") || index[0] < 0) {
		name += "_"
	}
	return name + joinIndex(index, "_")
}

// family is a state, a vector or family of states, or a family of named values.
type family struct {
	grid
	symbol *syntax.Symbol
	ready  bool
	first  int                         // for states, the index of the first variable
	cells  []*cell                     // each member's definition or equation, if they are written with indices
	given  map[*syntax.Statement][]int // the members of each of those lines
	ghosts map[string]*cell
	whole  value
}

func (f *family) isState() bool { return f.symbol.Class == syntax.State }

// width is how many variables each member has.
func (f *family) width() int {
	if f.symbol.Complex {
		return 2
	}
	return 1
}

// variable returns the first variable of a member.
func (f *family) variable(offset int) int { return f.first + f.width()*offset }

func (b *builder) familyOf(symbol *syntax.Symbol, at syntax.Range) *family {
	if symbol.Class == syntax.State && !b.laidOut {
		b.Fail(at, "not-constant", "A size cannot depend on the state "+syntax.Quote(symbol.Name)+".", "Use numbers and parameters only.")
	}
	f := b.families[symbol]
	if f == nil && symbol.Class != syntax.State {
		f = b.measure(symbol)
	}
	if f == nil || !f.ready {
		if !b.Failed() {
			b.Fail(at, "circular", "The range of "+syntax.Quote(symbol.Name)+" is circular: it depends on the family itself.", "Give the range in numbers and parameters.")
		}
		syntax.Abandon()
	}
	return f
}

// measure finds the members of a family.
func (b *builder) measure(symbol *syntax.Symbol) *family {
	f := &family{symbol: symbol}
	b.families[symbol] = f
	if space := symbol.Space; space != nil {
		if space.Broken {
			syntax.Abandon()
		}
		if f.grid = (grid{{1, b.integer(space.Body, nil)}}); f.grid[0].high < 1 {
			b.Fail(space.Body.Range, "index", fmt.Sprintf("The size %s is %d.", b.Quote(space.Body.Range), f.grid[0].high), "A vector needs at least one entry.")
		}
	}
	switch {
	case !symbol.Family:
	case !symbol.JumpOnly:
		b.enumerate(f)
	case f.grid == nil:
		b.span(f)
	}
	b.checkSize(f, f.size())
	f.ready = true
	return f
}

func (b *builder) checkSize(f *family, size int) {
	if f.isState() && len(b.Model.States)+f.width()*size > MaxStates {
		b.Fail(f.symbol.At, "limit", "The model has more than the limit of "+syntax.Count(MaxStates)+" states.", "Use smaller sizes.")
	}
	if size > MaxRange {
		b.Fail(f.symbol.At, "limit", "This family has more than the limit of "+syntax.Count(MaxRange)+" members.", "Use smaller sizes.")
	}
}

// members visits each index that the left-hand side of a statement takes.
func (b *builder) members(s *syntax.Statement, own grid, visit func(index []int, c *cell)) {
	if s.Broken {
		syntax.Abandon()
	}
	b.each(s.Loops, nil, own, func(inner *scope) { visit(b.integers(s.Index, inner), &cell{statement: s, scope: inner}) })
}

// enumerate gives each member of a family its one line. The grid is the least that holds them all.
func (b *builder) enumerate(f *family) {
	var indices [][]int
	var cells []*cell
	name, declared := f.symbol.Name, f.grid
	for _, s := range f.symbol.Lines {
		b.members(s, declared, func(index []int, c *cell) {
			b.include(f, index, s.NameAt)
			if declared != nil && declared.offset(index, false) < 0 {
				b.outside(name, declared, index, s.NameAt)
			}
			indices, cells = append(indices, index), append(cells, c)
			b.checkSize(f, max(len(cells), f.size()))
		})
	}
	if cells == nil {
		b.Fail(f.symbol.At, "index", "The family "+syntax.Quote(name)+" has no member: its range is empty.", "Make the upper end at least the lower end.")
	}
	what := "definition"
	if f.isState() {
		what = "equation"
	}
	b.charge(f.size())
	f.cells, f.given = make([]*cell, f.size()), map[*syntax.Statement][]int{}
	for i, c := range cells {
		offset := f.offset(indices[i], false)
		f.given[c.statement] = append(f.given[c.statement], offset)
		own := &f.cells[offset]
		if *own != nil {
			b.Fail(c.statement.NameAt, "duplicate",
				fmt.Sprintf("%s already has its %s, on line %d.", syntax.Quote(bracketed(name, indices[i])), what, b.Line((*own).statement.Range)),
				"Make the ranges meet without overlapping, and use each index on the left-hand side.")
		}
		*own = c
	}
	if gap := slices.Index(f.cells, nil); gap >= 0 {
		b.Fail(f.symbol.At, "index", fmt.Sprintf("%s has no %s.", syntax.Quote(bracketed(name, f.index(gap))), what),
			"Cover every index in "+f.String()+".")
	}
}

// include widens a family's ranges to hold a member.
func (b *builder) include(f *family, index []int, at syntax.Range) {
	if f.grid == nil {
		for _, i := range index {
			f.grid = append(f.grid, axis{i, i})
		}
	}
	b.checkRank(f, index, at)
	for k, i := range index {
		f.grid[k] = axis{min(f.grid[k].low, i), max(f.grid[k].high, i)}
	}
}

func (b *builder) checkRank(f *family, index []int, at syntax.Range) {
	switch name := syntax.Quote(f.symbol.Name); {
	case len(f.grid) == 0:
		b.Fail(at, "index", name+" is a single state, so it has no index.",
			"Write * for a product. For a family, write its equation as in "+syntax.Quote("d"+f.symbol.Name+"[i] = … for i in 1..N")+".")
	case len(index) != len(f.grid):
		b.Fail(at, "index", fmt.Sprintf("%s runs over %s, and has %d indices here.", name, f.grid, len(index)), "Give it one index for each range.")
	}
}

func (b *builder) outside(name string, g grid, index []int, at syntax.Range) {
	member := bracketed(name, index)
	b.Fail(at, "index", fmt.Sprintf("%s does not exist: %s runs over %s.", syntax.Quote(member), syntax.Quote(name), g),
		"Narrow the range, wrap it round with "+syntax.Quote("periodic "+name)+", or give a boundary value such as "+syntax.Quote(member+" = 0")+".")
}

// layOut gives each state its variable, in the order of the equations.
func (b *builder) layOut() {
	b.lines(syntax.Periodic, func(s *syntax.Statement) {
		for _, target := range s.Targets {
			if target.Kind != syntax.Ref || !target.Symbol.MayBeShaped {
				b.Fail(target.Range, "index", b.Quote(target.Range)+" is not a family, so it has no index to wrap round.",
					"For a state that lives on a circle, write "+syntax.Quote("angle "+b.Text(target.Range))+".")
			}
			b.periodic[target.Symbol] = true
		}
	})
	for _, symbol := range b.File.Symbols {
		if symbol.Class == syntax.State {
			b.attempt(symbol.Lines[0].Range, func() { b.addStates(b.measure(symbol)) })
		}
	}
	b.laidOut = true
	b.rates = make([]entry, len(b.Model.States))
	b.point.Vars = make([]float64, len(b.Model.States))
	if len(b.Model.States) == 0 && !b.Failed() {
		b.Report(syntax.Range{}, "no-equation", "The model has no equation.", "Write one, as in `dx = -x dt + dW`, or a reaction, as in `0 -> X at rate 4`.")
	}
}

func (b *builder) addStates(f *family) {
	f.first, f.ready = len(b.Model.States), false
	for k := range f.width() * f.size() {
		i := k / f.width()
		name := memberName(f.symbol.Name, f.index(i))
		if f.symbol.Complex {
			stem := strings.TrimSuffix(name, "'")
			name = stem + partNames[k%2] + name[len(stem):]
		}
		if other := b.File.Lookup(name); other != nil && other != f.symbol {
			b.Fail(other.At, "duplicate", syntax.Quote(other.Name)+" is also the name of "+syntax.Quote(bracketed(f.symbol.Name, f.index(i)))+".",
				"Rename it. For a starting value, write "+syntax.Quote(name+"(0) = …")+".")
		}
		b.g.Var(f.first + k)
		b.Model.States = append(b.Model.States, model.State{Name: name, JumpOnly: f.symbol.JumpOnly})
	}
	f.ghosts = map[string]*cell{}
	for _, s := range f.symbol.Ghosts {
		b.members(s, nil, func(index []int, c *cell) {
			if start := f.symbol.Name + "(0)"; f.grid == nil {
				b.Fail(s.NameAt, "index", syntax.Quote(f.symbol.Name)+" is a single state, so it has no index.", "For its starting value, write "+syntax.Quote(start+" = …")+".")
			}
			b.checkRank(f, index, s.NameAt)
			member := bracketed(f.symbol.Name, index)
			switch {
			case f.offset(index, false) >= 0:
				b.Fail(s.NameAt, "duplicate", syntax.Quote(member)+" is a state, and has an equation.",
					"For its starting value, write "+syntax.Quote(member+"(0) = …")+". A boundary value lies outside "+f.String()+".")
			case f.ghosts[member] != nil || b.periodic[f.symbol]:
				b.Fail(s.NameAt, "duplicate", syntax.Quote(member)+" already has a value, from another line.", "Keep one boundary condition.")
			}
			f.ghosts[member] = c
		})
	}
	f.ready = true
}

func (b *builder) member(f *family, offset int, at syntax.Range) entry {
	if first := f.variable(offset); f.symbol.Complex {
		return complexNumber(b.g.Var(first), b.g.Var(first+1))
	}
	if f.isState() {
		return entry{plain: b.g.Var(f.first + offset)}
	}
	return b.memberValue(f.cells[offset], at)
}

func (b *builder) memberValue(c *cell, at syntax.Range) entry {
	v := b.force(c, at)
	if !v.isScalar() {
		b.asScalar(v, c.statement.Body.Range)
	}
	return v.entries[0]
}

// whole returns a family as one value: a matrix if it has two indices, and otherwise a vector.
func (b *builder) whole(f *family, at syntax.Range) value {
	if f.whole.entries == nil {
		columns := 1
		if len(f.grid) == 2 {
			columns = f.grid[1].size()
		}
		f.whole = b.fill(f.size()/columns, columns, func(i, j int) entry { return b.member(f, i*columns+j, at) })
		if f.grid != nil {
			f.whole.family = f
		}
	}
	return f.whole
}

// index expands x[i] and M[i, j].
func (b *builder) index(e *syntax.Expr, s *scope) value {
	base, index := e.Args[0], b.integers(e.Args[1:], s)
	var v value
	if base.Kind == syntax.Ref && (base.Symbol.Family || base.Symbol.Class == syntax.State) {
		v.family = b.familyOf(base.Symbol, base.Range)
	} else {
		v = b.eval(base, s)
	}
	if f := v.family; f != nil {
		b.checkRank(f, index, e.Range)
		if offset := f.offset(index, b.periodic[f.symbol]); offset >= 0 {
			return single(b.member(f, offset, e.Range))
		}
		ghost := f.ghosts[bracketed(f.symbol.Name, index)]
		if ghost == nil {
			b.outside(f.symbol.Name, f.grid, index, e.Range)
		}
		return single(b.memberValue(ghost, e.Range))
	}
	g := grid{{1, v.rows}, {1, v.columns}}
	if v.isVector() && len(index) == 1 {
		g = grid{{1, len(v.entries)}}
	}
	offset := -1
	if len(index) == len(g) {
		offset = g.offset(index, b.periodic[base.Symbol])
	}
	if offset < 0 {
		b.Fail(e.Range, "index", fmt.Sprintf("%s asks for entry %s of %s.", b.Quote(e.Range), joinIndex(index, ", "), v.shape()),
			"Entries count from 1, and those of a matrix take two indices. Write * for a product.")
	}
	return single(v.entries[offset])
}

// variables returns the indices of the states that an expression names.
func (b *builder) variables(e *syntax.Expr, s *scope) []int {
	var states []int
	v := b.eval(e, s)
	for _, n := range b.plain(b.realEntries(v, v.isComplex()), e.Range) {
		if n.Op != expr.Var {
			b.Fail(e.Range, "not-a-state", b.Quote(e.Range)+" is not a state.", "Name a variable that has an equation.")
		}
		states = append(states, n.Index)
	}
	b.charge(len(states))
	return states
}
