//go:build !js

package wasmgen

import (
	"slices"

	"ergolab/engine/internal/ir"
)

// bounds saves wazero most of its checks. It checks bounds in software, with a taken branch
// each, and omits those that an earlier one in the basic block implies. So a block first reads
// the furthest word that it will need from each base.
type bounds struct {
	proven []ir.Value // since they, or the block, last changed
}

// begin gives the base None a local, whose value wazero does not know.
func (w *writer) begin() {
	w.put(opConst, 0, opLoad, 0, 0)
	w.set(ir.None)
}

func (b *bounds) forget(v ir.Value) {
	if i := slices.Index(b.proven, v); i >= 0 {
		b.proven = slices.Delete(b.proven, i, i+1)
	}
}

func (b *bounds) forgetAll() { b.proven = b.proven[:0] }

// address pushes the base of a load or a store.
func (w *writer) address(base ir.Value) {
	if w.local[base] == 0 {
		w.get(base)
		return
	}
	local := w.local[base] - 1
	if !slices.Contains(w.proven, base) {
		w.proven = append(w.proven, base)
		if furthest, count := w.accesses(base); count > 1 {
			// Without the tee, wazero takes a block's first read of a local for another value.
			w.indexed(opGet, local)
			w.put(opDrop)
			w.indexed(opGet, local)
			w.indexed(opTee, local)
			w.put(opLoad)
			w.indexed(0, furthest+8*Lanes-4)
			w.put(opDrop)
		}
	}
	w.indexed(opGet, local)
}

// accesses counts the loads and stores from a base in the rest of the block, and returns their highest offset.
func (w *writer) accesses(base ir.Value) (furthest, count int) {
	end := len(w.Code)
	if base != ir.None {
		end = int(w.lives.Of[base].Last) + 1
	}
	for _, in := range w.Code[w.at:end] {
		if in.Op >= ir.Load && in.Op <= ir.StorePair && in.A == base {
			furthest, count = max(furthest, int(in.Imm)), count+1
		}
		if in.Op >= ir.If || in.To == base && base != ir.None {
			break
		}
	}
	return furthest, count
}
