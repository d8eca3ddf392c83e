package kernel

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
	"ergolab/engine/internal/noise"
)

// target is what lowering needs to know of a back end.
type target struct {
	lanes int
	// rollAbove is the size of a function, in operations, beyond which it is rolled into loops.
	rollAbove int
	// widths, unless it is nil, overrides widthsFor.
	widths []int
	// assignsOnce keeps whatever is assigned twice in memory: when registers are short, wazero
	// 1.12 can miscompile a vector local that has different values on two paths into a block.
	assignsOnce bool
	// partSize is the number of instructions at which a rolled function is split.
	partSize int
}

const (
	// partSize is far below any host's limit. V8 optimises a function as a whole, in a time that
	// grows faster than its size.
	partSize = 2000
	// shortStep is the cost of a step of which two or three fit in a processor's window of instructions.
	shortStep = 125
	// maxInterleaved is the most instructions in a step that is also written out interleaved.
	// A longer one has outgrown the caches, and waits on fetching its code.
	maxInterleaved = 20_000
)

// compiler lowers a program. It holds what the functions of one module share.
type compiler struct {
	target
	*layout
	program *Program
	module  ir.Module

	constants map[constant]int
	lookup    int // where expr.Table is, once it is needed
	masks     int // where a vector of ones is, and then one of zeros
	functions map[callee]routine
	// By the frequency that they are computed at: where hoisted nodes are, and in what order.
	hoisted [perChain]map[*expr.Node]place
	lifted  [perChain][]move
}

// lower turns a program into the intermediate form, and says how its memory is laid out.
func lower(p *Program, t target) (*ir.Module, *layout) {
	l := &layout{vectorSize: 8 * t.lanes, saved: p.Saved, params: p.Params, chunk: 256, tile: maxWidth}
	l.statics = make(image, headerSize+p.Params*l.vectorSize)
	for l.chunk > 1 && l.chunk*p.Noises > 16*noise.BlockSize || l.chunk > 128 && p.Noises%2 == 0 {
		l.chunk /= 2
	}
	// A chunk may start and end inside a block. The padding keeps groups in different cache sets.
	l.noiseStride = roundUp(l.variateSize()*(l.chunk*p.Noises+2*noise.BlockSize), cacheLine) + cacheLine
	c := &compiler{
		target: t, layout: l, program: p,
		constants: map[constant]int{}, functions: map[callee]routine{}, hoisted: [perChain]map[*expr.Node]place{{}, {}, {}},
	}

	var parts routines
	single, rolled := c.emitSteps(1)
	widths := t.widths
	if widths == nil {
		widths = c.widthsFor(rolled)
	}
	for _, width := range widths {
		wide, _ := c.emitSteps(width)
		parts.steps = append(parts.steps, stepper{wide, width})
	}
	parts.steps = append(parts.steps, stepper{single, 1})
	for l.tile > parts.steps[0].width && l.tile*l.recordSize() > firstCache/2 {
		l.tile /= 2
	}
	parts.observe, parts.noise = c.emitObserve(), c.emitNoise()
	parts.bin, parts.trace, parts.keep = c.emitBin(), c.emitTrace(), c.emitKeep()
	rows := c.emitRows()
	parts.table = c.emitTable(rows, c.emitHoisted(perAnchor))
	parts.prologue = c.emitHoisted(perCall)
	c.module.Entry = c.emitRun(parts)
	l.statics.align(cacheLine)
	return &c.module, l
}

// widthsFor returns how many vectors of chains to interleave in a step that has just been written
// for one: the most first, and then fewer for the groups that are left over. The processor overlaps
// short steps by itself. More than two of a longer one only spill registers, but the small trees of a
// rolled one leave room for four. And four repay their spills in an iteration, where the processor
// must wait to learn whether to go round again.
func (c *compiler) widthsFor(rolled bool) []int {
	iterates := slices.ContainsFunc(c.program.Step, func(s Statement) bool { return s.Repeat > 0 })
	switch size := c.module.Size(); {
	case size > maxInterleaved, !rolled && c.program.Cost() < shortStep:
		return nil
	case rolled:
		return []int{maxWidth}
	case iterates && size <= partSize:
		return []int{maxWidth, 2}
	}
	return []int{2}
}

// field loads a field of the header.
func field(f *ir.Func, at int) ir.Value { return f.Load(ir.Int, ir.None, at) }

// emitSteps writes steps(first, end, noise, row, rowEnd): for each row of the table,
// one step of each group from first to end, width groups at a time.
func (c *compiler) emitSteps(width int) (f *ir.Func, rolled bool) {
	const first, end, variates, firstRow, rowEnd = 1, 2, 3, 4, 5
	f = c.module.Func(ir.Int, ir.Int, ir.Int, ir.Int, ir.Int)
	e := c.newEmitter(f, perChain, width, roots(c.program.Step))
	f.Each(firstRow, rowEnd, rowSize, func(row ir.Value) {
		e.bases[inTable], e.bases[inNoise] = row, f.Var(variates)
		f.Each(first, end, width*c.recordSize(), func(group ir.Value) {
			e.bases[inRecord] = group
			e.statements(c.program.Step, nil)
			f.Advance(e.bases[inNoise], width*c.noiseStride)
		})
		f.Advance(variates, c.variateSize()*c.program.Noises)
	})
	return f, e.rolled
}

// emitObserve writes observe(first, end, row).
func (c *compiler) emitObserve() *ir.Func {
	const first, end, row = 1, 2, 3
	f := c.module.Func(ir.Int, ir.Int, ir.Int)
	e := c.newEmitter(f, perChain, 1, roots(c.program.Observe))
	f.Each(first, end, c.recordSize(), func(group ir.Value) {
		e.bases[inRecord], e.bases[inTable] = group, row
		e.statements(c.program.Observe, nil)
	})
	return f
}
