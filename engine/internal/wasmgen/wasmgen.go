// Package wasmgen writes the intermediate form as a WebAssembly module, with vectors of two lanes.
package wasmgen

import (
	"encoding/binary"

	"ergolab/engine/internal/ir"
)

// Lanes is the number of float64 values in a vector.
const Lanes = 2

// bytesEach is a little more than an instruction takes on average.
const bytesEach = 8

func unsigned(b []byte, v int) []byte { return binary.AppendUvarint(b, uint64(v)) }

func signed(b []byte, v int64) []byte {
	for v < -64 || v > 63 {
		b = append(b, byte(v)|0x80)
		v >>= 7
	}
	return append(b, byte(v)&0x7f)
}

// Encode returns the module's bytes. It exports its memory, and its entry as "run". For wazero,
// the first word of memory must be 0.
func Encode(m *ir.Module) []byte {
	count := len(m.Funcs)
	types, indices, bodies := unsigned(nil, count), unsigned(nil, count), unsigned(make([]byte, 0, bytesEach*m.Size()), count)
	for i, f := range m.Funcs {
		types = unsigned(append(types, 0x60), f.Params)
		for _, kind := range f.Kinds[1 : 1+f.Params] {
			types = append(types, valueTypes[kind])
		}
		types = append(types, 0)
		indices = unsigned(indices, i)

		w := write(f)
		locals := unsigned(nil, len(w.locals)-f.Params)
		for _, kind := range w.locals[f.Params:] {
			locals = append(locals, 1, valueTypes[kind])
		}
		bodies = append(append(unsigned(bodies, len(locals)+len(w.code)), locals...), w.code...)
	}

	out := []byte("\x00asm\x01\x00\x00\x00")
	section := func(id byte, content []byte) {
		out = append(unsigned(append(out, id), len(content)), content...)
	}
	section(1, types)
	section(3, indices)
	section(5, []byte{1, 0, 1})
	section(7, unsigned([]byte("\x02\x06memory\x02\x00\x03run\x00"), m.Entry.Index))
	section(10, bodies)
	return out
}
