//go:build !js

package kernel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"golang.org/x/sys/cpu"

	"ergolab/engine/internal/ir"
	"ergolab/engine/internal/wasmgen"
)

const hostAssignsOnce = true

// wazeroRefusal returns why wazero would not compile to machine code here, or nil. It would use
// its interpreter, which is slower than the evaluator.
func wazeroRefusal() (err error) {
	switch {
	case runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64":
		return errors.New("there is no compiler for " + runtime.GOARCH)
	case runtime.GOARCH == "amd64" && !cpu.X86.HasSSE41:
		return errors.New("this processor has no SSE4.1")
	}
	// When the compiler is demanded, it fails or panics on a system that will not run its code.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("wazero cannot compile here: %v", cause)
		}
	}()
	ctx := context.Background()
	trial := wazero.NewRuntimeWithConfig(ctx, wazero.NewRuntimeConfigCompiler())
	defer func() { _ = trial.Close(ctx) }()
	var empty ir.Module
	empty.Entry = empty.Func()
	if _, err := trial.CompileModule(ctx, wasmgen.Encode(&empty)); err != nil {
		return fmt.Errorf("wazero cannot compile here: %w", err)
	}
	return nil
}

// loaded is a module compiled to machine code, with its idle instances.
type loaded struct {
	key      string
	compile  func() (wazero.CompiledModule, error)
	idle     []api.Module
	borrowed int
}

// host keeps the modules used last, so that a new run of the same code starts at once.
var host struct {
	sync.Mutex
	runtime wazero.Runtime
	modules []*loaded // the latest last
}

const modulesKept = 8

func (k *Kernel) borrow(ctx context.Context) (*loaded, api.Module) {
	host.Lock()
	defer host.Unlock()
	if host.runtime == nil {
		host.runtime = wazero.NewRuntime(ctx)
	}
	l := &loaded{key: k.Key, compile: sync.OnceValues(func() (wazero.CompiledModule, error) {
		return host.runtime.CompileModule(ctx, k.Module)
	})}
	if i := slices.IndexFunc(host.modules, func(l *loaded) bool { return l.key == k.Key }); i >= 0 {
		l = host.modules[i]
		host.modules = slices.Delete(host.modules, i, i+1)
	}
	host.modules = append(host.modules, l)
	l.borrowed++
	if oldest := host.modules[0]; len(host.modules) > modulesKept && oldest.borrowed == 0 {
		oldest.unload(ctx)
		host.modules = slices.Delete(host.modules, 0, 1)
	}
	if len(l.idle) == 0 {
		return l, nil
	}
	instance := l.idle[len(l.idle)-1]
	l.idle = l.idle[:len(l.idle)-1]
	return l, instance
}

func (l *loaded) giveBack(instance api.Module) {
	host.Lock()
	defer host.Unlock()
	l.borrowed--
	if instance != nil {
		l.idle = append(l.idle, instance)
	}
}

func (l *loaded) unload(ctx context.Context) {
	for _, instance := range l.idle {
		_ = instance.Close(ctx)
	}
	if compiled, err := l.compile(); err == nil {
		_ = compiled.Close(ctx)
	}
}

func (k *Kernel) execute(j *job, task *Task, result []byte) error {
	ctx := context.Background() // tasks are short, so callers cancel between them
	l, instance := k.borrow(ctx)
	defer func() { l.giveBack(instance) }()
	if instance == nil {
		compiled, err := l.compile()
		if err != nil {
			return fmt.Errorf("compiling the kernel: %w", err)
		}
		fresh, err := host.runtime.InstantiateModule(ctx, compiled, wazero.NewModuleConfig().WithName(""))
		if err != nil {
			return fmt.Errorf("starting the kernel: %w", err)
		}
		instance = fresh
	}
	memory := instance.Memory()
	if missing := j.pages() - int(memory.Size()/pageSize); missing > 0 {
		if _, ok := memory.Grow(uint32(missing)); !ok {
			return errMemory
		}
	}
	bytes, _ := memory.Read(0, memory.Size())
	records, output := bytes[len(j.image):][:j.recordsLength], bytes[j.outputAt:][:j.outputLength]
	copy(bytes, j.image)
	copy(records, view[byte](task.Records.Values))
	clear(bytes[j.countsAt:][:j.countsLength])
	if _, err := instance.ExportedFunction("run").Call(ctx); err != nil {
		return fmt.Errorf("running the kernel: %w", err)
	}
	copy(result[copy(result, records):], output)
	return nil
}
