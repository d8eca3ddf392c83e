package expr

import "math"

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Pow2Bias puts an integer k into the low bits of a float64 as k + 1023.
const Pow2Bias = 1<<52 + 1023

// primitive is the meaning of each operation. Conditions are 1 or 0.
func primitive(op Op, a, b, c float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Neg:
		return -a
	case Abs:
		return math.Abs(a)
	case Sqrt:
		return math.Sqrt(a)
	case Floor:
		return math.Floor(a)
	case Round:
		return math.RoundToEven(a)
	case Min:
		return choose(b < a, b, a)
	case Max:
		return choose(a < b, b, a)
	case Lt:
		return indicator(a < b)
	case Le:
		return indicator(a <= b)
	case Eq:
		return indicator(a == b)
	case And:
		return indicator(a != 0 && b != 0)
	case Or:
		return indicator(a != 0 || b != 0)
	case Not:
		return indicator(a == 0)
	case Select, Rare:
		return choose(a != 0, b, c)
	case Pow2:
		return math.Float64frombits(math.Float64bits(a+Pow2Bias) << 52)
	case Exponent:
		return float64(math.Float64bits(a)>>52) - 1023
	case Mantissa:
		return math.Float64frombits(math.Float64bits(a)&(1<<52-1) | 1023<<52)
	case Lookup:
		return Table[int(choose(a > 0, min(a, float64(len(Table)-1)), 0))]
	}
	panic("expr: not a primitive operation")
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

// Point gives values to the leaves.
type Point struct {
	Params, Vars, Noise []float64
	Time, Count         float64
}

type instruction struct {
	op          Op
	to, a, b, c int32
	body        *Tape // Call: the function's template
	skip        int32 // op == Rare and skip > 0: jump over this many instructions unless a holds
}

// Tape evaluates a fixed list of nodes, with the same bits as a kernel. It holds
// scratch space, so it is not safe for concurrent use.
type Tape struct {
	code    []instruction
	slots   []float64
	roots   []int32
	results []float64
}

// NewTape prepares the roots for evaluation.
func NewTape(roots ...*Node) *Tape {
	t := &Tape{results: make([]float64, len(roots))}
	slot := map[int]int32{}
	t.record(roots, slot, map[*Function]*Tape{})
	for _, root := range roots {
		t.roots = append(t.roots, slot[root.ID])
	}
	return t
}

// record appends the instructions for the roots, and returns the IDs it gave slots to.
func (t *Tape) record(roots []*Node, slot map[int]int32, bodies map[*Function]*Tape) (added []int) {
	of := func(n *Node) int32 {
		if n == nil {
			return 0
		}
		return slot[n.ID]
	}
	put := func(n *Node) {
		in := instruction{op: n.Op, to: int32(len(t.slots)), a: of(n.A), b: of(n.B), c: of(n.C)}
		t.slots = append(t.slots, n.Value)
		slot[n.ID] = in.to
		added = append(added, n.ID)
		switch {
		case n.Op == Const:
			return
		case n.IsLeaf():
			in.a = int32(n.Index)
		case n.Op == Call:
			if bodies[n.Func] == nil {
				bodies[n.Func] = NewTape(n.Func.Template())
			}
			in.body = bodies[n.Func]
		}
		t.code = append(t.code, in)
	}
	Walk(roots, func(n *Node) bool {
		if _, known := slot[n.ID]; known || n.Op != Rare {
			return known
		}
		added = append(added, t.record([]*Node{n.A, n.C}, slot, bodies)...)
		jump := len(t.code)
		t.code = append(t.code, instruction{op: Rare, a: of(n.A)})
		inside := t.record([]*Node{n.B}, slot, bodies)
		if t.code[jump].skip = int32(len(t.code) - jump - 1); t.code[jump].skip == 0 {
			t.code = t.code[:jump]
		}
		put(n)
		for _, id := range inside {
			delete(slot, id)
		}
		return true
	}, put)
	return added
}

// Eval returns the roots' values at p. The next call overwrites the result.
func (t *Tape) Eval(p *Point) []float64 {
	s := t.slots
	for i := 0; i < len(t.code); i++ {
		in := &t.code[i]
		switch in.op {
		case Add:
			s[in.to] = s[in.a] + s[in.b]
		case Sub:
			s[in.to] = s[in.a] - s[in.b]
		case Mul:
			s[in.to] = s[in.a] * s[in.b]
		case Param:
			s[in.to] = p.Params[in.a]
		case Var:
			s[in.to] = p.Vars[in.a]
		case Noise:
			s[in.to] = p.Noise[in.a]
		case Time:
			s[in.to] = p.Time
		case Count:
			s[in.to] = p.Count
		case Anchor:
			s[in.to] = float64(AnchorOf(uint64(p.Count)))
		case Call:
			s[in.to] = in.body.apply(s[in.a], s[in.b])
		default:
			if in.skip == 0 {
				s[in.to] = primitive(in.op, s[in.a], s[in.b], s[in.c])
			} else if s[in.a] == 0 {
				i += int(in.skip)
			}
		}
	}
	for i, root := range t.roots {
		t.results[i] = s[root]
	}
	return t.results
}

func (t *Tape) apply(a, b float64) float64 {
	arguments := [2]float64{a, b}
	return t.Eval(&Point{Vars: arguments[:]})[0]
}

// Eval returns the value of one node at p. To evaluate many times, keep a Tape.
func Eval(n *Node, p *Point) float64 { return NewTape(n).Eval(p)[0] }
