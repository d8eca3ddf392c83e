package wasmgen

import "ergolab/engine/internal/ir"

// bounds has nothing to do in a browser, where the hardware checks them.
type bounds struct{}

func (bounds) begin()          {}
func (bounds) forget(ir.Value) {}
func (bounds) forgetAll()      {}

// address pushes the base of a load or a store.
func (w *writer) address(base ir.Value) {
	if w.get(base); base == ir.None {
		w.constant(ir.Int, 0)
	}
}
