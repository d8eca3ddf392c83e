package lang

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
	"ergolab/internal/diag"
)

const shrink = "Use smaller sizes, or fewer nested sums, calls and derivatives."

// progress is what one build hands to the next.
type progress struct {
	structural map[*syntax.Symbol]bool
	work       int
}

// builder evaluates one file into one graph.
type builder struct {
	Reading
	*syntax.Source
	*progress
	options Options
	g       *expr.Graph

	parameters []*syntax.Symbol
	point      expr.Point // the parameters' values, and in the end the starting state
	resized    bool       // a parameter was newly found to be a size

	cells          map[*syntax.Statement]*cell
	families       map[*syntax.Symbol]*family
	periodic       map[*syntax.Symbol]bool
	circular       map[*syntax.Symbol]bool
	laidOut        bool    // the states have their variables
	assembled      bool    // and their drift and noise
	rates          []entry // for each state, its increment
	noises         noiseTable
	gradients      map[*expr.Node][]expr.Partial
	switches       map[*expr.Node][]*expr.Node
	suspects       []suspect
	solves         []solve
	places         []place
	energyLine     *syntax.Statement
	drift2         *expr.Node
	observableKeys []string
	draws          []draw
	equalities     []place // the tests for equality in thresholds and questions
	langevin       *syntax.Statement
	propensities   []propensity

	evaluator
	current syntax.Range // the statement being built
}

func newBuilder(file *syntax.File, options Options, shared *progress) *builder {
	g := expr.New()
	m := &model.Model{Graph: g, Title: file.Title, Sources: map[*expr.Node]diag.Span{}}
	return &builder{
		Reading: Reading{Model: m, File: file, Names: map[*expr.Node]string{}},
		Source:  file.Source, progress: shared, options: options, g: g,
		cells:     map[*syntax.Statement]*cell{},
		families:  map[*syntax.Symbol]*family{},
		periodic:  map[*syntax.Symbol]bool{},
		noises:    noiseTable{},
		gradients: map[*expr.Node][]expr.Partial{},
		switches:  map[*expr.Node][]*expr.Node{},
		evaluator: evaluator{invariant: map[*syntax.Expr]value{}},
	}
}

func (b *builder) build() {
	early, late := b.order()
	b.findParameters()
	if b.layOut(); b.resized && !b.Failed() {
		return
	}
	b.define(early)
	b.sliders()
	b.lines(syntax.Equation, b.equation)
	b.hamiltonian()
	b.langevin = b.single(syntax.Langevin)
	b.events()
	b.constrain()
	b.start()
	correlations := b.correlations()
	if !b.Failed() {
		b.attempt(syntax.Range{}, func() { b.assemble(correlations) })
	}
	b.define(late)
	b.estimates()
	if !b.Failed() {
		b.attempt(syntax.Range{}, b.guard)
		b.attempt(syntax.Range{}, b.checkDefined)
		b.attempt(syntax.Range{}, b.checkJumps)
		b.attempt(syntax.Range{}, b.checkEqualities)
		b.attempt(syntax.Range{}, b.markWhole)
	}
	if !b.Failed() {
		b.notices()
	}
}

// attempt does some work, which ends at its first fault.
func (b *builder) attempt(at syntax.Range, work func()) bool {
	if b.Full() || b.work > MaxWork {
		return false
	}
	b.current, b.depth = at, 0
	return syntax.Attempt(work)
}

// lines attempts each sound statement that has a role.
func (b *builder) lines(role syntax.Role, work func(*syntax.Statement)) {
	for _, s := range b.File.Lines(role) {
		if !s.Broken {
			b.attempt(s.Range, func() { work(s) })
		}
	}
}

// single returns the one statement with a role, or nil.
func (b *builder) single(role syntax.Role) *syntax.Statement {
	lines := b.File.Lines(role)
	if len(lines) == 0 {
		return nil
	}
	for _, extra := range lines[1:] {
		b.Report(extra.Range, "duplicate", fmt.Sprintf("There is already a %s line, on line %d.", role, b.Line(lines[0].Range)), "Keep one of them.")
	}
	return lines[0]
}

// charge counts steps of work. The graph's own limit is not enough, since a text can ask
// for the same few nodes billions of times.
func (b *builder) charge(steps int) {
	if b.g.Size() > MaxOperations {
		b.reportOperations()
		syntax.Abandon()
	}
	if b.work += min(steps, MaxWork+1); b.work > MaxWork {
		b.Fail(b.current, "limit", "Expanding the model takes more than the limit of "+syntax.Count(MaxWork)+" steps.", shrink)
	}
}

func (b *builder) reportOperations() {
	b.work = MaxWork + 1
	b.Report(b.current, "limit", "The expanded equations exceed the limit of "+syntax.Count(MaxOperations)+" operations.", shrink)
}

// chargeWalk charges for visiting each node below the roots, at a price for each.
func (b *builder) chargeWalk(price int, roots ...*expr.Node) {
	expr.Walk(roots, func(n *expr.Node) bool { return n.Depends == 0 }, func(*expr.Node) { b.charge(price) })
}

// numbers returns the values of nodes at the builder's point.
func (b *builder) numbers(nodes ...*expr.Node) []float64 {
	if len(nodes) == 1 && nodes[0].Op == expr.Const {
		return []float64{nodes[0].Value}
	}
	return b.numbersAt(&b.point, nodes)
}

func (b *builder) numbersAt(point *expr.Point, nodes []*expr.Node) []float64 {
	called := map[*expr.Function]bool{}
	expr.Walk(nodes, nil, func(n *expr.Node) {
		if b.charge(4); n.Op == expr.Call && !called[n.Func] {
			called[n.Func] = true
			b.charge(1500) // its template is compiled
		}
	})
	return expr.NewTape(nodes...).Eval(point)
}

func (b *builder) number(n *expr.Node) float64 { return b.numbers(n)[0] }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// order sorts the named values so that each follows those that it uses, which keeps a long
// chain of definitions from needing a deep stack. It reports circles. The late values need
// the equations to be finished first.
func (b *builder) order() (early, late []*syntax.Symbol) {
	type frame struct {
		symbol *syntax.Symbol
		uses   []*syntax.Symbol
	}
	b.circular = map[*syntax.Symbol]bool{}
	depth := map[*syntax.Symbol]int{} // from 1 while on the stack, then −1
	isLate := map[*syntax.Symbol]bool{}
	var stack []frame
	var path []*syntax.Symbol
	enter := func(symbol *syntax.Symbol) {
		if symbol.Class == syntax.State || depth[symbol] != 0 {
			return
		}
		f := frame{symbol: symbol}
		for _, s := range symbol.Lines {
			f.uses, isLate[symbol] = append(f.uses, s.Uses...), isLate[symbol] || s.Late
		}
		stack, path = append(stack, f), append(path, symbol)
		depth[symbol] = len(stack)
	}
	for _, root := range b.File.Symbols {
		for enter(root); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if len(top.uses) == 0 {
				if isLate[top.symbol] {
					late = append(late, top.symbol)
				} else {
					early = append(early, top.symbol)
				}
				depth[top.symbol] = -1
				stack, path = stack[:len(stack)-1], path[:len(path)-1]
				continue
			}
			next := top.uses[0]
			if depth[next] == 0 && next.Class != syntax.State {
				enter(next)
				continue
			}
			if depth[next] > 0 && !b.circular[next] && !next.Family && !top.symbol.Family {
				b.reportCircle(path[depth[next]-1:])
			}
			top.uses, isLate[top.symbol] = top.uses[1:], isLate[top.symbol] || isLate[next]
		}
	}
	return early, late
}

func (b *builder) reportCircle(circle []*syntax.Symbol) {
	first := circle[0]
	b.circular[first] = true
	if b.Full() {
		return
	}
	var names []string
	for _, symbol := range slices.Concat(circle, circle[:1]) {
		names = append(names, symbol.Name)
	}
	remedy := "Define one of these without the others."
	if len(circle) == 1 {
		remedy = "Rename one side. If this is meant as an equation, write " + syntax.Quote("d"+first.Name+" = … dt + … dW") + "."
	}
	b.Report(first.At, "circular", "The definition of "+syntax.Quote(first.Name)+" is circular: "+syntax.Quote(strings.Join(names, " → "))+".", remedy)
}

// define evaluates named values, whether or not anything uses them, so that none hides a fault.
func (b *builder) define(symbols []*syntax.Symbol) {
	for _, symbol := range symbols {
		if symbol.Class != syntax.Value {
			continue
		}
		b.attempt(symbol.Lines[0].Range, func() {
			v := b.symbol(symbol, symbol.At)
			b.charge(len(v.entries) / 8)
			switch n := v.entries[0].plain; {
			case !symbol.Used && v.hasIncrements():
				b.Fail(symbol.At, "unused", syntax.Quote(symbol.Name)+" holds dt or a noise, but no equation uses it.",
					"If this is meant as an equation, write "+syntax.Quote("d"+symbol.Name+" = …")+" with dt, or "+syntax.Quote(symbol.Name+"' = …")+" with xi.")
			case symbol.Lines[0].Drawn && (n == nil || n.Depends&expr.OnNoise == 0):
				b.Fail(symbol.Lines[0].Body.Range, "draw", "After ~ stands a law, and this is not one.", "Write normal(mean, sd), uniform(a, b) or exponential(mean).")
			case v.isScalar() && !v.hasTerms() && !n.IsLeaf() && b.Names[n] == "":
				b.Names[n] = symbol.Name
			}
		})
	}
}
