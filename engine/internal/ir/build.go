package ir

import "slices"

// Func adds a function.
func (m *Module) Func(params ...Kind) *Func {
	f := &Func{Index: len(m.Funcs), Params: len(params), Kinds: append([]Kind{Int}, params...), module: m}
	m.Funcs = append(m.Funcs, f)
	return f
}

func (f *Func) emit(in Instr) {
	if len(f.Code) == cap(f.Code) { // append would start smaller and grow more slowly, and so copy more
		f.Code = slices.Grow(f.Code, max(len(f.Code), 64))
	}
	f.Code = append(f.Code, in)
}

// Define adds an instruction whose result is a new value.
func (f *Func) Define(kind Kind, op Op, a, b, c Value, imm int64) Value {
	to := Value(len(f.Kinds))
	f.Kinds = append(f.Kinds, kind)
	f.emit(Instr{Op: op, To: to, A: a, B: b, C: c, Imm: imm})
	return to
}

// Int returns a constant.
func (f *Func) Int(v int) Value { return f.Define(Int, Const, None, None, None, int64(int32(v))) }

// Long returns a constant.
func (f *Func) Long(v uint64) Value { return f.Define(Long, Const, None, None, None, int64(v)) }

// Op applies an operation whose result is of the kind of its operands.
func (f *Func) Op(op Op, a, b Value) Value { return f.Define(f.Kinds[a], op, a, b, None, 0) }

// With is Op with a constant for the second whole number.
func (f *Func) With(op Op, a Value, b int) Value {
	return f.Op(op, a, f.Define(f.Kinds[a], Const, None, None, None, int64(b)))
}

// Shift applies one of the shifts.
func (f *Func) Shift(op Op, a Value, by int) Value {
	return f.Define(f.Kinds[a], op, a, None, None, int64(by))
}

// Resize turns an Int into a Long, or a Long into its low half.
func (f *Func) Resize(a Value) Value { return f.Define(Long-f.Kinds[a], Resize, a, None, None, 0) }

// Load reads memory.
func (f *Func) Load(kind Kind, base Value, offset int) Value {
	return f.Define(kind, Load, base, None, None, int64(offset))
}

// Store writes memory.
func (f *Func) Store(base Value, offset int, v Value) {
	f.emit(Instr{Op: Store, A: base, B: v, Imm: int64(offset)})
}

// StorePair writes two lanes of a vector.
func (f *Func) StorePair(address, v Value, pair int) {
	f.emit(Instr{Op: StorePair, A: address, B: v, Pair: uint8(pair)})
}

// Var returns a copy of a value, which may then be assigned.
func (f *Func) Var(first Value) Value { return f.Op(Copy, first, None) }

// Set assigns a value again.
func (f *Func) Set(to, from Value) { f.emit(Instr{Op: Copy, To: to, A: from}) }

// Update assigns to = op(to, by).
func (f *Func) Update(to Value, op Op, by Value) { f.emit(Instr{Op: op, To: to, A: to, B: by}) }

// Advance adds a constant to an Int.
func (f *Func) Advance(v Value, by int) { f.Update(v, Add, f.Int(by)) }

// Call calls a function of the same module.
func (f *Func) Call(callee *Func, arguments ...Value) {
	for _, v := range arguments {
		f.emit(Instr{Op: Argument, A: v, Imm: int64(callee.Index)})
	}
	f.emit(Instr{Op: Call, Imm: int64(callee.Index)})
}

// Condition is a test of two values.
type Condition struct {
	A    Value
	Test Test
	B    Value
}

// Is returns a condition.
func Is(a Value, test Test, b Value) Condition { return Condition{a, test, b} }

// NotZero is the condition that an Int is not 0.
func (f *Func) NotZero(v Value) Condition { return Is(v, Differ, f.Int(0)) }

// If runs body if the condition holds.
func (f *Func) If(c Condition, body func()) { f.Branch(c, false, body) }

// Branch is If, with a hint of whether the body seldom runs.
func (f *Func) Branch(c Condition, seldom bool, body func()) {
	f.emit(Instr{Op: If, Test: c.Test, A: c.A, B: c.B, Seldom: seldom})
	body()
	f.emit(Instr{Op: End})
}

// Do runs body once, and again while the condition that it returns holds.
func (f *Func) Do(body func() Condition) {
	f.emit(Instr{Op: Do})
	c := body()
	f.emit(Instr{Op: While, Test: c.Test, A: c.A, B: c.B})
}

// Each runs body for the addresses from first up to end, which must be higher.
func (f *Func) Each(first, end Value, stride int, body func(at Value)) {
	at := f.Var(first)
	f.Do(func() Condition {
		body(at)
		f.Advance(at, stride)
		return Is(at, Less, end)
	})
}

// Range is Each for a range that may be empty.
func (f *Func) Range(first, end Value, stride int, body func(at Value)) {
	f.If(Is(first, Less, end), func() { f.Each(first, end, stride, body) })
}

// Mark is a point in a function being written.
type Mark struct{ code, values int }

// Mark returns the point that the function has reached.
func (f *Func) Mark() Mark { return Mark{len(f.Code), len(f.Kinds)} }

// Since is the number of instructions after a mark.
func (f *Func) Since(m Mark) int { return len(f.Code) - m.code }

// Outline moves the code after a mark to a function of its own, and calls that. The code must
// assign no earlier value, and its own values are gone afterwards.
func (f *Func) Outline(m Mark) {
	code := slices.Clone(f.Code[m.code:])
	var inputs []Value
	var kinds []Kind
	for i := range code {
		for _, v := range code[i].Operands() {
			if v != None && int(v) < m.values && !slices.Contains(inputs, v) {
				inputs, kinds = append(inputs, v), append(kinds, f.Kinds[v])
			}
		}
	}
	for i := range code {
		for _, v := range [...]*Value{&code[i].To, &code[i].A, &code[i].B, &code[i].C} {
			if int(*v) >= m.values {
				*v += Value(1 + len(inputs) - m.values)
			} else {
				*v = Value(1 + slices.Index(inputs, *v))
			}
		}
	}
	part := f.module.Func(kinds...)
	part.Kinds, part.Code = append(part.Kinds, f.Kinds[m.values:]...), code
	f.Code, f.Kinds = f.Code[:m.code], f.Kinds[:m.values]
	f.Call(part, inputs...)
}
