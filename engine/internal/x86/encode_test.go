package x86

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ergolab/engine/internal/ir"
)

// disassemble returns what GNU objdump makes of some code, an instruction to a line.
func disassemble(t *testing.T, code []byte) (lines []string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(path, code, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "objdump", "-D", "-b", "binary", "-mi386:x86-64", "-Mintel", "--no-show-raw-insn", path).Output()
	if err != nil {
		t.Skipf("this needs an objdump for x86-64 (apt install binutils): %v", err)
	}
	for _, line := range regexp.MustCompile(`(?m)^ *[0-9a-f]+:\t(.*)$`).FindAllStringSubmatch(string(out), -1) {
		lines = append(lines, strings.Join(strings.Fields(line[1]), " "))
	}
	return lines
}

// listing is code, with the text that each instruction should have.
type listing struct {
	assembler
	*rand.Rand
	want []string
}

func (l *listing) expect(format string, operands ...any) {
	l.want = append(l.want, fmt.Sprintf(format, operands...))
}

func generalName(r register, long bool) string {
	if r >= 8 {
		return fmt.Sprint("r", r, []string{"d", ""}[bit(long)])
	}
	return []string{"e", "r"}[bit(long)] + []string{"ax", "cx", "dx", "bx", "sp", "bp", "si", "di"}[r]
}

func (l *listing) anyGeneral() register {
	return append([]register{rax}, generalRegisters...)[l.IntN(1+len(generalRegisters))]
}

func (l *listing) anyVector() (register, string) {
	r := register(l.IntN(16 << bit(l.evex)))
	return r, fmt.Sprint([]string{"ymm", "zmm"}[bit(l.evex)], r)
}

// anyMemory has offsets on both sides of each limit of the short form.
func (l *listing) anyMemory(size int) (operand, string) {
	o := operand{true, none, int32(l.IntN(270)-135) * []int32{1, 8, 16, 32, 64, 4099}[l.IntN(6)]}
	text := map[int]string{4: "DWORD", 8: "QWORD", 16: "XMMWORD", 32: "YMMWORD", 64: "ZMMWORD"}[size] + " PTR [rdi"
	if l.IntN(3) > 0 {
		o.reg = l.anyGeneral()
		text += "+" + generalName(o.reg, true) + "*1"
	}
	return o, fmt.Sprintf("%s%+#x]", text, o.offset)
}

func (l *listing) anyOperand() (operand, string) {
	if l.IntN(2) == 0 {
		return l.anyMemory(32 << bit(l.evex))
	}
	r, name := l.anyVector()
	return direct(r), name
}

func (l *listing) scalars() {
	long, a, b := l.IntN(2) == 0, l.anyGeneral(), l.anyGeneral()
	aName, bName := generalName(a, long), generalName(b, long)
	memory, place := l.anyMemory(4 << bit(long))
	l.scalar(movLoad, long, a, memory)
	l.expect("mov %s,%s", aName, place)
	l.scalar(movStore, long, a, memory)
	l.expect("mov %s,%s", place, aName)
	for name, op := range map[string]opcode{"mov": movLoad, "imul": imul, "cmova": cmova} {
		l.scalar(op, long, a, direct(b))
		l.expect("%s %s,%s", name, aName, bName)
	}
	v := l.Int32()
	for name, digit := range map[string]register{
		"add": digits[ir.Add], "sub": digits[ir.Sub], "and": digits[ir.And], "or": digits[ir.Or], "xor": digits[ir.Xor], "cmp": cmpDigit,
	} {
		l.scalar(arithmetic(digit), long, a, direct(b))
		l.expect("%s %s,%s", name, aName, bName)
		l.scalar(withConstant, long, digit, direct(a))
		l.put32(v)
		l.expect("%s %s,%#x", name, aName, v)
	}
	l.scalar(imulConstant, long, a, direct(b))
	l.put32(v)
	l.expect("imul %s,%s,%#x", aName, bName, v)
	l.scalar(shift, long, shrDigit, direct(a))
	l.put(9)
	l.expect("shr %s,0x9", aName)
	l.constant(a, long, int64(v)<<(30*bit(long)))
	l.expect("%s %s,%#x", []string{"mov", "movabs"}[bit(long)], aName, int64(v)<<(30*bit(long)))
}

// mnemonics has each operation's name under AVX2, and then under AVX-512 if that differs.
var mnemonics = map[ir.Op]string{
	ir.LoadSplat: "vbroadcastsd", ir.LoadSingles: "vcvtps2pd", ir.LoadInts: "vcvtdq2pd", ir.StorePair: "vextractf128 vextractf32x4",
	ir.AddF64: "vaddpd", ir.SubF64: "vsubpd", ir.MulF64: "vmulpd", ir.DivF64: "vdivpd", ir.SqrtF64: "vsqrtpd",
	ir.FloorF64: "vroundpd vrndscalepd", ir.RoundF64: "vroundpd vrndscalepd", ir.MinF64: "vminpd", ir.MaxF64: "vmaxpd",
	ir.LessF64: "vcmpltpd", ir.AtMostF64: "vcmplepd", ir.EqualF64: "vcmpeqpd",
	ir.AndBits: "vpand vpandd", ir.OrBits: "vpor vpord", ir.XorBits: "vpxor vpxord", ir.ShiftLeft64: "vpsllq", ir.ShiftRight64: "vpsrlq",
	ir.Add32: "vpaddd", ir.Sub32: "vpsubd", ir.ShiftLeft32: "vpslld", ir.ShiftRight32: "vpsrld", ir.ShiftSigned32: "vpsrad",
	ir.IntToF32: "vcvtdq2ps", ir.AddF32: "vaddps", ir.SubF32: "vsubps", ir.MulF32: "vmulps", ir.DivF32: "vdivps", ir.SqrtF32: "vsqrtps",
}

func (l *listing) operation(code ir.Op) {
	names := strings.Fields(mnemonics[code])
	op, name := vectorOps[code], names[min(int(bit(l.evex)), len(names)-1)]
	to, toName := l.anyVector()
	first, firstName := l.anyVector()
	last, lastName := l.anyOperand()
	switch {
	case code == ir.StorePair:
		last, lastName = l.anyMemory(16)
		l.vector(op.opcode, to, unused, last)
		l.put(1)
		l.expect("%s %s,%s,0x1", name, lastName, toName)
	case op.form == memoryForm:
		if last, lastName = l.anyMemory(16 << bit(l.evex)); code == ir.LoadSplat {
			last, lastName = l.anyMemory(8)
		}
		fallthrough
	case op.form == unaryForm:
		l.vector(op.opcode, to, unused, last)
		l.expect("%s %s,%s", name, toName, lastName)
	case op.form == roundingForm:
		l.vector(op.opcode, to, unused, last)
		l.put(op.detail)
		l.expect("%s %s,%s,%#x", name, toName, lastName, op.detail)
	case op.form == shiftForm:
		l.vector(op.opcode, register(op.detail), to, direct(first))
		l.put(5)
		l.expect("%s %s,%s,0x5", name, toName, firstName)
	default:
		if op.form == compareForm && l.evex {
			to, toName = k1, "k1"
		}
		if l.vector(op.opcode, to, first, last); op.form == compareForm {
			l.put(op.detail)
		}
		l.expect("%s %s,%s,%s", name, toName, firstName, lastName)
	}
}

func (l *listing) movesAndMasks() {
	a, aName := l.anyVector()
	b, bName := l.anyVector()
	last, lastName := l.anyOperand()
	r := l.anyGeneral()
	l.vector(vmovups, a, unused, last)
	l.expect("vmovups %s,%s", aName, lastName)
	l.vector(vmovupsStore, a, unused, last)
	l.expect("vmovups %s,%s", lastName, aName)
	if !l.evex {
		l.vector(vmovmskpd, r, unused, direct(a))
		l.expect("vmovmskpd %s,%s", generalName(r, false), aName)
		l.vector(vblendvpd, a, b, last)
		l.put(12 << 4)
		l.expect("vblendvpd %s,%s,%s,ymm12", aName, bName, lastName)
		return
	}
	l.vector(vpmovq2m, k1, unused, direct(a))
	l.expect("vpmovq2m k1,%s", aName)
	l.vector(vpmovm2q, a, unused, direct(k1))
	l.expect("vpmovm2q %s,k1", aName)
	l.vex(kmovw, false, r, unused, direct(k1))
	l.expect("kmovw %s,k1", generalName(r, false))
	l.masked(vblendmpd, k1, a, b, last)
	l.expect("vblendmpd %s{k1},%s,%s", aName, bName, lastName)
}

func (l *listing) jumps() {
	start := l.here()
	for name, code := range map[string][]byte{
		"call": {call}, "jmp": {jmp}, "jb": {escape, jumpIf[ir.Less]}, "jae": {escape, jumpIf[ir.Less] ^ negated},
		"je": {escape, jumpIf[ir.Equal]}, "jne": {escape, jumpIf[ir.Differ]},
	} {
		l.branch(&start, code...)
		l.expect("%s %#x", name, start.at)
	}
	l.put(vzeroupper...)
	l.put(ret)
	l.want = append(l.want, "vzeroupper", "ret")
}

func TestEncoderAgreesWithADisassembler(t *testing.T) {
	for _, evex := range []bool{false, true} {
		l := &listing{assembler: assembler{evex: evex, sections: make([][]byte, 1)}, Rand: rand.New(rand.NewPCG(1, 2))}
		for range 150 {
			for op := range ir.Ops {
				if vectorOps[op].code != 0 {
					l.operation(op)
				}
			}
			l.scalars()
			l.movesAndMasks()
			l.jumps()
		}
		got := disassemble(t, l.link())
		for i, want := range l.want {
			if i >= len(got) || got[i] != want {
				t.Fatalf("instruction %d should be %q, but from there on the code is %q", i, want, got[i:min(i+1, len(got))])
			}
		}
	}
}
