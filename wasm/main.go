//go:build js && wasm

// Command wasm is the browser's core: it exposes the engine, the built-in models, links and
// numbers to JavaScript. web/src/core/worker/engine.ts starts it.
//
// It is built twice. With the tag firstview it is core.bin, which every page loads. Without, it is
// analysis.bin, which adds the methods of analyses.go and is loaded when one of them is first called.
//
// The host leaves three functions on the global ergolabHost. ready receives the functions
// call and cancel; reply receives the answers to calls; and pause returns a promise that
// resolves once the worker has handled the messages that are waiting.
package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"syscall/js"

	"ergolab/engine"
)

// server answers calls. Goroutines never run at once under GOOS=js, so it needs no lock, and
// the client sends the calls of one session one at a time.
type server struct {
	host        js.Value
	cancels     map[int]context.CancelFunc
	sessions    map[int]*engine.Lab
	lastSession int
}

// request is one call. Its method decides what text and bytes hold.
type request struct {
	method   string
	session  int
	text     string
	bytes    []byte
	progress func(any)
}

// method answers a request.
type method func(context.Context, request) (any, error)

func main() {
	s := &server{
		host:     js.Global().Get("ergolabHost"),
		cancels:  map[int]context.CancelFunc{},
		sessions: map[int]*engine.Lab{},
	}
	s.host.Call("ready", map[string]any{"call": js.FuncOf(s.call), "cancel": js.FuncOf(s.cancel)})
	// The live heap is so small that opening a model would set off a collection or two. Ballast
	// spaces them out without multiplying a large model's heap, as a higher GOGC would.
	ballast := make([]byte, 6<<20)
	defer runtime.KeepAlive(ballast)
	select {}
}

func (s *server) call(_ js.Value, args []js.Value) any {
	id := args[0].Int()
	r := readRequest(args[1])
	r.progress = func(value any) { s.reply(id, "progress", value) }
	ctx, cancel := context.WithCancel(context.Background())
	s.cancels[id] = cancel
	go func() {
		defer delete(s.cancels, id)
		defer cancel()
		s.answer(newYielding(ctx, s.host), id, r)
	}()
	return nil
}

func (s *server) cancel(_ js.Value, args []js.Value) any {
	if cancel, ok := s.cancels[args[0].Int()]; ok {
		cancel()
	}
	return nil
}

func readRequest(v js.Value) request {
	r := request{method: v.Get("method").String()}
	if session := v.Get("session"); session.Truthy() {
		r.session = session.Int()
	}
	if text := v.Get("text"); text.Truthy() {
		r.text = text.String()
	}
	if bytes := v.Get("bytes"); bytes.Truthy() {
		r.bytes = make([]byte, bytes.Length())
		js.CopyBytesToGo(r.bytes, bytes)
	}
	return r
}

func (s *server) answer(ctx context.Context, id int, r request) {
	defer func() {
		if cause := recover(); cause != nil {
			s.refuse(id, "failed", fmt.Sprintf("Ergolab met a fault of its own in %s (%v). Please report it, with the model.", r.method, cause))
		}
	}()
	var problems engine.InputError
	switch value, err := s.dispatch(ctx, r); {
	case err == nil:
		s.reply(id, "result", value)
	case errors.As(err, &problems):
		s.reply(id, "input", problems)
	case errors.Is(err, context.Canceled):
		s.refuse(id, "cancelled", "")
	default:
		s.refuse(id, "failed", err.Error())
	}
}

func (s *server) reply(id int, kind string, value any) {
	text, data := marshal(value)
	s.host.Call("reply", id, kind, text, data)
}

func (s *server) refuse(id int, kind, why string) {
	s.host.Call("reply", id, kind, why)
}
