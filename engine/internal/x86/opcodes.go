package x86

import "ergolab/engine/internal/ir"

// Instructions of one byte, and the first bytes of jumps.
const (
	ret     = 0xc3
	trap    = 0xcc
	call    = 0xe8
	jmp     = 0xe9
	escape  = 0x0f // before one of jumpIf
	negated = 1    // flips the sense of one of jumpIf
)

var (
	jumpIf     = [...]byte{ir.Less: 0x82, ir.Equal: 0x84, ir.Differ: 0x85}
	vzeroupper = []byte{0xc5, 0xf8, 0x77}
)

// Instructions on general registers.
var (
	movLoad      = opcode{code: 0x8b}
	movStore     = opcode{code: 0x89}
	imul         = opcode{space: 1, code: 0xaf}
	imulConstant = opcode{code: 0x69}
	cmova        = opcode{space: 1, code: 0x47}
	withConstant = opcode{code: 0x81} // an operation of the group below
	shift        = opcode{code: 0xc1}
)

// The operations of the arithmetic group have a digit. It stands in place of a register beside
// a constant, and is otherwise part of the opcode.
var digits = [...]register{ir.Add: 0, ir.Or: 1, ir.And: 4, ir.Sub: 5, ir.Xor: 6}

const (
	cmpDigit = 7
	shrDigit = 5
)

func arithmetic(digit register) opcode { return opcode{code: byte(digit)<<3 | 3} }

func doubles(code byte) opcode { return opcode{1, 1, code, true, 64} }
func singles(code byte) opcode { return opcode{0, 1, code, false, 64} }
func words(code byte) opcode   { return opcode{1, 1, code, false, 64} }

// Vector instructions that do not stand for one operation of the intermediate form.
var (
	vmovups      = singles(0x10)
	vmovupsStore = singles(0x11)
	vmovmskpd    = doubles(0x50)                 // not in AVX-512
	vblendvpd    = opcode{1, 3, 0x4b, false, 64} // not in AVX-512
	vblendmpd    = opcode{1, 2, 0x65, true, 64}
	vpmovm2q     = opcode{2, 2, 0x38, true, 64}
	vpmovq2m     = opcode{2, 2, 0x39, true, 64}
	kmovw        = opcode{0, 1, 0x93, false, 1}
)

// form is the order of an instruction's operands.
type form uint8

const (
	binaryForm   form = iota // A, then B
	commutative              // either way
	reversed                 // B, then A
	unaryForm                // A
	roundingForm             // A, then the detail
	compareForm              // A, B, then the detail
	shiftForm                // A, then Imm; the detail stands in place of a register
	memoryForm
)

// vectorOps has the instruction for each operation on vectors but Select and Signs.
var vectorOps = [ir.Ops]struct {
	opcode
	form   form
	detail byte
}{
	ir.LoadSplat:   {opcode{1, 2, 0x19, true, 8}, memoryForm, 0},
	ir.LoadSingles: {opcode{0, 1, 0x5a, false, 32}, memoryForm, 0},
	ir.LoadInts:    {opcode{2, 1, 0xe6, false, 32}, memoryForm, 0},
	ir.StorePair:   {opcode{1, 3, 0x19, false, 16}, memoryForm, 0},

	ir.AddF64:    {doubles(0x58), commutative, 0},
	ir.SubF64:    {doubles(0x5c), binaryForm, 0},
	ir.MulF64:    {doubles(0x59), commutative, 0},
	ir.DivF64:    {doubles(0x5e), binaryForm, 0},
	ir.SqrtF64:   {doubles(0x51), unaryForm, 0},
	ir.FloorF64:  {opcode{1, 3, 0x09, true, 64}, roundingForm, 9},
	ir.RoundF64:  {opcode{1, 3, 0x09, true, 64}, roundingForm, 8},
	ir.MinF64:    {doubles(0x5d), reversed, 0}, // the processor's gives its second operand on a tie or a NaN
	ir.MaxF64:    {doubles(0x5f), reversed, 0},
	ir.LessF64:   {doubles(0xc2), compareForm, 1},
	ir.AtMostF64: {doubles(0xc2), compareForm, 2},
	ir.EqualF64:  {doubles(0xc2), compareForm, 0},

	ir.AndBits:      {words(0xdb), commutative, 0},
	ir.OrBits:       {words(0xeb), commutative, 0},
	ir.XorBits:      {words(0xef), commutative, 0},
	ir.ShiftLeft64:  {doubles(0x73), shiftForm, 6},
	ir.ShiftRight64: {doubles(0x73), shiftForm, 2},

	ir.Add32:         {words(0xfe), commutative, 0},
	ir.Sub32:         {words(0xfa), binaryForm, 0},
	ir.ShiftLeft32:   {words(0x72), shiftForm, 6},
	ir.ShiftRight32:  {words(0x72), shiftForm, 2},
	ir.ShiftSigned32: {words(0x72), shiftForm, 4},
	ir.IntToF32:      {singles(0x5b), unaryForm, 0},
	ir.AddF32:        {singles(0x58), commutative, 0},
	ir.SubF32:        {singles(0x5c), binaryForm, 0},
	ir.MulF32:        {singles(0x59), commutative, 0},
	ir.DivF32:        {singles(0x5e), binaryForm, 0},
	ir.SqrtF32:       {singles(0x51), unaryForm, 0},
}
