//go:build !js

package engine

import "ergolab/engine/internal/kernel"

// BackEnd names what takes the steps on this machine: avx2 or avx512, which are machine code;
// wazero; or evaluator, which is many times slower. All give the same bits. If the one in use is a
// fallback, note says why. The environment variable ERGOLAB_BACKEND asks for one by name.
func BackEnd() (name, note string) { return kernel.BackEnd() }
