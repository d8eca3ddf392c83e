// Package x86 compiles the intermediate form to x86-64 machine code, with AVX2 or AVX-512,
// and runs it.
//
// Code is written in one pass. When registers run out, the value whose next use is furthest
// away gives up its own (Belady's rule). The body of a branch or a loop ends by putting the
// registers back as it found them, so a branch that is not taken costs only its test.
// Since no function recurses, each has a fixed frame, below the kernel's memory, for its
// parameters and for the values that have no register. The stack holds return addresses alone.
package x86

import "ergolab/engine/internal/ir"

// Extension is a set of vector instructions.
type Extension int

// Each extension is the number of float64 values in its vectors.
const (
	AVX2   Extension = 4
	AVX512 Extension = 8 // the subsets F and DQ
)

// Code is a compiled module. It starts at its first byte, takes the address of its memory in
// RDI, keeps only RSP and RBP, and can be moved. It checks no bounds.
type Code struct {
	Text []byte
	// Frames is how many bytes it uses below its memory: a multiple of 64.
	Frames int
}

// compiler holds what the functions of a module share.
type compiler struct {
	assembler
	vectorSize int32
	frames     int32
	entries    []label // by function
	parameters []int32 // by function: where its first one is
}

// Compile writes a module as machine code.
func Compile(m *ir.Module, extension Extension) Code {
	c := &compiler{vectorSize: 8 * int32(extension), entries: make([]label, len(m.Funcs))}
	c.evex, c.sections = extension == AVX512, make([][]byte, 1)
	for _, f := range m.Funcs {
		c.frames += 8 * int32(f.Params)
		c.parameters = append(c.parameters, -c.frames)
	}
	c.branch(&c.entries[m.Entry.Index], call)
	c.put(vzeroupper...)
	c.put(ret)
	for _, f := range m.Funcs {
		c.open()
		c.entries[f.Index] = c.here()
		c.newFunction(f).write()
	}
	return Code{c.link(), int(c.frames+63) &^ 63}
}

// reserve returns a new, aligned place in the frames.
func (c *compiler) reserve(size int32) int32 {
	c.frames = (c.frames + 2*size - 1) &^ (size - 1)
	return -c.frames
}
