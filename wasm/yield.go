//go:build js && wasm

package main

import (
	"context"
	"syscall/js"
	"time"
)

// yieldEvery is the longest that a call which polls its context keeps the thread.
const yieldEvery = 50 * time.Millisecond

// yielding is a context whose Err now and then hands the thread back to JavaScript. Nothing
// pre-empts Go in a worker, so during a long computation a cancellation, a ping or another
// lab's call could otherwise never arrive.
type yielding struct {
	context.Context
	host js.Value
	last time.Time
}

func newYielding(ctx context.Context, host js.Value) *yielding {
	return &yielding{ctx, host, time.Now()}
}

func (y *yielding) Err() error {
	// A busy thread is what matters, but Err cannot tell it from one that has just waited
	// for a stepper. So pause uses a message, not a timer, and costs next to nothing.
	if y.Context.Err() == nil && time.Since(y.last) > yieldEvery {
		resumed := make(chan struct{})
		resume := js.FuncOf(func(js.Value, []js.Value) any {
			close(resumed)
			return nil
		})
		defer resume.Release()
		y.host.Call("pause").Call("then", resume)
		<-resumed
		y.last = time.Now()
	}
	return y.Context.Err()
}
