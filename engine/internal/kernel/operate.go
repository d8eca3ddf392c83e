package kernel

import (
	"encoding/binary"
	"math"

	"ergolab/engine/internal/expr"
	w "ergolab/engine/internal/wasmgen"
)

// direct lists the operations that are one instruction. Conditions are lane masks.
var direct = map[expr.Op]w.Op{
	expr.Add: w.F64x2Add, expr.Sub: w.F64x2Sub, expr.Mul: w.F64x2Mul, expr.Div: w.F64x2Div,
	expr.Sqrt: w.F64x2Sqrt, expr.Floor: w.F64x2Floor, expr.Round: w.F64x2Nearest,
	expr.Min: w.F64x2PMin, expr.Max: w.F64x2PMax,
	expr.Lt: w.F64x2Lt, expr.Le: w.F64x2Le, expr.Eq: w.F64x2Eq,
	expr.And: w.And, expr.Or: w.Or, expr.Not: w.Not,
}

// operands returns a node's operands in the order in which operate asks for them.
func operands(n *expr.Node) []*expr.Node {
	switch {
	case n.C != nil:
		return []*expr.Node{n.B, n.C, n.A}
	case n.B != nil:
		return []*expr.Node{n.A, n.B}
	}
	return []*expr.Node{n.A}
}

// operate pushes the value of a primitive operation. It calls push once for each operand.
func (e *emitter) operate(n *expr.Node, push func(*expr.Node)) {
	for _, operand := range operands(n) {
		push(operand)
	}
	f := e.f
	switch n.Op {
	case expr.Neg:
		e.bits(1 << 63).Op(w.Xor)
	case expr.Abs:
		e.bits(1<<63 - 1).Op(w.And)
	case expr.Select, expr.Rare:
		f.Op(w.BitSelect)
	case expr.Pow2:
		e.number(expr.Pow2Bias).Op(w.F64x2Add).I32(52).Op(w.I64x2Shl)
	case expr.Exponent:
		f.I32(52).Op(w.I64x2ShrU)
		e.number(roundingBias).Op(w.Or)
		e.number(expr.Pow2Bias).Op(w.F64x2Sub)
	case expr.Mantissa:
		e.bits(1<<52 - 1).Op(w.And)
		e.number(1).Op(w.Or)
	case expr.Lookup:
		e.lookUp()
	default:
		f.Op(direct[n.Op])
	}
}

func (e *emitter) lookUp() {
	if e.lookup == 0 {
		e.statics.align()
		e.lookup = len(e.statics)
		for _, v := range expr.Table {
			e.statics = binary.LittleEndian.AppendUint64(e.statics, math.Float64bits(v))
		}
	}
	f := e.f
	index := f.Let(w.V128)
	e.number(0).Get(index).Op(w.F64x2PMax) // a NaN in the second place gives way
	e.number(float64(len(expr.Table)-1)).Op(w.F64x2PMin, w.F64x2Floor)
	e.number(roundingBias).Op(w.F64x2Add).I32(3).Op(w.I32x4Shl).Set(index)
	f.Get(index).Lane(w.I32x4Extract, 0).Mem(w.Load64Splat, e.lookup)
	f.Get(index).Lane(w.I32x4Extract, 2).Mem(w.F64Load, e.lookup).Lane(w.F64x2Replace, 1)
}

// expansion is a function's template being written out. Its values are kept in locals that
// the next expansion uses again.
type expansion struct {
	*emitter
	arguments []place
	held      map[*expr.Node]place
	order     []*expr.Node // the keys of held
}

// expand computes a function into a place.
func (e *emitter) expand(fn *expr.Function, arguments []place, result place) {
	x := &expansion{emitter: e, arguments: arguments, held: map[*expr.Node]place{}}
	x.reach(fn.Template())
	e.store(result, nil, func() { x.get(fn.Template()) })
	x.dropFrom(0)
}

func (x *expansion) where(n *expr.Node) place {
	switch n.Op {
	case expr.Const:
		return x.placeOf(n)
	case expr.Var:
		return x.arguments[n.Index]
	}
	return x.held[n]
}

func (x *expansion) get(n *expr.Node) { x.load(x.where(n)) }

func (x *expansion) hold(n *expr.Node, value func()) {
	if len(x.spare) == 0 {
		x.spare = append(x.spare, x.local())
	}
	p := x.spare[len(x.spare)-1]
	x.spare = x.spare[:len(x.spare)-1]
	x.store(p, nil, value)
	x.held[n], x.order = p, append(x.order, n)
}

func (x *expansion) dropFrom(i int) {
	for _, n := range x.order[i:] {
		x.spare = append(x.spare, x.held[n])
		delete(x.held, n)
	}
	x.order = x.order[:i]
}

// reach computes the nodes. The costly side of a Rare goes behind a branch.
func (x *expansion) reach(nodes ...*expr.Node) {
	expr.Walk(nodes, func(n *expr.Node) bool {
		if _, done := x.held[n]; done || n.Op != expr.Rare {
			return done || n.IsLeaf()
		}
		x.reach(n.A, n.C)
		chosen := x.cell()
		x.store(chosen, nil, func() { x.get(n.C) })
		x.anywhere(x.where(n.A)).If(func() {
			outside := len(x.order)
			x.reach(n.B)
			x.store(chosen, nil, func() { x.operate(n, x.get) })
			x.dropFrom(outside)
		})
		x.hold(n, func() { x.load(chosen) })
		return true
	}, func(n *expr.Node) { x.hold(n, func() { x.operate(n, x.get) }) })
}
