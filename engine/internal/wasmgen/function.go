package wasmgen

import "ergolab/engine/internal/ir"

// writer writes one function. Values whose lives do not overlap share a local.
type writer struct {
	*ir.Func
	lives ir.Lives
	at    int // the position in the function
	code  []byte

	locals []ir.Kind
	local  []int // by value: its local plus one, or 0
	free   [3][]int
	// The last local.set was of this value, and took these bytes of the code.
	latest         ir.Value
	setFrom, setTo int
	bounds
}

func write(f *ir.Func) *writer {
	w := &writer{Func: f, lives: f.Lives(), local: make([]int, len(f.Kinds)), code: make([]byte, 0, bytesEach*len(f.Code))}
	for v := 1; v <= f.Params; v++ {
		w.local[v] = w.newLocal(f.Kinds[v]) + 1
	}
	w.begin()
	for w.at = range f.Code {
		if in := &f.Code[w.at]; in.To == ir.None {
			w.statement(in)
		} else if !w.inline(in.To) {
			w.expression(in)
			w.set(in.To)
		}
		for v := w.lives.Ending[w.at]; v != ir.None; v = w.lives.Of[v].Next {
			if w.local[v] > 0 {
				w.free[f.Kinds[v]] = append(w.free[f.Kinds[v]], w.local[v]-1)
			}
		}
	}
	w.put(opEnd)
	return w
}

func (w *writer) put(code ...byte) { w.code = append(w.code, code...) }

func (w *writer) indexed(op byte, index int) { w.code = unsigned(append(w.code, op), index) }

func (w *writer) constant(kind ir.Kind, v int64) {
	w.code = signed(append(w.code, opConst+byte(kind)), v)
}

func (w *writer) newLocal(kind ir.Kind) int {
	if free := w.free[kind]; len(free) > 0 {
		w.free[kind] = free[:len(free)-1]
		return free[len(free)-1]
	}
	w.locals = append(w.locals, kind)
	return len(w.locals) - 1
}

// inline reports whether a value is worked out where it is used, and so needs no local.
func (w *writer) inline(v ir.Value) bool {
	life := &w.lives.Of[v]
	return life.Deferred || life.First >= 0 && w.Code[life.First].Op == ir.Const
}

func (w *writer) set(v ir.Value) {
	if w.local[v] == 0 {
		w.local[v] = w.newLocal(w.Kinds[v]) + 1
	}
	w.latest, w.setFrom = v, len(w.code)
	w.indexed(opSet, w.local[v]-1)
	w.setTo = len(w.code)
	w.forget(v)
}

func (w *writer) get(values ...ir.Value) {
	for _, v := range values {
		switch life := &w.lives.Of[v]; {
		case v == ir.None:
		case w.inline(v):
			w.expression(&w.Code[life.First])
		case v == w.latest && w.setTo == len(w.code) && w.Kinds[v] == ir.Vector && life.Uses == 1 && !life.Reassigned:
			w.code, w.latest = w.code[:w.setFrom], ir.None // it stays on the stack
		default:
			w.indexed(opGet, w.local[v]-1)
		}
	}
}

func (w *writer) vector(op byte) { w.indexed(opVector, int(op)) }

// offset ends a load or a store.
func (w *writer) offset(in *ir.Instr) { w.indexed(0, int(in.Imm)) }

// expression leaves an instruction's result on the stack.
func (w *writer) expression(in *ir.Instr) {
	kind := w.Kinds[in.To]
	switch in.Op {
	case ir.Const:
		w.constant(kind, in.Imm)
	case ir.Copy:
		w.get(in.A)
	case ir.Resize:
		w.get(in.A)
		w.put([...]byte{ir.Int: opWrap, ir.Long: opExtend}[kind])
	case ir.Add, ir.Sub, ir.Mul, ir.And, ir.Or, ir.Xor:
		w.get(in.A, in.B)
		w.put(arithmetic[in.Op][kind])
	case ir.Min:
		w.get(in.A, in.B, in.A, in.B)
		w.put(tests[ir.Less][kind], opSelect)
	case ir.ShiftRight:
		w.get(in.A)
		w.constant(kind, in.Imm)
		w.put(arithmetic[in.Op][kind])
	case ir.Load, ir.LoadFixed, ir.LoadSplat:
		if w.address(in.A); kind == ir.Vector {
			w.vector(simd[in.Op])
		} else {
			w.put(opLoad + byte(kind))
		}
		w.offset(in)
	case ir.LoadSingles, ir.LoadInts:
		w.address(in.A)
		w.vector(load64Zero)
		w.offset(in)
		w.vector(simd[in.Op])
	case ir.Select:
		w.get(in.B, in.C, in.A)
		w.vector(simd[in.Op])
	case ir.ShiftLeft64, ir.ShiftRight64, ir.ShiftLeft32, ir.ShiftRight32, ir.ShiftSigned32:
		w.get(in.A)
		w.constant(ir.Int, in.Imm)
		w.vector(simd[in.Op])
	default:
		w.get(in.A, in.B)
		w.vector(simd[in.Op])
	}
}

func (w *writer) statement(in *ir.Instr) {
	switch in.Op {
	case ir.Store, ir.StorePair:
		w.address(in.A)
		if w.get(in.B); w.Kinds[in.B] == ir.Vector {
			w.vector(simd[in.Op])
		} else {
			w.put(opStore + byte(w.Kinds[in.B]))
		}
		w.offset(in)
		return
	case ir.If:
		w.get(in.A, in.B)
		w.put(tests[in.Test][w.Kinds[in.A]], opIf, noResult)
	case ir.End:
		w.put(opEnd)
	case ir.Do:
		w.put(opLoop, noResult)
	case ir.While:
		w.get(in.A, in.B)
		w.put(tests[in.Test][w.Kinds[in.A]], opBrIf, 0, opEnd)
	case ir.Argument:
		w.get(in.A)
	case ir.Call:
		w.indexed(opCall, int(in.Imm))
	}
	w.forgetAll()
}
