// Package wasmgen writes WebAssembly modules: just the parts of the binary format that
// kernels use. It knows nothing about models.
package wasmgen

import (
	"encoding/binary"
	"math"
	"slices"
)

// Type is a value type.
type Type byte

// The value types.
const (
	I32  Type = 0x7f
	I64  Type = 0x7e
	F64  Type = 0x7c
	V128 Type = 0x7b
)

// Local is the index of a parameter or a local variable.
type Local int

// Func is a function being written. Functions return nothing.
type Func struct {
	index  int
	params int
	types  []Type
	code   []byte
	// proven holds the locals that Prove has seen since they, or the basic block, last changed.
	proven []Local
}

// Module is a set of functions and one memory.
type Module struct {
	funcs []*Func
}

// Func adds a function. Its parameters are the first locals.
func (m *Module) Func(params ...Type) *Func {
	f := &Func{index: len(m.funcs), params: len(params), types: params}
	m.funcs = append(m.funcs, f)
	return f
}

// Local adds a local variable.
func (f *Func) Local(t Type) Local {
	f.types = append(f.types, t)
	return Local(len(f.types) - 1)
}

func unsigned(b []byte, v int) []byte { return binary.AppendUvarint(b, uint64(v)) }

func signed(b []byte, v int64) []byte {
	for v < -64 || v > 63 {
		b = append(b, byte(v)|0x80)
		v >>= 7
	}
	return append(b, byte(v)&0x7f)
}

// Op writes instructions that have no immediate operand.
func (f *Func) Op(ops ...Op) *Func {
	for _, op := range ops {
		if op >= vector {
			f.code = unsigned(append(f.code, 0xfd), int(op-vector))
		} else {
			f.code = append(f.code, byte(op))
		}
	}
	return f
}

func (f *Func) indexed(op Op, index int) *Func {
	f.code = unsigned(f.Op(op).code, index)
	return f
}

// Get pushes locals.
func (f *Func) Get(locals ...Local) *Func {
	for _, l := range locals {
		f.indexed(0x20, int(l))
	}
	return f
}

// Set pops into a local.
func (f *Func) Set(l Local) *Func {
	if i := slices.Index(f.proven, l); i >= 0 {
		f.proven = slices.Delete(f.proven, i, i+1)
	}
	return f.indexed(0x21, int(l))
}

// Tee copies the top of the stack into a local.
func (f *Func) Tee(l Local) *Func { return f.indexed(0x22, int(l)) }

// Let pops into a new local.
func (f *Func) Let(t Type) Local {
	l := f.Local(t)
	f.Set(l)
	return l
}

// I32 pushes a constant.
func (f *Func) I32(v int) *Func {
	f.code = signed(append(f.code, 0x41), int64(int32(v)))
	return f
}

// I64 pushes a constant.
func (f *Func) I64(v uint64) *Func {
	f.code = signed(append(f.code, 0x42), int64(v))
	return f
}

// F64 pushes a constant.
func (f *Func) F64(v float64) *Func {
	f.code = binary.LittleEndian.AppendUint64(append(f.code, 0x44), math.Float64bits(v))
	return f
}

// Mem writes a load or a store with a constant offset.
func (f *Func) Mem(op Op, offset int) *Func {
	f.code = unsigned(f.indexed(op, 0).code, offset)
	return f
}

// Lane writes an instruction that extracts or replaces a lane.
func (f *Func) Lane(op Op, lane int) *Func { return f.indexed(op, lane) }

// Prove reads, and drops, the last of size bytes at an address, once in each basic block.
// wazero checks bounds in software, with a taken branch each, and omits the checks that an
// earlier one in the block implies. Other hosts pay one idle load.
func (f *Func) Prove(address Local, size int) *Func {
	if !slices.Contains(f.proven, address) && size >= 4 {
		// Without the tee, wazero takes a block's first read of a local for another value.
		f.Get(address).Op(Drop).Get(address).Tee(address).Mem(I32Load, size-4).Op(Drop)
		f.proven = append(f.proven, address)
	}
	return f
}

// Call calls a function of the same module.
func (f *Func) Call(callee *Func) *Func { return f.indexed(0x10, callee.index) }

// Advance adds a constant to an i32 local.
func (f *Func) Advance(l Local, by int) *Func { return f.Get(l).I32(by).Op(I32Add).Set(l) }

const (
	opLoop  = 0x03
	opIf    = 0x04
	opEnd   = 0x0b
	opBr    = 0x0c
	opBrIf  = 0x0d
	noValue = 0x40
)

func (f *Func) control(code ...byte) {
	f.code = append(f.code, code...)
	f.proven = f.proven[:0]
}

// If pops an i32 and runs body unless it is zero.
func (f *Func) If(body func()) {
	f.control(opIf, noValue)
	body()
	f.control(opEnd)
}

// Do runs body, which leaves an i32 on the stack, until that is zero.
func (f *Func) Do(body func()) {
	f.control(opLoop, noValue)
	body()
	f.control(opBrIf, 0, opEnd)
}

// While runs body as long as test leaves an i32 that is not zero.
func (f *Func) While(test, body func()) {
	f.control(opLoop, noValue)
	test()
	f.If(func() {
		body()
		f.control(opBr, 1)
	})
	f.control(opEnd)
}

// Each runs body at least once, moving an i32 local by stride until it reaches end.
func (f *Func) Each(at, end Local, stride int, body func()) {
	f.Do(func() {
		body()
		f.Advance(at, stride).Get(at, end).Op(I32LtU)
	})
}

// Encode returns the module's bytes. It exports its memory, and entry as "run".
func (m *Module) Encode(entry *Func) []byte {
	count := len(m.funcs)
	types, indices, bodies := unsigned(nil, count), unsigned(nil, count), unsigned(nil, count)
	for i, f := range m.funcs {
		types = unsigned(append(types, 0x60), f.params)
		for _, t := range f.types[:f.params] {
			types = append(types, byte(t))
		}
		types = append(types, 0)
		indices = unsigned(indices, i)
		body := unsigned(nil, len(f.types)-f.params)
		for _, t := range f.types[f.params:] {
			body = append(body, 1, byte(t))
		}
		body = append(append(body, f.code...), opEnd)
		bodies = append(unsigned(bodies, len(body)), body...)
	}
	exports := unsigned([]byte("\x02\x06memory\x02\x00\x03run\x00"), entry.index)

	out := []byte("\x00asm\x01\x00\x00\x00")
	section := func(id byte, content []byte) {
		out = append(unsigned(append(out, id), len(content)), content...)
	}
	section(1, types)
	section(3, indices)
	section(5, []byte{1, 0, 1})
	section(7, exports)
	section(10, bodies)
	return out
}
