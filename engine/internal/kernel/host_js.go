package kernel

import (
	"errors"
	"syscall/js"
)

// pool is the object through which the page runs jobs: Pool, in web/src/core/worker/pool.ts.
// The page installs it only where WebAssembly SIMD works.
func pool() js.Value { return js.Global().Get("ergolabPool") }

const hostAssignsOnce = false

// NewRunner compiles the program if this page can run kernels, and evaluates it otherwise.
func NewRunner(p *Program) Runner {
	if !pool().Truthy() {
		return Evaluator{p}
	}
	return cached(p, wasmRunner)
}

// modules holds the latest modules on the JavaScript side, by key.
var modules = map[string]js.Value{}

func (k *Kernel) moduleInJS() js.Value {
	if _, sent := modules[k.Key]; !sent {
		if len(modules) >= 32 {
			clear(modules)
		}
		bytes := js.Global().Get("Uint8Array").New(len(k.Module))
		js.CopyBytesToJS(bytes, k.Module)
		modules[k.Key] = js.ValueOf(map[string]any{"key": k.Key, "bytes": bytes})
	}
	return modules[k.Key]
}

// A quick task runs on the core's own thread only if its code and its memory are this small.
const (
	quickModule = 1 << 17
	quickPages  = 32
)

func (k *Kernel) execute(j *job, task *Task, result []byte) error {
	host, sent := pool(), len(j.image)+j.recordsLength
	parcel := host.Call("lend", max(sent, len(result)))
	js.CopyBytesToJS(parcel, j.image)
	js.CopyBytesToJS(parcel.Call("subarray", len(j.image)), view[byte](task.Records.Values))

	done := make(chan error, 1)
	finish := js.FuncOf(func(_ js.Value, arguments []js.Value) any {
		if outcome := arguments[0]; outcome.Type() == js.TypeString {
			done <- errors.New(outcome.String())
		} else {
			js.CopyBytesToGo(result, outcome)
			done <- nil
		}
		return nil
	})
	defer finish.Release()
	parts := []any{j.pages(), len(j.image), j.recordsLength, j.outputAt, j.outputLength, j.countsAt, j.countsLength}
	host.Call("run", k.moduleInJS(), parcel, parts, task.Quick && len(k.Module) < quickModule && j.pages() < quickPages, finish)
	return <-done
}
