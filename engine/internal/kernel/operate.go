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

// operate pushes the value of n. It calls push once for each operand.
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
	case expr.Call:
		e.expand(n.Func)
	default:
		f.Op(direct[n.Op])
	}
}

// borrow pops into a local that release hands back.
func (e *emitter) borrow() w.Local {
	if len(e.spare) == 0 {
		return e.f.Let(w.V128)
	}
	l := e.spare[len(e.spare)-1]
	e.spare = e.spare[:len(e.spare)-1]
	e.f.Set(l)
	return l
}

func (e *emitter) release(locals ...w.Local) { e.spare = append(e.spare, locals...) }

func (e *emitter) lookUp() {
	if e.lookup == 0 {
		e.statics.align()
		e.lookup = len(e.statics)
		for _, v := range expr.Table {
			e.statics = binary.LittleEndian.AppendUint64(e.statics, math.Float64bits(v))
		}
	}
	f := e.f
	index := e.borrow()
	e.number(0).Get(index).Op(w.F64x2PMax) // a NaN in the second place gives way
	e.number(float64(len(expr.Table)-1)).Op(w.F64x2PMin, w.F64x2Floor)
	e.number(roundingBias).Op(w.F64x2Add).I32(3).Op(w.I32x4Shl).Set(index)
	f.Get(index).Lane(w.I32x4Extract, 0).Mem(w.Load64Splat, e.lookup)
	f.Get(index).Lane(w.I32x4Extract, 2).Mem(w.F64Load, e.lookup).Lane(w.F64x2Replace, 1)
	e.release(index)
}

// expand replaces a function's arguments on the stack by its value.
func (e *emitter) expand(fn *expr.Function) {
	var arguments [2]w.Local
	for i := fn.Arity - 1; i >= 0; i-- {
		arguments[i] = e.borrow()
	}
	held := map[*expr.Node]w.Local{}
	var order []*expr.Node // the keys of held
	push := func(n *expr.Node) {
		switch n.Op {
		case expr.Const:
			e.number(n.Value)
		case expr.Var:
			e.f.Get(arguments[n.Index])
		default:
			e.f.Get(held[n])
		}
	}
	hold := func(n *expr.Node) { held[n], order = e.borrow(), append(order, n) }
	dropFrom := func(i int) {
		for _, n := range order[i:] {
			e.release(held[n])
			delete(held, n)
		}
		order = order[:i]
	}
	var compute func(...*expr.Node)
	compute = func(nodes ...*expr.Node) {
		expr.Walk(nodes, func(n *expr.Node) bool {
			if _, done := held[n]; done || n.Op != expr.Rare {
				return done || n.IsLeaf()
			}
			compute(n.A, n.C)
			push(n.C)
			hold(n)
			push(n.A)
			e.f.Op(w.AnyTrue).If(func() {
				outside := len(order)
				compute(n.B)
				e.operate(n, push)
				e.f.Set(held[n])
				dropFrom(outside)
			})
			return true
		}, func(n *expr.Node) {
			e.operate(n, push)
			hold(n)
		})
	}
	compute(fn.Template())
	push(fn.Template())
	dropFrom(0)
	e.release(arguments[:fn.Arity]...)
}
