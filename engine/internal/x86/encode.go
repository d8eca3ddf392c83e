package x86

import "encoding/binary"

// register is the number of a general or a vector register.
type register int8

// The general registers with a fixed job. RSP and RBP are left to Go.
const (
	none   register = -1
	rax    register = 0 // holds a value within the code of one instruction
	rdi    register = 7 // the address of the kernel's memory
	k1     register = 1 // the one mask register in use
	unused register = 0 // how an operand that an instruction lacks is encoded
)

// operand is a register, or the memory at RDI + index + offset.
type operand struct {
	memory bool
	reg    register // for memory, the index or none
	offset int32
}

func direct(r register) operand { return operand{reg: r} }

// opcode describes an instruction.
type opcode struct {
	prefix byte // the field pp: 0 for none, 1 for 66, 2 for F3
	space  byte // 0 for one byte, 1 after 0F, 2 after 0F 38, 3 after 0F 3A
	code   byte
	// Under EVEX: the bit W, and the size of a memory operand, in which short offsets are counted.
	wide bool
	size int32
}

// label is a place in the code, known or yet to be.
type label struct{ section, at int }

// jump is a 32-bit displacement, at the end of an instruction, that is still to be filled in.
type jump struct {
	after label
	to    *label
}

// assembler writes machine code in sections, which link puts one after another.
type assembler struct {
	evex     bool // vectors have 512 bits, not 256
	code     []byte
	section  int
	sections [][]byte
	jumps    []jump
}

func (a *assembler) put(bytes ...byte) { a.code = append(a.code, bytes...) }

func (a *assembler) put32(v int32) { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(v)) }

func bit(holds bool) byte {
	if holds {
		return 1
	}
	return 0
}

// extensions returns the bits X and B, which hold the high bits of an operand's registers.
func (o operand) extensions() (x, b byte) {
	if o.memory {
		return bit(o.reg >= 8), 0
	}
	return byte(o.reg) >> 4, byte(o.reg) >> 3 & 1
}

// modRM writes the bytes that name a register and an operand. A short offset is in units.
func (a *assembler) modRM(reg register, o operand, unit int32) {
	field := byte(reg) & 7 << 3
	if !o.memory {
		a.put(0xc0 | field | byte(o.reg)&7)
		return
	}
	short := o.offset%unit == 0 && o.offset/unit == int32(int8(o.offset/unit))
	mode := 0x80>>bit(short) | field
	if o.reg == none {
		a.put(mode | byte(rdi))
	} else {
		a.put(mode|4, byte(o.reg)&7<<3|byte(rdi))
	}
	if short {
		a.put(byte(o.offset / unit))
	} else {
		a.put32(o.offset)
	}
}

// scalar writes an instruction on general registers, of 64 bits if long and otherwise 32.
func (a *assembler) scalar(op opcode, long bool, reg register, o operand) {
	x, b := o.extensions()
	if rex := bit(long)<<3 | bit(reg >= 8)<<2 | x<<1 | b; rex != 0 {
		a.put(0x40 | rex)
	}
	if op.space == 1 {
		a.put(0x0f)
	}
	a.put(op.code)
	a.modRM(reg, o, 1)
}

// constant puts a number in a register, and leaves the flags alone.
func (a *assembler) constant(to register, long bool, v int64) {
	if long {
		a.put(0x48|bit(to >= 8), 0xb8|byte(to)&7)
		a.code = binary.LittleEndian.AppendUint64(a.code, uint64(v))
		return
	}
	if to >= 8 {
		a.put(0x41)
	}
	a.put(0xb8 | byte(to)&7)
	a.put32(int32(v))
}

// vector writes an instruction on whole vectors. Most compute reg from first and o.
func (a *assembler) vector(op opcode, reg, first register, o operand) {
	if a.evex {
		a.masked(op, 0, reg, first, o)
	} else {
		a.vex(op, true, reg, first, o)
	}
}

func (a *assembler) vex(op opcode, long bool, reg, first register, o operand) {
	x, b := o.extensions()
	r, rest := bit(reg >= 8), ^byte(first)&15<<3|bit(long)<<2|op.prefix
	if x == 0 && b == 0 && op.space == 1 {
		a.put(0xc5, ^r<<7|rest, op.code)
	} else {
		a.put(0xc4, ^(r<<2|x<<1|b)<<5|op.space, rest, op.code)
	}
	a.modRM(reg, o, 1)
}

// masked writes a 512-bit instruction under a mask register, of which 0 masks nothing.
func (a *assembler) masked(op opcode, mask, reg, first register, o operand) {
	x, b := o.extensions()
	high := byte(reg)>>3&1<<3 | x<<2 | b<<1 | byte(reg)>>4
	a.put(0x62, ^high<<4|op.space, bit(op.wide)<<7|^byte(first)&15<<3|4|op.prefix, 0x40|bit(first < 16)<<3|byte(mask), op.code)
	a.modRM(reg, o, op.size)
}

func (a *assembler) here() label { return label{a.section, len(a.code)} }

// branch writes a jump or a call.
func (a *assembler) branch(to *label, code ...byte) {
	a.put(code...)
	a.put32(0)
	a.jumps = append(a.jumps, jump{a.here(), to})
}

// open starts a new section.
func (a *assembler) open() {
	a.sections = append(a.sections, nil)
	a.resume(len(a.sections) - 1)
}

// resume goes on with an earlier section.
func (a *assembler) resume(section int) {
	a.sections[a.section] = a.code
	a.section, a.code = section, a.sections[section]
}

// link returns the whole code.
func (a *assembler) link() []byte {
	a.resume(0)
	var code []byte
	starts := make([]int, len(a.sections))
	for i, section := range a.sections {
		for len(code)%16 != 0 {
			code = append(code, trap)
		}
		starts[i], code = len(code), append(code, section...)
	}
	for _, j := range a.jumps {
		from := starts[j.after.section] + j.after.at
		binary.LittleEndian.PutUint32(code[from-4:], uint32(starts[j.to.section]+j.to.at-from))
	}
	return code
}
