package x86

import (
	"io"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"sync/atomic"
	"testing"
	"unsafe"

	"ergolab/engine/internal/ir"
)

// waiter returns code that sets its second word, and then waits for its first to be set.
func waiter(t *testing.T) *Executable {
	t.Helper()
	if err := Supported(AVX2); err != nil {
		t.Skip(err)
	}
	var m ir.Module
	f := m.Func()
	f.Store(ir.None, 4, f.Int(1))
	f.Do(func() ir.Condition { return ir.Is(f.Load(ir.Int, ir.None, 0), ir.Equal, f.Int(0)) })
	m.Entry = f
	code := Compile(&m, AVX2)
	x, err := Load(code.Text)
	if err != nil || code.Frames != 0 {
		t.Fatal(code.Frames, err)
	}
	return x
}

// If the collector had to wait for the code, this would never end.
func TestTheCollectorAndTheProfilerRunWhileCodeDoes(t *testing.T) {
	x, words, done := waiter(t), new([2]atomic.Int32), make(chan bool)
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	go func() {
		x.Run((*byte)(unsafe.Pointer(words)))
		close(done)
	}()
	for words[1].Load() == 0 {
		runtime.Gosched()
	}
	for range 20 {
		runtime.GC()
	}
	words[0].Store(1)
	<-done
}

func TestNoMemoryIsWritableAndExecutable(t *testing.T) {
	x := waiter(t)
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip(err)
	}
	if both := regexp.MustCompile(`(?m)^\S+ .wx.*`).Find(maps); both != nil {
		t.Errorf("%s", both)
	}
	runtime.KeepAlive(x)
}
