//go:build !js

package kernel

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/x86"
)

// guest is the memory of an emulated machine, as testdata/rom.s expects it.
type guest struct {
	sync.Mutex
	ram      image
	calls    int
	loaded   sync.WaitGroup
	finished chan struct{}
}

// The guest's RAM is at guestAt, and has the list of calls at an offset.
const guestAt, listAt = 0x100000, 0x8000

// emulated stands for a kernel's machine code. A call waits for the guest to make it, with all the others.
type emulated struct {
	*guest
	text   []byte
	buffer *Buffer
}

func (e emulated) Run(start *byte) {
	memory := view[byte](e.buffer.words)
	memory = memory[-address(memory)%cacheLine:]
	e.Lock()
	code := e.ram.align(cacheLine)
	e.ram = append(e.ram, e.text...)
	at := e.ram.align(cacheLine)
	e.ram = append(e.ram, memory...)
	offset := 0
	for &memory[offset] != start {
		offset++
	}
	binary.LittleEndian.PutUint64(e.ram[listAt+16*e.calls:], uint64(guestAt+code))
	binary.LittleEndian.PutUint64(e.ram[listAt+16*e.calls+8:], uint64(guestAt+at+offset))
	e.calls++
	e.Unlock()
	e.loaded.Done()
	<-e.finished
	copy(memory, e.ram[at:])
}

func (g *guest) boot(t *testing.T) {
	folder := t.TempDir()
	source, _ := filepath.Abs("testdata/rom.s")
	for name, content := range map[string][]byte{
		"ram": g.ram,
		"settings": fmt.Appendf(nil, `memory: guest=%[1]d, host=%[1]d
cpu: model=corei7_skylake_x, reset_on_triple_fault=0
romimage: file=rom
optramimage1: file=ram, address=%#x
display_library: term
sound: driver=dummy
magic_break: enabled=1
`, len(g.ram)>>20+4, guestAt),
		"commands": fmt.Appendf(nil, "continue\nwritemem \"after\" %d %d\nquit\n", guestAt, len(g.ram)),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out []byte
	var err error
	for _, words := range [][]string{
		{"as", "-o", "rom.o", source}, {"objcopy", "-O", "binary", "rom.o", "rom"}, {"bochs", "-q", "-f", "settings", "-rc", "commands"},
	} {
		command := exec.CommandContext(t.Context(), words[0], words[1:]...)
		command.Dir, command.Env = folder, append(os.Environ(), "TERM=vt100")
		if out, err = command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", words[0], err, out)
		}
	}
	if g.ram, err = os.ReadFile(filepath.Join(folder, "after")); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

// qemu has no AVX-512, but Bochs has.
func TestAVX512AgreesUnderBochs(t *testing.T) {
	if _, err := exec.LookPath("bochs"); err != nil || !long {
		t.Skip("needs ERGOLAB_LONG, and Bochs: apt install bochs bochs-term vgabios binutils")
	}
	randomPrograms := int(cmp.Or(*programs, 200))
	got := make([]Result, randomPrograms+len(expr.Functions()))
	want := make([]Result, len(got))
	g := &guest{ram: make(image, listAt+16*(len(got)+1)), finished: make(chan struct{})}
	var running sync.WaitGroup
	for i := range got {
		p, task := invent(uint64(i))
		if i >= randomPrograms {
			p, task = overTheRangeOf(expr.Functions()[i-randomPrograms])
		}
		want[i], _ = Evaluator{p}.Run(task)
		module, l := lower(p, varied(nativeTarget(x86.AVX512), uint64(i), i%2 == 0))
		code := x86.Compile(module, x86.AVX512)
		task.Buffer = new(Buffer)
		k := &native{l, emulated{g, code.Text, task.Buffer}, code.Frames}
		g.loaded.Add(1)
		running.Go(func() { got[i], _ = k.Run(task) })
	}
	g.loaded.Wait()
	g.boot(t)
	close(g.finished)
	running.Wait()
	for i := range got {
		t.Run(fmt.Sprint(i), func(t *testing.T) { sameResult(t, got[i], want[i]) })
	}
}
