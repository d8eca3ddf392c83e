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

var wasmTarget = target{
	lanes: wasmgen.Lanes, assignsOnce: hostAssignsOnce, partSize: partSize,
	// Beyond this, straight code outgrows the processor's instruction cache and the host compiler's patience.
	rollAbove: 1100,
	// The processor overlaps short steps by itself, and long ones written out four times would
	// outgrow its instruction cache.
	widthFor: func(p *Program, rolled bool) int {
		switch cost := p.Cost(); {
		case cost < shortStep:
			return 1
		case cost > 500 && !rolled:
			return 2
		}
		return 4
	},
}

// Compile turns a program into a WebAssembly module.
func Compile(p *Program) *Kernel { return compileWasm(p, wasmTarget) }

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
