package kernel

import (
	"errors"
	"syscall/js"
)

// stepper is the function through which the page runs a job in one of its workers.
// The page installs it only where WebAssembly SIMD works.
func stepper() js.Value { return js.Global().Get("ergolabStep") }

func hostAvailable() bool { return stepper().Type() == js.TypeFunction }

func bytesToJS(b []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(b))
	js.CopyBytesToJS(array, b)
	return array
}

// modules holds the latest modules on the JavaScript side, by key.
var modules = map[string]js.Value{}

func (k *Kernel) moduleInJS() js.Value {
	if _, sent := modules[k.Key]; !sent {
		if len(modules) >= 32 {
			clear(modules)
		}
		modules[k.Key] = bytesToJS(k.Module)
	}
	return modules[k.Key]
}

func (k *Kernel) execute(j *job, result []byte) error {
	var calls []float64
	for _, call := range j.calls {
		calls = append(calls, float64(call[0]), float64(call[1]), float64(call[2]), float64(call[3]))
	}
	done := make(chan error, 1)
	resolve := js.FuncOf(func(_ js.Value, arguments []js.Value) any {
		js.CopyBytesToGo(result, arguments[0])
		done <- nil
		return nil
	})
	defer resolve.Release()
	reject := js.FuncOf(func(_ js.Value, arguments []js.Value) any {
		done <- errors.New(js.Global().Call("String", arguments[0]).String())
		return nil
	})
	defer reject.Release()
	stepper().Invoke(map[string]any{
		"key": k.Key, "module": k.moduleInJS(), "pages": j.pages, "image": bytesToJS(j.image),
		"calls":     js.Global().Get("Float64Array").New(bytesToJS(view[byte](calls)).Get("buffer")),
		"recordsAt": j.recordsAt, "recordsLength": j.recordsLength,
		"outputAt": j.outputAt, "outputLength": j.outputLength,
	}).Call("then", resolve, reject)
	return <-done
}
