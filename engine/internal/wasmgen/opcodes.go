package wasmgen

// Op is an opcode.
type Op int

// Scalar instructions.
const (
	Drop          Op = 0x1a
	Choose        Op = 0x1b
	I32Load       Op = 0x28
	I64Load       Op = 0x29
	F64Load       Op = 0x2b
	I32Store      Op = 0x36
	I64Store      Op = 0x37
	F64Store      Op = 0x39
	I32Eqz        Op = 0x45
	I32Eq         Op = 0x46
	I32LtU        Op = 0x49
	I64LtU        Op = 0x54
	I32Add        Op = 0x6a
	I32Sub        Op = 0x6b
	I32Mul        Op = 0x6c
	I32RemU       Op = 0x70
	I32And        Op = 0x71
	I64Clz        Op = 0x79
	I64Add        Op = 0x7c
	I64Sub        Op = 0x7d
	I64Mul        Op = 0x7e
	I64And        Op = 0x83
	I64Or         Op = 0x84
	I64Xor        Op = 0x85
	I64ShrU       Op = 0x88
	I32WrapI64    Op = 0xa7
	I64ExtendI32  Op = 0xad
	I64TruncF64   Op = 0xb0
	F64ConvertI64 Op = 0xb9
)

// vector stands for the prefix byte of the SIMD instructions.
const vector Op = 0x100

// SIMD instructions. None is relaxed or fused, so each has one possible result.
const (
	Load            = vector + 0
	Load64Splat     = vector + 10
	Store           = vector + 11
	I32x4Splat      = vector + 17
	F64x2Splat      = vector + 20
	I32x4Extract    = vector + 27
	I32x4Replace    = vector + 28
	I64x2Extract    = vector + 29
	F64x2Extract    = vector + 33
	F64x2Replace    = vector + 34
	I32x4Lt         = vector + 57
	F64x2Eq         = vector + 71
	F64x2Lt         = vector + 73
	F64x2Le         = vector + 75
	Not             = vector + 77
	And             = vector + 78
	Or              = vector + 80
	Xor             = vector + 81
	BitSelect       = vector + 82
	AnyTrue         = vector + 83
	Load64Zero      = vector + 93
	PromoteLow      = vector + 95
	F64x2Floor      = vector + 117
	F64x2Nearest    = vector + 148
	I32x4Shl        = vector + 171
	I32x4ShrS       = vector + 172
	I32x4ShrU       = vector + 173
	I32x4Add        = vector + 174
	I32x4Sub        = vector + 177
	I64x2Shl        = vector + 203
	I64x2ShrU       = vector + 205
	F32x4Sqrt       = vector + 227
	F32x4Add        = vector + 228
	F32x4Sub        = vector + 229
	F32x4Mul        = vector + 230
	F32x4Div        = vector + 231
	F64x2Sqrt       = vector + 239
	F64x2Add        = vector + 240
	F64x2Sub        = vector + 241
	F64x2Mul        = vector + 242
	F64x2Div        = vector + 243
	F64x2PMin       = vector + 246
	F64x2PMax       = vector + 247
	F32x4ConvertI32 = vector + 250
	ConvertLowI32   = vector + 254
)
