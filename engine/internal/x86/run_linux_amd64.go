package x86

import (
	"errors"
	"fmt"
	"runtime"
	"syscall"
	_ "unsafe" // for go:linkname

	"golang.org/x/sys/cpu"
)

// Supported returns why an extension's code cannot run here, or nil. A lack that is ordinary, and
// no fault of the machine, is an errors.ErrUnsupported.
func Supported(extension Extension) error {
	switch {
	case !cpu.X86.HasAVX2:
		return errors.New("this processor has no AVX2")
	case extension == AVX512 && (!cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ):
		return fmt.Errorf("this processor has no AVX-512: %w", errors.ErrUnsupported)
	}
	_, err := Load([]byte{ret})
	return err
}

// Executable is code that can be run, by many goroutines at once.
type Executable struct{ text []byte }

// Load copies code to memory of its own. That is first writable and then executable, never both.
func Load(code []byte) (*Executable, error) {
	text, err := syscall.Mmap(-1, 0, len(code), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("the system refuses memory for code: %w", err)
	}
	x := &Executable{text}
	runtime.AddCleanup(x, func(text []byte) { _ = syscall.Munmap(text) }, text)
	copy(text, code)
	if err := syscall.Mprotect(text, syscall.PROT_READ|syscall.PROT_EXEC); err != nil {
		return nil, fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return x, nil
}

// Run runs the code on the memory that starts at a byte, and has the code's frames below it.
func (x *Executable) Run(memory *byte) {
	outside(&x.text[0], memory)
	runtime.KeepAlive(x)
}

// outside runs code as if it were a system call. Go cannot interrupt code that it does not know,
// so its garbage collector, and with it every other goroutine, would wait for the end.
//
//go:nosplit
//go:norace
func outside(code, memory *byte) {
	entersyscall()
	enter(code, memory)
	exitsyscall()
}

//go:linkname entersyscall runtime.entersyscall
func entersyscall()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

func enter(code, memory *byte)
