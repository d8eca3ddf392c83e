//go:build !js

package kernel

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"ergolab/engine/internal/x86"
)

// backEnd is a way to run programs outside a browser. All give the same bits.
type backEnd struct {
	name string
	// refusal returns why it cannot run here, or nil.
	refusal func() error
	compile func(*Program) (Runner, error)
}

func machineCode(name string, extension x86.Extension) backEnd {
	return backEnd{
		name,
		func() error { return x86.Supported(extension) },
		func(p *Program) (Runner, error) { return compileNative(p, nativeTarget(extension)) },
	}
}

// backEnds has the widest first. Each falls back on those after it.
var backEnds = []backEnd{
	machineCode("avx512", x86.AVX512),
	machineCode("avx2", x86.AVX2),
	{"wazero", wazeroRefusal, wasmRunner},
	{"evaluator", func() error { return nil }, func(p *Program) (Runner, error) { return Evaluator{p}, nil }},
}

// backEndVariable names the environment variable that starts the search elsewhere.
const backEndVariable = "ERGOLAB_BACKEND"

// chooseBackEnd returns the first back end that works, from the one asked for on. If that is not
// what a user would expect, it also says why.
func chooseBackEnd(list []backEnd, asked string) (chosen backEnd, note string) {
	var names, notes []string
	for _, b := range list {
		names = append(names, b.name)
	}
	if asked != "" && !slices.Contains(names, asked) {
		notes = append(notes, fmt.Sprintf("%s is %q, but must be one of %s", backEndVariable, asked, strings.Join(names, ", ")))
		asked = ""
	}
	for _, chosen = range list[max(slices.Index(names, asked), 0):] {
		err := chosen.refusal()
		if err == nil {
			break
		}
		// Where AVX-512, or all machine code, is not to be expected, the next is no fallback but the rule.
		if chosen.name == asked || !errors.Is(err, errors.ErrUnsupported) {
			notes = append(notes, err.Error())
		}
	}
	return chosen, strings.Join(slices.Compact(notes), "; ")
}

var backEndInUse = sync.OnceValues(func() (backEnd, string) { return chooseBackEnd(backEnds, os.Getenv(backEndVariable)) })

// BackEnd names what runs programs here: avx512, avx2, wazero or evaluator. If that is a
// fallback, note says why.
func BackEnd() (name, note string) {
	b, note := backEndInUse()
	return b.name, note
}

// NewRunner compiles the program for the back end in use.
func NewRunner(p *Program) Runner {
	b, _ := backEndInUse()
	return cached(p, b.compile)
}
