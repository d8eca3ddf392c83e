package xppaut

import (
	"fmt"
	"strconv"
	"strings"
)

// generator is the source of XPPAUT's ran: Park and Miller's "minimal standard" generator, behind
// Bays and Durham's shuffle. With it, a random table or start has the values that XPPAUT gives it.
type generator struct {
	state, last int64
	deck        [32]int64
}

const (
	multiplier  = 16807
	modulus     = 1<<31 - 1
	defaultSeed = 12345678
)

func newGenerator(seed int64) *generator {
	const warmUp = 8
	g := &generator{state: seed}
	for i := len(g.deck) + warmUp - 1; i >= 0; i-- {
		g.deck[i%len(g.deck)] = g.advance()
	}
	g.last = g.deck[0]
	return g
}

func (g *generator) advance() int64 {
	g.state = g.state * multiplier % modulus
	return g.state
}

func (g *generator) uniform() float64 {
	card := &g.deck[g.last/(1+(modulus-1)/int64(len(g.deck)))]
	g.last, *card = *card, g.advance()
	return float64(g.last) / modulus
}

// draws is the uniform numbers of a random table or of random starts, fixed once for all chains.
type draws struct {
	name   string
	values []float64
	stride int           // how many each member takes
	first  map[*node]int // where each normal or ran is among those
	low    int           // the index of the first member
}

// draw fixes the random numbers in XPPAUT's order: tables, then the file's seed, then starts.
func (t *translator) draw() {
	g := newGenerator(defaultSeed)
	for _, k := range []kind{table, start} {
		if k == start && t.options.seed > 0 {
			g = newGenerator(t.options.seed)
		}
		for _, s := range t.statements {
			if s.kind == k {
				t.attempt(s.line, func() { t.drawFor(s, g) })
			}
		}
	}
}

func (t *translator) drawFor(s *statement, g *generator) {
	d := &draws{first: map[*node]int{}, low: min(s.block.first, s.block.last)}
	s.body.visit(func(n *node) {
		if (n.isCall("ran") || n.isCall("normal")) && t.find(n.text) == nil {
			d.first[n], d.stride = d.stride, d.stride+len(n.args) // Box and Muller's formula takes two
		}
	})
	if d.stride == 0 {
		return
	}
	members := len(s.block.indices())
	if s.kind == table {
		d.low, members = int(min(max(s.grid.low, 0), maxRange)), s.grid.points
		if s.block.isArray || float64(d.low) != s.grid.low || s.grid.high-s.grid.low != float64(members-1) {
			s.kind, t.lookup(s.name, s.block.first).kind = unreadable, unreadable
			t.refuse("a random table whose points are not 0, 1, 2 and so on", "Number its entries, as in table w % 10 0 9 ran(1).")
		}
	}
	if members > maxRange/d.stride {
		t.exceed(maxRange, "random values in a line")
	}
	t.charge(members * d.stride)
	for range members * d.stride {
		d.values = append(d.values, g.uniform())
	}
	d.name, s.draws = t.names.fresh(s.name.text+"_draws"), d
}

// lines writes the draws as a vector.
func (d *draws) lines() []string {
	const perLine = 8
	var text strings.Builder
	for i, v := range d.values {
		if i%perLine == 0 {
			text.WriteString("\n ")
		}
		text.WriteString(" " + strconv.FormatFloat(v, 'g', 10, 64) + ",") // the generator has 31 bits
	}
	return strings.Split(d.name+" = ["+strings.TrimSuffix(text.String(), ",")+"]", "\n")
}

// random writes normal(mean, sd) or ran(width): as a fixed draw, a fresh one, or white noise.
func (p printer) random(n *node, args []term) term {
	at, last := p.places[0], args[len(args)-1]
	s, isNormal := at.statement, len(args) == 2
	var standard term // of mean 0 and variance 1 for normal, and uniform on (0, 1) for ran
	switch {
	case s.kind == global && isNormal:
		return call("normal", args...)
	case s.kind == global:
		return call("uniform", atom("0"), last)
	case s.draws != nil && at.inSum:
		p.refuse("a sum of random starts or table entries", "Write its terms out.")
	case s.draws != nil && isNormal:
		standard = term{fmt.Sprintf("sqrt(-2*log(%s))*cos(2*pi*%s)", p.drawn(n, 0).text, p.drawn(n, 1).text), productLevel}
	case s.draws != nil:
		standard = p.drawn(n, 0)
	case isNormal:
		standard = p.whiteNoise(n, "")
	default:
		standard = join(atom("0.5"), "+", p.whiteNoise(n, "/12"))
	}
	if last.text != "1" {
		standard = join(last, "*", standard)
	}
	if isNormal && args[0].text != "0" {
		return join(args[0], "+", standard)
	}
	return standard
}

// drawn writes one of the fixed draws that a normal or a ran takes.
func (p printer) drawn(n *node, which int) term {
	d := p.places[0].statement.draws
	where, offset := atom(p.loop), d.first[n]+which+1-d.stride*d.low
	switch {
	case !p.overJ:
		where, offset = numberTerm(float64(d.stride*p.places[0].j+offset)), 0
	case d.stride > 1:
		where = join(numberTerm(float64(d.stride)), "*", where)
	}
	return atom(d.name + "[" + where.plus(float64(offset)).text + "]")
}

// whiteNoise writes what a draw at every step of dt amounts to. The divisor gives the draw's variance.
func (p printer) whiteNoise(n *node, divisor string) term {
	at := p.places[0]
	if p.step == "" {
		p.step = p.names.fresh("xpp_step")
	}
	if at.statement.labels == nil {
		at.statement.labels = map[*node]string{}
	}
	if at.statement.labels[n] == "" {
		at.statement.labels[n] = p.noiseName(at.statement.name.text)
	}
	var indices []string
	if at.statement.block.isArray {
		indices = append(indices, p.index(index{1, 0}).text)
	}
	if at.inSum {
		indices = append(indices, p.print(&node{kind: innerNode}).text)
	}
	noise := at.statement.labels[n]
	if indices != nil {
		noise += "[" + strings.Join(indices, ", ") + "]"
	}
	variance := strings.TrimSuffix(p.step+divisor+"*"+p.options.method.variance, "*1")
	return term{"sqrt(" + variance + ")*" + noise, powerLevel} // noise is never a divisor, so it needs no brackets
}

// entry writes a value of a random table, which is a family.
func (p printer) entry(s *symbol, argument *node) term {
	g := s.statement.grid
	for _, at := range p.places {
		if k, exact := p.whole(argument, at, "an argument of a random table"); !exact || float64(k) < g.low || float64(k) > g.high {
			p.refuse("a random table that is read between or beyond its points", "Read it at whole numbers within its range.")
		}
	}
	p.use(s)
	return atom(s.spelling + "[" + p.print(argument).text + "]")
}

// writeTable writes a random table as a family, and any other as the function that joins its
// points by straight lines, and carries the outer two on.
func (t *translator) writeTable(s *statement) (lines []string) {
	g := s.grid
	if s.draws != nil {
		p := printer{translator: t, places: []place{{statement: s}}, overJ: true}
		return append(s.draws.lines(), fmt.Sprintf("%s[%s] = %s  for %[2]s in %[4]d..%d", t.lookup(s.name, 0), t.loop, p.print(s.body).text, s.draws.low, s.draws.low+g.points-1))
	}
	for _, j := range s.block.indices() {
		name := t.lookup(s.name, j).spelling
		formula, left, gap := t.names.fresh(name+"_formula"), t.names.fresh(name+"_left"), t.names.fresh(name+"_gap")
		lines = append(lines,
			fmt.Sprintf("# %s is a table of %d points, which straight lines join.", name, g.points),
			formula+"(t) = "+printer{translator: t, places: []place{{statement: s, j: j}}}.print(s.body).text,
			gap+" = "+numberTerm((g.high-g.low)/float64(g.points-1)).text,
			fmt.Sprintf("%s(t) = %s", left, term{fmt.Sprintf("%s*min(max(floor(%s/%[1]s), 0), %[3]d)", gap, atom("t").plus(-g.low).at(atomLevel), g.points-2), productLevel}.plus(g.low).text),
			fmt.Sprintf("%s(t) = %s(%s(t)) + (%[2]s(%[3]s(t) + %s) - %[2]s(%[3]s(t)))*(t - %[3]s(t))/%[4]s", name, formula, left, gap))
	}
	return lines
}
