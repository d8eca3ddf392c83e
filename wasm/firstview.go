//go:build js && wasm && firstview

package main

// analyses is empty in the core, so the linker leaves out all that only they call.
var analyses map[string]method
