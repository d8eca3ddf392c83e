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
	buffer := cmp.Or(task.Buffer, new(Buffer))
	j := k.layOut(task, buffer.image)
	size := (j.recordsLength + j.outputLength) / 8
	if buffer.image = j.image; cap(buffer.words) < size {
		buffer.words = make([]float64, size, size+size/8)
	}
	words := buffer.words[:size]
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
	// By the frequency that they are computed at: where hoisted nodes are, and in what order.
	hoisted [perChain]map[*expr.Node]place
	lifted  [perChain][]move
}

// rollAbove is the cost beyond which straight code outgrows the processor's
// instruction cache and the host compiler's patience, and is rolled into loops.
const rollAbove = 1000

// widthFor returns how many pairs to interleave. The processor overlaps short steps by itself,
// and long ones written out four times would outgrow its instruction cache.
func widthFor(p *Program, limit int) int {
	switch cost := p.Cost(); {
	case cost < 125:
		return 1
	case cost > 500 && totalCost(roots(p.Step), hoistable) <= limit:
		return 2
	}
	return 4
}

// Compile turns a program into a WebAssembly module.
func Compile(p *Program) *Kernel { return compile(p, rollAbove) }

func compile(p *Program, limit int) *Kernel {
	k := &Kernel{statics: make(image, headerSize+p.Params*vectorSize), chunk: 256, tile: 4, width: widthFor(p, limit)}
	c := &compiler{Kernel: k, program: p, constants: map[uint64]int{}, hoisted: [perChain]map[*expr.Node]place{{}, {}, {}}}
	for k.chunk > 1 && k.chunk*p.Noises > 16*noise.BlockSize || k.chunk > 128 && p.Noises%2 == 0 {
		k.chunk /= 2
	}
	// A chunk may start and end inside a block. The padding keeps pairs in different cache sets.
	k.noiseStride = 8*(k.chunk*p.Noises+2*noise.BlockSize) + 64

	parts := routines{
		steps:   c.emitSteps(1, limit),
		observe: c.emitObserve(limit),
		noise:   c.emitNoise(),
		bin:     c.emitBin(),
		trace:   c.emitTrace(),
		keep:    c.emitKeep(),
	}
	if parts.wide = parts.steps; k.width > 1 {
		parts.wide = c.emitSteps(k.width, limit)
	}
	rows := c.emitRows(limit)
	parts.table = c.emitTable(rows, c.emitHoisted(perAnchor, limit))
	parts.prologue = c.emitHoisted(perCall, limit)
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
