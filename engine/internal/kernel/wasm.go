package kernel

import (
	"cmp"
	"hash/fnv"
	"strconv"

	"ergolab/engine/internal/wasmgen"
)

const pageSize = 1 << 16

// Kernel is a program compiled to WebAssembly. Parameters and constants are data, not code, so two
// programs that differ only in those share a key and are compiled by the host once.
type Kernel struct {
	Module []byte
	Key    string

	*layout
}

// Straight code is the quicker, but beyond rollAbove a host takes too long to optimise it.
var wasmTarget = target{lanes: wasmgen.Lanes, rollAbove: 2500, partSize: partSize, assignsOnce: hostAssignsOnce}

// Compile turns a program into a WebAssembly module.
func Compile(p *Program) *Kernel { return compileWasm(p, wasmTarget) }

func wasmRunner(p *Program) (Runner, error) { return Compile(p), nil }

func compileWasm(p *Program, t target) *Kernel {
	module, l := lower(p, t)
	k := &Kernel{Module: wasmgen.Encode(module), layout: l}
	sum := fnv.New128a()
	_, _ = sum.Write(k.Module)
	for _, b := range sum.Sum(nil) {
		k.Key += strconv.FormatUint(uint64(b)+256, 16)[1:]
	}
	return k
}

// Run implements Runner.
func (k *Kernel) Run(task *Task) (Result, error) {
	buffer := cmp.Or(task.Buffer, new(Buffer))
	j, err := k.layOut(task, buffer.image)
	if err != nil {
		return Result{}, err
	}
	buffer.image, buffer.words = j.image, grown(buffer.words, (j.recordsLength+j.outputLength)/8)
	if err := k.execute(&j, task, view[byte](buffer.words)); err != nil {
		return Result{}, err
	}
	return j.result(task, buffer.words[:j.recordsLength/8], buffer.words[j.recordsLength/8:]), nil
}

func (j *job) pages() int { return j.size()/pageSize + 1 }
