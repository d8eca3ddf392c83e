package x86

import (
	"slices"

	"ergolab/engine/internal/ir"
)

// block is an open branch or loop.
type block struct {
	entry  state
	target *label // where the branch rejoins, or the loop starts
	seldom bool
}

func (f *function) compare(in *ir.Instr) {
	f.combine(cmpDigit, f.use(in.A), in.B)
}

func (f *function) beginIf(in *ir.Instr) {
	f.compare(in)
	b := block{f.state, new(label), in.Seldom}
	if b.seldom {
		body := new(label)
		f.branch(body, escape, jumpIf[in.Test])
		*b.target = f.here()
		f.open()
		*body = f.here()
	} else {
		f.branch(b.target, escape, jumpIf[in.Test]^negated)
	}
	f.blocks = append(f.blocks, b)
}

func (f *function) endIf() {
	if b := f.closeBlock(); b.seldom {
		f.branch(b.target, jmp)
		f.resume(b.target.section)
	} else {
		*b.target = f.here()
	}
}

// headroom is how many registers of a class a loop starts with for the values born in it.
const headroom = 4

// beginLoop gives the registers to the values that the loop uses. Those that it may assign
// count as dirty from the start, and the others are saved now, not at each pass.
func (f *function) beginLoop() {
	var used []ir.Value
	seen := map[ir.Value]bool{}
	for at := f.at; at <= f.lives.Match[f.at]; at++ {
		for _, v := range mentioned(&f.Code[at]) {
			if v != ir.None && f.lives.Of[v].First < f.at && !seen[v] {
				used, seen[v] = append(used, v), true
			}
		}
	}
	f.eachHeld(func(k class, r register, v ir.Value) {
		if !seen[v] {
			f.evict(k, r)
		} else if !f.lives.Of[v].Reassigned {
			f.save(k, r)
		}
	})
	for _, v := range used {
		if f.source(v) == nil && f.vacancies(f.class(v)) > headroom {
			f.use(v)
		}
	}
	f.eachHeld(func(k class, r register, v ir.Value) { f.state[k][r].dirty = f.lives.Of[v].Reassigned })
	start := f.here()
	f.blocks = append(f.blocks, block{entry: f.state, target: &start})
}

func (f *function) endLoop(in *ir.Instr) {
	f.compare(in)
	for _, v := range in.Operands() {
		if life := &f.lives.Of[v]; life.Last == f.at && life.First > f.lives.Match[f.at] {
			f.drop(v)
		}
	}
	f.branch(f.closeBlock().target, escape, jumpIf[in.Test])
}

func (f *function) eachHeld(visit func(k class, r register, v ir.Value)) {
	for k := range classes {
		for _, r := range f.usable[k] {
			if v := f.state[k][r].value; v != ir.None {
				visit(k, r, v)
			}
		}
	}
}

// closeBlock puts the registers back as they were at the block's entry. It leaves the flags alone.
func (f *function) closeBlock() block {
	b := f.blocks[len(f.blocks)-1]
	f.blocks = f.blocks[:len(f.blocks)-1]
	f.eachHeld(func(k class, r register, v ir.Value) {
		if !slices.ContainsFunc(b.entry[k][:], func(c content) bool { return c.value == v }) {
			f.evict(k, r)
		}
	})
	for k := range classes {
		for _, r := range f.usable[k] {
			f.restore(k, r, &b.entry[k], len(f.usable[k]))
		}
	}
	return b
}

// restore gives a register the value that it should have. A value in the way moves to its own
// register first, or, if the moves go round in a circle, to memory.
func (f *function) restore(k class, r register, wanted *[32]content, patience int) {
	v := wanted[r].value
	if v == ir.None || f.lives.Of[v].Last < f.at {
		return
	}
	if other := f.state[k][r].value; other != v && other != ir.None {
		if patience == 0 {
			f.evict(k, r)
		} else {
			own := slices.IndexFunc(wanted[:], func(c content) bool { return c.value == other })
			f.restore(k, register(own), wanted, patience-1)
		}
	}
	from := f.where[v].reg
	dirty := wanted[r].dirty || from != none && f.state[k][from].dirty
	f.fetch(r, v)
	f.drop(v)
	f.bind(r, v, dirty)
}

// pass puts an argument in the frame of the function that is about to be called.
func (f *function) pass(in *ir.Instr) {
	f.scalar(movStore, true, f.use(in.A), operand{true, none, f.parameters[in.Imm] + 8*f.arguments})
	f.arguments++
}

func (f *function) call(in *ir.Instr) {
	f.eachHeld(func(k class, r register, _ ir.Value) { f.evict(k, r) })
	f.branch(&f.entries[in.Imm], call)
	f.arguments = 0
}
