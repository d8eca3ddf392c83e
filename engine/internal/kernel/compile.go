package kernel

import (
	"hash/fnv"
	"strconv"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
	w "ergolab/engine/internal/wasmgen"
)

// Kernel is a compiled program. Parameters and constants are data, not code, so two
// programs that differ only in those share a key and are compiled by the host once.
type Kernel struct {
	Module []byte
	Key    string

	statics     image
	chunk       int // steps between refills of the table and the noise
	tile        int // pairs stepped together
	noiseStride int // bytes of noise for each pair of a tile
	tableSize   int
	scratchSize int
}

// Run implements Runner.
func (k *Kernel) Run(task *Task) (Result, error) {
	j := k.layOut(task)
	words := make([]float64, j.resultLength()/8)
	if err := k.execute(j, view[byte](words)); err != nil {
		return Result{}, err
	}
	return k.read(task, words), nil
}

// NewRunner compiles the program if this host can run kernels, and evaluates it otherwise.
func NewRunner(p *Program) Runner {
	if !hostAvailable() {
		return Evaluator{p}
	}
	return Compile(p)
}

// compiler holds what the functions of one module share.
type compiler struct {
	*Kernel
	program   *Program
	module    w.Module
	constants map[uint64]int
	lookup    int // where expr.Table is, once it is needed
	hoisted   map[*expr.Node]place
	uniforms  []move // to be computed once per call
	columns   []move // to be computed once per step
}

// rollAbove is the cost beyond which straight code outgrows the processor's
// instruction cache and the host compiler's patience, and is rolled into loops.
const rollAbove = 1000

// Compile turns a program into a WebAssembly module.
func Compile(p *Program) *Kernel { return compile(p, rollAbove) }

func compile(p *Program, limit int) *Kernel {
	k := &Kernel{statics: make(image, headerSize+p.Params*vectorSize), chunk: 256, tile: 4}
	c := &compiler{Kernel: k, program: p, constants: map[uint64]int{}, hoisted: map[*expr.Node]place{}}
	for k.chunk > 1 && k.chunk*p.Noises > 16*noise.BlockSize || k.chunk > 128 && p.Noises%2 == 0 {
		k.chunk /= 2
	}
	if p.Cost() > 400 {
		k.tile = 1 // one pair has independent work enough, and stays in the first cache
	}
	// A chunk may start and end inside a block. The padding keeps pairs in different cache sets.
	k.noiseStride = 8*(k.chunk*p.Noises+2*noise.BlockSize) + 64

	parts := routines{
		steps:   c.emitSteps(limit),
		observe: c.emitObserve(limit),
		noise:   c.emitNoise(),
		bin:     c.emitBin(),
		trace:   c.emitTrace(),
	}
	parts.table = c.emitTable(limit)
	parts.prologue = c.emitUniforms(limit)
	k.Module = c.module.Encode(c.emitRun(parts))
	k.statics.align()
	sum := fnv.New128a()
	_, _ = sum.Write(k.Module)
	for _, b := range sum.Sum(nil) {
		k.Key += strconv.FormatUint(uint64(b)+256, 16)[1:]
	}
	return k
}

// constant returns the address of a vector with the same 64 bits in both lanes. Loading
// it is quicker than a v128.const, which hosts rebuild from two scalars at each use.
func (c *compiler) constant(bits uint64) int {
	if c.constants[bits] == 0 {
		c.constants[bits] = c.statics.vector(bits)
	}
	return c.constants[bits]
}

func (c *compiler) recordSize() int { return c.program.Saved * vectorSize }

// field pushes a field of the header.
func field(f *w.Func, at int) *w.Func { return f.I32(0).Mem(w.I32Load, at) }

// touch reads the far end of what an address will be used for. wazero checks bounds in
// software, and drops every later check that this one implies.
func touch(f *w.Func, base w.Local, size int) {
	if size >= 4 {
		f.Get(base).Mem(w.I32Load, size-4).Op(w.Drop)
	}
}

// emitSteps writes steps(first, end, noise, row, rowEnd): for each row of the table,
// one step of each pair from first to end.
func (c *compiler) emitSteps(limit int) *w.Func {
	const first, end, variates, row, rowEnd = 0, 1, 2, 3, 4
	f := c.module.Func(w.I32, w.I32, w.I32, w.I32, w.I32)
	e := c.newEmitter(f, perChain, roots(c.program.Step), limit)
	e.bases[inTable], e.bases[inRecord], e.bases[inNoise] = row, f.Local(w.I32), f.Local(w.I32)
	f.Each(row, rowEnd, 8, func() {
		touch(f, row, reach)
		f.Get(first).Set(e.bases[inRecord]).Get(variates).Set(e.bases[inNoise])
		f.Each(e.bases[inRecord], end, c.recordSize(), func() {
			touch(f, e.bases[inRecord], c.recordSize())
			touch(f, e.bases[inNoise], 8*c.program.Noises)
			e.statements(c.program.Step, nil)
			f.Advance(e.bases[inNoise], c.noiseStride)
		})
		f.Advance(variates, 8*c.program.Noises)
	})
	return f
}

// emitObserve writes observe(pair, end, row).
func (c *compiler) emitObserve(limit int) *w.Func {
	const pair, end, row = 0, 1, 2
	f := c.module.Func(w.I32, w.I32, w.I32)
	e := c.newEmitter(f, perChain, roots(c.program.Observe), limit)
	e.bases[inRecord], e.bases[inTable] = pair, row
	f.Each(pair, end, c.recordSize(), func() {
		touch(f, pair, c.recordSize())
		e.statements(c.program.Observe, nil)
	})
	return f
}

func (c *compiler) columnSize() int { return 8 * (c.chunk + 2) }

// emitTable writes table(n, count), which fills the rows for the count steps after n.
// Here the two lanes hold neighbouring steps.
func (c *compiler) emitTable(limit int) *w.Func {
	const n, count = 0, 1
	f := c.module.Func(w.F64, w.I32)
	e := c.newEmitter(f, perStep, values(c.columns), limit)
	row := field(f, atTable).Let(w.I32)
	end := f.Get(row, count).I32(8).Op(w.I32Mul, w.I32Add).Let(w.I32)
	e.bases[inTable] = row
	f.F64(1).Op(w.F64x2Splat).F64(2).Lane(w.F64x2Replace, 1)
	e.count = f.Get(n).Op(w.F64x2Splat, w.F64x2Add).Let(w.V128)
	f.Each(row, end, vectorSize, func() {
		touch(f, row, reach)
		e.assign(c.columns, nil)
		f.Get(e.count)
		e.number(2).Op(w.F64x2Add).Set(e.count)
	})
	return f
}

func (c *compiler) emitUniforms(limit int) *w.Func {
	f := c.module.Func()
	c.newEmitter(f, perCall, values(c.uniforms), limit).assign(c.uniforms, nil)
	return f
}
