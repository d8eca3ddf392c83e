package x86

import "ergolab/engine/internal/ir"

// class is a kind of register.
type class uint8

const (
	general class = iota
	vectors
	classes
)

// The registers that values may have, those with the shorter encodings first.
var (
	generalRegisters = []register{1, 2, 3, 6, 8, 9, 10, 11, 12, 13, 14, 15}
	vectorRegisters  = []register{
		0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
		16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
	}
)

// content is what a register holds.
type content struct {
	value ir.Value
	dirty bool // its slot is out of date
}

// state is what all the registers hold.
type state [classes][32]content

// whereabouts says where a value is.
type whereabouts struct {
	reg  register
	slot int32 // in the frames, or 0 until it needs one
	next int32 // the position of its next use
}

// function is a function being compiled.
type function struct {
	*compiler
	*ir.Func
	lives ir.Lives
	at    int32 // the position in it

	usable [classes][]register
	state  state
	pinned [classes]uint32 // the registers that the current instruction reads
	where  []whereabouts   // by value
	after  [][4]int32      // by position: the next uses of its operands and its result
	spare  [classes][]int32

	blocks    []block // the open ones
	arguments int32   // passed so far to the next call
}

func (c *compiler) newFunction(source *ir.Func) *function {
	f := &function{compiler: c, Func: source, lives: source.Lives()}
	f.usable = [classes][]register{generalRegisters, vectorRegisters[:16<<bit(c.evex)]}
	f.where, f.after = make([]whereabouts, len(f.Kinds)), make([][4]int32, len(f.Code))
	for v := range f.where {
		f.where[v] = whereabouts{reg: none, next: f.lives.Of[v].Last + 1}
	}
	for at := len(f.Code) - 1; at >= 0; at-- {
		values := mentioned(&f.Code[at])
		for i, v := range values {
			f.after[at][i] = f.where[v].next
		}
		for _, v := range values {
			f.where[v].next = int32(at)
		}
	}
	for i := range int32(f.Params) {
		f.where[1+i].slot = c.parameters[f.Index] + 8*i
	}
	return f
}

func mentioned(in *ir.Instr) [4]ir.Value { return [4]ir.Value{in.A, in.B, in.C, in.To} }

func (f *function) class(v ir.Value) class { return class(bit(f.Kinds[v] == ir.Vector)) }

// source returns the instruction by which a value can be had again at any use, or nil if it
// must be kept.
func (f *function) source(v ir.Value) *ir.Instr {
	if life := &f.lives.Of[v]; life.First >= 0 && !life.Reassigned {
		if in := &f.Code[life.First]; life.Deferred || in.Op == ir.LoadFixed || in.Op == ir.Const {
			return in
		}
	}
	return nil
}

// address returns the memory that an instruction reads or writes.
func (f *function) address(in *ir.Instr) operand {
	if in.A == ir.None {
		return operand{true, none, int32(in.Imm)}
	}
	return operand{true, f.use(in.A), int32(in.Imm)}
}

// home returns the memory that holds a value when no register does.
func (f *function) home(v ir.Value) operand {
	if in := f.source(v); in != nil {
		return f.address(in)
	}
	w, k := &f.where[v], f.class(v)
	if last := len(f.spare[k]) - 1; w.slot == 0 && last >= 0 {
		w.slot, f.spare[k] = f.spare[k][last], f.spare[k][:last]
	} else if w.slot == 0 {
		w.slot = f.reserve([classes]int32{8, f.vectorSize}[k])
	}
	return operand{true, none, w.slot}
}

func (f *function) move(k class, to register, from operand) {
	switch {
	case from == direct(to):
	case k == general:
		f.scalar(movLoad, true, to, from)
	default:
		f.vector(vmovups, to, unused, from)
	}
}

// fetch copies a value to a register.
func (f *function) fetch(to register, v ir.Value) {
	if r := f.where[v].reg; r != none {
		f.move(f.class(v), to, direct(r))
	} else if in := f.source(v); in != nil && in.Op == ir.Const {
		f.constant(to, f.Kinds[v] == ir.Long, in.Imm)
	} else {
		f.move(f.class(v), to, f.home(v))
	}
}

// save brings the slot of a register's value up to date.
func (f *function) save(k class, r register) {
	switch held := &f.state[k][r]; {
	case !held.dirty:
	case k == general:
		f.scalar(movStore, true, r, f.home(held.value))
	default:
		f.vector(vmovupsStore, r, unused, f.home(held.value))
	}
	f.state[k][r].dirty = false
}

func (f *function) bind(r register, v ir.Value, dirty bool) {
	f.state[f.class(v)][r], f.where[v].reg = content{v, dirty}, r
}

// drop takes its register from a value, if it has one.
func (f *function) drop(v ir.Value) {
	if r := f.where[v].reg; r != none {
		f.state[f.class(v)][r], f.where[v].reg = content{}, none
	}
}

func (f *function) evict(k class, r register) {
	f.save(k, r)
	f.drop(f.state[k][r].value)
}

func (f *function) vacancies(k class) (count int) {
	for _, r := range f.usable[k] {
		count += int(bit(f.state[k][r].value == ir.None))
	}
	return count
}

// vacate returns an empty register.
func (f *function) vacate(k class) register {
	victim, furthest := none, int32(-1)
	for _, r := range f.usable[k] {
		held := f.state[k][r]
		if held.value == ir.None {
			return r
		}
		// A value that need not be written out costs half as much to give up.
		distance := max(f.where[held.value].next-f.at, 0) << bit(!held.dirty)
		if distance > furthest && f.pinned[k]>>r&1 == 0 {
			victim, furthest = r, distance
		}
	}
	f.evict(k, victim)
	return victim
}

// use returns the register of an operand.
func (f *function) use(v ir.Value) register {
	k := f.class(v)
	if f.where[v].reg == none {
		r := f.vacate(k)
		f.fetch(r, v)
		f.bind(r, v, false)
	}
	f.pinned[k] |= 1 << f.where[v].reg
	return f.where[v].reg
}

// reach returns a vector operand that may stay in memory. It does, unless it is needed again
// and there is room.
func (f *function) reach(v ir.Value) operand {
	if f.where[v].reg == none && (f.lives.Of[v].Last == f.at || f.vacancies(vectors) < 2) {
		return f.home(v)
	}
	return direct(f.use(v))
}

// result returns the register for an instruction's result, which may be that of an operand.
func (f *function) result(in *ir.Instr) register {
	k, r := f.class(in.To), f.where[in.To].reg
	for _, v := range in.Operands() {
		if r == none && v != ir.None && f.lives.Of[v].Last == f.at && f.class(v) == k {
			r = f.where[v].reg
			f.drop(v)
		}
	}
	if r == none {
		r = f.vacate(k)
	}
	f.bind(r, in.To, true)
	return r
}

// retire ends the current instruction, and frees what is needed no more.
func (f *function) retire() {
	f.pinned = [classes]uint32{}
	for i, v := range mentioned(&f.Code[f.at]) {
		f.where[v].next = f.after[f.at][i]
	}
	for v := f.lives.Ending[f.at]; v != ir.None; v = f.lives.Of[v].Next {
		if f.drop(v); f.where[v].slot != 0 {
			f.spare[f.class(v)] = append(f.spare[f.class(v)], f.where[v].slot)
		}
	}
}
