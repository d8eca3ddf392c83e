package wasmgen

import "ergolab/engine/internal/ir"

// The opcodes that do not stand for one operation of the intermediate form.
const (
	opLoop     = 0x03
	opIf       = 0x04
	opEnd      = 0x0b
	opBrIf     = 0x0d
	opCall     = 0x10
	opDrop     = 0x1a
	opSelect   = 0x1b
	opGet      = 0x20
	opSet      = 0x21
	opTee      = 0x22
	opLoad     = 0x28 // of an Int; that of a Long is the next, as for opStore and opConst
	opStore    = 0x36
	opConst    = 0x41
	opWrap     = 0xa7
	opExtend   = 0xad
	opVector   = 0xfd // the prefix of the SIMD instructions
	noResult   = 0x40
	load64Zero = 93 // after opVector
)

var valueTypes = [...]byte{ir.Int: 0x7f, ir.Long: 0x7e, ir.Vector: 0x7b}

// tests and arithmetic have an opcode for Ints, and one for Longs.
var (
	tests      = [...][2]byte{ir.Less: {0x49, 0x54}, ir.Equal: {0x46, 0x51}, ir.Differ: {0x47, 0x52}}
	arithmetic = [...][2]byte{
		ir.Add: {0x6a, 0x7c}, ir.Sub: {0x6b, 0x7d}, ir.Mul: {0x6c, 0x7e},
		ir.And: {0x71, 0x83}, ir.Or: {0x72, 0x84}, ir.Xor: {0x73, 0x85}, ir.ShiftRight: {0x76, 0x88},
	}
)

// simd has what follows opVector. For a load that widens, it is the widening.
var simd = [ir.Ops]byte{
	ir.Load: 0, ir.LoadFixed: 0, ir.LoadSplat: 10, ir.LoadSingles: 95, ir.LoadInts: 254, ir.Store: 11, ir.StorePair: 11,
	ir.AddF64: 240, ir.SubF64: 241, ir.MulF64: 242, ir.DivF64: 243, ir.SqrtF64: 239, ir.FloorF64: 117, ir.RoundF64: 148,
	ir.MinF64: 246, ir.MaxF64: 247, ir.LessF64: 73, ir.AtMostF64: 75, ir.EqualF64: 71, ir.Select: 82, ir.Signs: 196,
	ir.AndBits: 78, ir.OrBits: 80, ir.XorBits: 81, ir.ShiftLeft64: 203, ir.ShiftRight64: 205,
	ir.Add32: 174, ir.Sub32: 177, ir.ShiftLeft32: 171, ir.ShiftRight32: 173, ir.ShiftSigned32: 172, ir.IntToF32: 250,
	ir.AddF32: 228, ir.SubF32: 229, ir.MulF32: 230, ir.DivF32: 231, ir.SqrtF32: 227,
}
