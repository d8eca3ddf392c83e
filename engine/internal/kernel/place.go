package kernel

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
	"ergolab/engine/internal/noise"
)

// region is where a value is kept.
type region uint8

const (
	inValues  region = iota // not in memory
	inVectors               // among the statics, and unchanging
	inScalars               // the same, in one lane's worth of memory
	inCells                 // among the statics, and changing
	// These are at a base address.
	inRecord
	inScratch
	inNoise
	inTable
	regions
)

// place is an index into an emitter's values, or an offset into a region of memory.
type place struct {
	region region
	at     int
}

// frequency is how often a function's expressions are computed. An expression that
// could be computed less often is hoisted into the function that is.
type frequency uint8

const (
	perCall frequency = iota
	perAnchor
	perStep
	perChain
)

func frequencyOf(n *expr.Node) frequency {
	switch {
	case n.Uniform():
		return perCall
	case n.Depends&^expr.OnParam == expr.OnAnchor:
		return perAnchor
	case hoistable(n):
		return perStep
	}
	return perChain
}

// constant is 64 bits in a region of the statics.
type constant struct {
	bits   uint64
	region region
}

// constant returns the place of a number. Code holds none, so it serves for any.
func (c *compiler) constant(bits uint64, r region) place {
	key := constant{bits, r}
	if c.constants[key] == 0 && r == inScalars {
		c.constants[key] = c.statics.repeat(bits, 8)
	} else if c.constants[key] == 0 {
		c.constants[key] = c.statics.repeat(bits, c.vectorSize)
	}
	return place{r, c.constants[key]}
}

// cells returns room among the statics for some vectors.
func (c *compiler) cells(count int) place {
	p := place{inCells, c.statics.repeat(0, c.vectorSize)}
	for range count - 1 {
		c.statics.repeat(0, c.vectorSize)
	}
	return p
}

// cell returns a new place in memory.
func (e *emitter) cell() place {
	if !e.rolled {
		return e.cells(e.width)
	}
	p := place{inScratch, e.scratch}
	e.scratch += e.width * e.vectorSize
	e.scratchSize = max(e.scratchSize, e.scratch)
	return p
}

// mutable returns a new place that may be assigned many times, the first of them on every path.
func (e *emitter) mutable() place {
	if e.rolled || e.assignsOnce {
		return e.cell()
	}
	return e.hold(bundle{})
}

// hold returns a place with an intermediate value in it. That of a rolled function is in memory,
// so no vector is alive between two of its trees, and it can be split there.
func (e *emitter) hold(b bundle) place {
	if e.rolled {
		p := e.cell()
		e.store(p, nil, b)
		return p
	}
	e.values = append(e.values, b)
	return place{inValues, len(e.values) - 1}
}

// variable returns the place of a variable. If a scratch one has none yet, it gets one from fresh.
func (e *emitter) variable(v int, fresh func() place) place {
	if v < e.program.Saved {
		return place{inRecord, v * e.vectorSize}
	}
	if _, placed := e.temporary[v]; !placed {
		e.temporary[v] = fresh()
	}
	return e.temporary[v]
}

// placeOf says where an available node is.
func (e *emitter) placeOf(n *expr.Node) place {
	if f := e.known.of(n); f.known {
		return f.place
	}
	switch {
	case n.Op == expr.Const:
		return e.constant(math.Float64bits(n.Value), e.numbers)
	case n.Op == expr.Param:
		return place{inVectors, headerSize + n.Index*e.vectorSize}
	case n.Op == expr.Var:
		return e.variable(n.Index, e.cell)
	case n.Op == expr.Noise:
		return place{inNoise, n.Index * e.variateSize()}
	case n.Op == expr.Count && e.frequency == perStep, n.Op == expr.Anchor && e.frequency == perAnchor:
		return e.count
	case n.Op == expr.Time:
		panic("kernel: the scheme left t in its program")
	}
	// Chains read whatever varies from the table, since many anchors may pass while it lasts.
	from := frequencyOf(n)
	if from == perAnchor && e.frequency == perChain {
		from = perStep
	}
	if _, placed := e.hoisted[from][n]; !placed {
		to := place{inTable, e.tableSize}
		if from == perStep {
			e.tableSize += e.columnSize()
		} else {
			to = place{inVectors, e.cells(1).at}
		}
		e.hoisted[from][n], e.lifted[from] = to, append(e.lifted[from], move{to, n})
	}
	return e.hoisted[from][n]
}

// loads has the instruction that reads each region.
var loads = [regions]ir.Op{
	inVectors: ir.LoadFixed, inScalars: ir.LoadSplat, inCells: ir.Load, inRecord: ir.Load, inScratch: ir.Load,
	inNoise: ir.LoadSingles, inTable: ir.LoadSplat,
}

// read loads from a place in memory, as seen from a base address.
func (e *emitter) read(base ir.Value, p place) bundle {
	op, stride := loads[p.region], e.strides[p.region]
	if p.region == inNoise && e.program.Law == noise.Uniform {
		op = ir.LoadInts
	} else if op == ir.LoadFixed && base != ir.None {
		op = ir.Load
	}
	var b bundle
	for i := range e.width {
		if b[i] = b[0]; i == 0 || stride != 0 {
			b[i] = e.f.Define(ir.Vector, op, base, ir.None, ir.None, int64(p.at+i*stride))
		}
	}
	if op == ir.LoadInts {
		return e.op(ir.MulF64, e.op(ir.AddF64, b, e.number(noise.UniformShift)), e.number(noise.UniformScale))
	}
	return b
}

// write stores at a place in memory, as seen from a base address.
func (e *emitter) write(base ir.Value, p place, b bundle) {
	for i := range e.width {
		e.f.Store(base, p.at+i*e.strides[p.region], b[i])
	}
}

func (e *emitter) load(p place) bundle {
	if p.region == inValues {
		if e.values[p.at][0] == ir.None { // a scratch variable, read by the statement that first sets it
			return e.number(0)
		}
		return e.values[p.at]
	}
	b, found := e.recent.find(p)
	if !found {
		b = e.read(e.bases[p.region], p)
	}
	e.remember(p, b)
	return b
}

// store puts a value in a place; with a mask, only in the lanes that it selects.
func (e *emitter) store(p place, mask *place, b bundle) {
	if mask != nil {
		b = e.choose(e.load(*mask), b, e.load(p))
	}
	if p.region != inValues {
		e.write(e.bases[p.region], p, b)
		e.remember(p, b)
		return
	}
	for i := range e.width {
		if to := &e.values[p.at][i]; *to == ir.None {
			*to = e.f.Var(b[i])
		} else {
			e.f.Set(*to, b[i])
		}
	}
}

// recent has the places in memory that were last read or written, the latest first, with their
// values. A short step is limited by its loads, but to remember more would only spill registers.
type recent [12]struct {
	place
	value bundle
}

func (r *recent) find(p place) (bundle, bool) {
	for i := range r {
		if r[i].place == p {
			return r[i].value, true
		}
	}
	return bundle{}, false
}

func (r *recent) drop(p place) {
	for i := range r {
		if r[i].place == p {
			r[i].place = place{}
		}
	}
}

func (e *emitter) remember(p place, b bundle) {
	if !e.remembers || p.region == inCells {
		return
	}
	r, last := &e.recent, 0
	for last < len(r)-1 && r[last].place != p {
		last++
	}
	copy(r[1:], r[:last])
	r[0].place, r[0].value = p, b
}
