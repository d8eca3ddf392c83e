// Package ir is the intermediate form of a kernel, from which packages wasmgen and x86 write
// their code. It is a three-address code with structured control flow, over one block of memory
// with 32-bit addresses. It knows nothing about models, nor how many lanes a vector has.
//
// A value may be assigned many times, but its first assignment comes before every use on
// every path. Functions return nothing, and do not recurse.
package ir

// Kind is the type of a value.
type Kind uint8

// The kinds. Whole numbers have no sign, and wrap.
const (
	Int  Kind = iota // 32 bits: an address or a count
	Long             // 64 bits
	Vector
)

// Value names a value within its function.
type Value int32

// None stands for a missing operand. As an address it is 0.
const None Value = 0

// Op is an operation. None is fused or approximate, so each has one possible result.
type Op uint8

// The operations. Those on memory have the address A + Imm.
const (
	Const Op = iota // Imm, as an Int or a Long
	Copy
	Resize // an Int to a Long, or back

	Add
	Sub
	Mul
	And
	Or
	Xor
	Min
	ShiftRight // by Imm

	Load
	LoadFixed   // a vector that does not change while the function runs; A is None
	LoadSplat   // one float64, into every lane
	LoadSingles // a float32 for each lane, widened
	LoadInts    // an int32 for each lane, as a float64
	Store       // of B
	StorePair   // of lanes 2·Pair and 2·Pair + 1 of B

	AddF64
	SubF64
	MulF64
	DivF64
	SqrtF64
	FloorF64
	RoundF64 // ties to even
	MinF64   // B < A ? B : A
	MaxF64   // A < B ? B : A
	LessF64  // a comparison gives a mask: all ones in the lanes where it holds
	AtMostF64
	EqualF64
	Select // B where the mask A is set, and C elsewhere
	Signs  // an Int with a bit for each lane of a mask

	AndBits
	OrBits
	XorBits
	ShiftLeft64 // the shifts are by Imm
	ShiftRight64

	// These see each lane as two of 32 bits.
	Add32
	Sub32
	ShiftLeft32
	ShiftRight32
	ShiftSigned32
	IntToF32
	AddF32
	SubF32
	MulF32
	DivF32
	SqrtF32

	If // up to the matching End, if A and B pass the Test
	End
	Do
	While    // back to the matching Do, if A and B pass the Test
	Argument // A is the next argument of function Imm
	Call     // function Imm

	Ops // the number of operations
)

// Test compares two whole numbers.
type Test uint8

// The tests.
const (
	Less Test = iota
	Equal
	Differ
)

// Instr is an instruction: To = Op(A, B, C).
type Instr struct {
	Op          Op
	Test        Test
	Seldom      bool // of an If: its body is kept out of the way
	Pair        uint8
	To, A, B, C Value
	Imm         int64
}

// Operands returns the values that the instruction reads, padded with None.
func (in *Instr) Operands() [3]Value { return [3]Value{in.A, in.B, in.C} }

// Func is a function. Its parameters are the values from 1 up to Params.
type Func struct {
	Index, Params int
	Kinds         []Kind // by value
	Code          []Instr

	module *Module
}

// Module is a set of functions.
type Module struct {
	Funcs []*Func
	Entry *Func // it has no parameters
}

// Size is the number of instructions in the module.
func (m *Module) Size() int {
	total := 0
	for _, f := range m.Funcs {
		total += len(f.Code)
	}
	return total
}
