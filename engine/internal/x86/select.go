package x86

import "ergolab/engine/internal/ir"

func (f *function) write() {
	for f.at = 0; int(f.at) < len(f.Code); f.at++ {
		if in := &f.Code[f.at]; in.To == ir.None {
			f.statement(in)
		} else if f.source(in.To) == nil {
			f.expression(in)
		}
		f.retire()
	}
	f.put(ret)
}

func (f *function) statement(in *ir.Instr) {
	switch in.Op {
	case ir.Store:
		if v := f.use(in.B); f.class(in.B) == vectors {
			f.vector(vmovupsStore, v, unused, f.address(in))
		} else {
			f.scalar(movStore, f.Kinds[in.B] == ir.Long, v, f.address(in))
		}
	case ir.StorePair:
		f.vector(vectorOps[in.Op].opcode, f.use(in.B), unused, f.address(in))
		f.put(in.Pair)
	case ir.If:
		f.beginIf(in)
	case ir.End:
		f.endIf()
	case ir.Do:
		f.beginLoop()
	case ir.While:
		f.endLoop(in)
	case ir.Argument:
		f.pass(in)
	case ir.Call:
		f.call(in)
	}
}

func (f *function) expression(in *ir.Instr) {
	long := f.Kinds[in.To] == ir.Long
	switch in.Op {
	case ir.Copy:
		if f.where[in.A].reg == none && f.class(in.A) == vectors {
			from := f.home(in.A)
			f.move(vectors, f.result(in), from)
		} else {
			from := direct(f.use(in.A))
			f.move(f.class(in.A), f.result(in), from)
		}
	case ir.Resize:
		from := direct(f.use(in.A))
		f.scalar(movLoad, false, f.result(in), from)
	case ir.Load:
		if from := f.address(in); f.class(in.To) == vectors {
			f.move(vectors, f.result(in), from)
		} else {
			f.scalar(movLoad, long, f.result(in), from)
		}
	case ir.Add, ir.Sub, ir.Mul, ir.And, ir.Or, ir.Xor, ir.Min, ir.ShiftRight:
		f.integer(in, long)
	case ir.Select:
		f.blend(in)
	case ir.Signs:
		if mask := direct(f.use(in.A)); f.evex {
			f.vector(vpmovq2m, k1, unused, mask)
			f.vex(kmovw, false, f.result(in), unused, direct(k1))
		} else {
			f.vector(vmovmskpd, f.result(in), unused, mask)
		}
	default:
		f.lanewise(in)
	}
}

// small returns a value that is a constant of 32 bits.
func (f *function) small(v ir.Value) (int32, bool) {
	if in := f.source(v); in != nil && in.Imm == int64(int32(in.Imm)) {
		return int32(in.Imm), true
	}
	return 0, false
}

// combine applies an operation of the arithmetic group to a register and a value.
func (f *function) combine(digit, to register, v ir.Value) {
	long := f.Kinds[v] == ir.Long
	if constant, is := f.small(v); is {
		f.scalar(withConstant, long, digit, direct(to))
		f.put32(constant)
	} else {
		f.scalar(arithmetic(digit), long, to, direct(f.use(v)))
	}
}

// integer writes an operation on whole numbers. The processor's overwrite their first operand,
// so unless that is needed no more, they work on a copy.
func (f *function) integer(in *ir.Instr, long bool) {
	to := rax
	if in.To == in.A || f.lives.Of[in.A].Last == f.at {
		to = f.use(in.A)
	}
	f.fetch(to, in.A)
	switch in.Op {
	case ir.Mul:
		if constant, is := f.small(in.B); is {
			f.scalar(imulConstant, long, to, direct(to))
			f.put32(constant)
		} else {
			f.scalar(imul, long, to, direct(f.use(in.B)))
		}
	case ir.Min:
		other := direct(f.use(in.B))
		f.scalar(arithmetic(cmpDigit), long, to, other)
		f.scalar(cmova, long, to, other)
	case ir.ShiftRight:
		f.scalar(shift, long, shrDigit, direct(to))
		f.put(byte(in.Imm))
	default:
		f.combine(digits[in.Op], to, in.B)
	}
	f.move(general, f.result(in), direct(to))
}

func (f *function) blend(in *ir.Instr) {
	mask, no, yes := f.use(in.A), f.use(in.C), f.reach(in.B)
	if to := f.result(in); f.evex {
		f.vector(vpmovq2m, k1, unused, direct(mask))
		f.masked(vblendmpd, k1, to, no, yes)
	} else {
		f.vector(vblendvpd, to, no, yes)
		f.put(byte(mask) << 4)
	}
}

// lanewise writes one of vectorOps. Only the last operand may be in memory.
func (f *function) lanewise(in *ir.Instr) {
	op, first := vectorOps[in.Op], unused
	var last operand
	switch op.form {
	case memoryForm:
		last = f.address(in)
	case unaryForm, roundingForm:
		last = f.reach(in.A)
	case shiftForm:
		last = direct(f.use(in.A))
	default:
		a, b := in.A, in.B
		if op.form == reversed || op.form == commutative && f.where[a].reg == none {
			a, b = b, a
		}
		first = f.use(a)
		last = f.reach(b)
	}
	switch to := f.result(in); {
	case op.form == shiftForm:
		f.vector(op.opcode, register(op.detail), to, last)
		f.put(byte(in.Imm))
	case op.form == compareForm && f.evex:
		f.vector(op.opcode, k1, first, last)
		f.put(op.detail)
		f.vector(vpmovm2q, to, unused, direct(k1))
	default:
		if f.vector(op.opcode, to, first, last); op.form == compareForm || op.form == roundingForm {
			f.put(op.detail)
		}
	}
}
