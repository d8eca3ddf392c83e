package kernel

import (
	"cmp"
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
	width       int // pairs interleaved in the code, when a tile has a multiple of that
	noiseStride int // bytes of noise for each pair of a tile
	tableSize   int
	scratchSize int
}

// Run implements Runner.
func (k *Kernel) Run(task *Task) (Result, error) {
	j := k.layOut(task)
	size, buffer := (j.recordsLength+j.outputLength)/8, cmp.Or(task.Buffer, new([]float64))
	if cap(*buffer) < size {
		*buffer = make([]float64, size, size+size/8)
	}
	words := (*buffer)[:size]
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
	k := &Kernel{statics: make(image, headerSize+p.Params*vectorSize), chunk: 256, tile: 4, width: 2}
	c := &compiler{Kernel: k, program: p, constants: map[uint64]int{}, hoisted: map[*expr.Node]place{}}
	for k.chunk > 1 && k.chunk*p.Noises > 16*noise.BlockSize || k.chunk > 128 && p.Noises%2 == 0 {
		k.chunk /= 2
	}
	// A chunk may start and end inside a block. The padding keeps pairs in different cache sets.
	k.noiseStride = 8*(k.chunk*p.Noises+2*noise.BlockSize) + 64

	parts := routines{
		steps:   c.emitSteps(1, limit),
		wide:    c.emitSteps(k.width, limit),
		observe: c.emitObserve(limit),
		noise:   c.emitNoise(),
		bin:     c.emitBin(),
		trace:   c.emitTrace(),
		keep:    c.emitKeep(),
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

// emitSteps writes steps(first, end, noise, row, rowEnd): for each row of the table,
// one step of each pair from first to end, width pairs at a time.
func (c *compiler) emitSteps(width, limit int) *w.Func {
	const first, end, variates, row, rowEnd = 0, 1, 2, 3, 4
	f := c.module.Func(w.I32, w.I32, w.I32, w.I32, w.I32)
	e := c.newEmitter(f, perChain, width, roots(c.program.Step), limit)
	e.bases[inTable], e.bases[inRecord], e.bases[inNoise] = row, f.Local(w.I32), f.Local(w.I32)
	f.Each(row, rowEnd, vectorSize, func() {
		f.Get(first).Set(e.bases[inRecord]).Get(variates).Set(e.bases[inNoise])
		f.Each(e.bases[inRecord], end, width*c.recordSize(), func() {
			e.statements(c.program.Step, nil)
			f.Advance(e.bases[inNoise], width*c.noiseStride)
		})
		f.Advance(variates, 8*c.program.Noises)
	})
	return f
}

// emitObserve writes observe(pair, end, row).
func (c *compiler) emitObserve(limit int) *w.Func {
	const pair, end, row = 0, 1, 2
	f := c.module.Func(w.I32, w.I32, w.I32)
	e := c.newEmitter(f, perChain, 1, roots(c.program.Observe), limit)
	e.bases[inRecord], e.bases[inTable] = pair, row
	f.Each(pair, end, c.recordSize(), func() {
		e.statements(c.program.Observe, nil)
	})
	return f
}

func (c *compiler) columnSize() int { return vectorSize * (c.chunk + 2*tableWidth) }

// tableWidth is the width of the table's function, which is mostly one long chain: the
// power law of the schedule.
const tableWidth = 4

// emitTable writes table(n, count), which fills the rows for the count steps after n.
// Here the lanes hold neighbouring steps. The table has each value in both lanes.
func (c *compiler) emitTable(limit int) *w.Func {
	const n, count = 0, 1
	f := c.module.Func(w.F64, w.I32)
	e := c.newEmitter(f, perStep, tableWidth, values(c.columns), limit)
	row := field(f, atTable).Let(w.I32)
	end := f.Get(row, count).I32(vectorSize).Op(w.I32Mul, w.I32Add).Let(w.I32)
	e.bases[inTable], e.strides[inTable], e.count = row, 2*vectorSize, e.local()
	e.store(e.count, nil, func() {
		f.F64(float64(2*e.vector+1)).Op(w.F64x2Splat).F64(float64(2*e.vector+2)).Lane(w.F64x2Replace, 1)
		f.Get(n).Op(w.F64x2Splat, w.F64x2Add)
	})
	f.Each(row, end, 2*tableWidth*vectorSize, func() {
		e.compute(values(c.columns)...)
		for _, column := range c.columns {
			for lane := range 2 {
				e.store(place{inTable, column.to.at + lane*vectorSize}, nil, func() {
					e.load(e.placeOf(column.value)).Lane(w.F64x2Extract, lane).Op(w.F64x2Splat)
				})
			}
		}
		e.store(e.count, nil, func() {
			e.load(e.count)
			e.number(2 * tableWidth).Op(w.F64x2Add)
		})
	})
	return f
}

func (c *compiler) emitUniforms(limit int) *w.Func {
	f := c.module.Func()
	c.newEmitter(f, perCall, 1, values(c.uniforms), limit).assign(c.uniforms, nil)
	return f
}
