package kernel

import (
	"errors"
	"syscall/js"
)

// pool is the object through which the page runs jobs: Pool, in web/src/core/worker/pool.ts.
// The page installs it only where WebAssembly SIMD works.
func pool() js.Value { return js.Global().Get("ergolabPool") }

func hostAvailable() bool { return pool().Truthy() }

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

func (k *Kernel) execute(j *job, result []byte) error {
	var calls []float64
	for _, call := range j.calls {
		calls = append(calls, float64(call[0]), float64(call[1]), float64(call[2]), float64(call[3]))
	}
	sent := append(j.image, view[byte](calls)...) //nolint:gocritic // the image has room to spare, and keeps its length
	host := pool()
	parcel := host.Call("lend", max(len(sent), len(result)))
	js.CopyBytesToJS(parcel, sent)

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
	layout := []any{j.pages, len(j.image), len(calls), j.recordsAt, j.recordsLength, j.outputAt, j.outputLength}
	host.Call("run", k.moduleInJS(), parcel, layout, j.quick, finish)
	return <-done
}
