//go:build !js

package kernel

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"ergolab/engine/internal/x86"
)

func TestChoosingABackEnd(t *testing.T) {
	absent, foreign := errors.New("absent"), fmt.Errorf("foreign: %w", errors.ErrUnsupported)
	for _, c := range []struct {
		asked      string
		refusals   [4]error
		name, note string
	}{
		{"", [4]error{}, "avx512", ""},
		{"avx2", [4]error{}, "avx2", ""},
		{"", [4]error{foreign}, "avx2", ""},
		{"avx512", [4]error{foreign}, "avx2", foreign.Error()},
		{"wazero", [4]error{}, "wazero", ""},
		{"", [4]error{absent, absent}, "wazero", "absent"},
		{"", [4]error{foreign, foreign}, "wazero", ""},
		{"avx2", [4]error{foreign, foreign}, "wazero", foreign.Error()},
		{"", [4]error{absent, absent, errors.New("slow")}, "evaluator", "absent; slow"},
		{"neon", [4]error{}, "avx512", `ERGOLAB_BACKEND is "neon", but must be one of avx512, avx2, wazero, evaluator`},
	} {
		list := slices.Clone(backEnds)
		for i := range list {
			list[i].refusal = func() error { return c.refusals[i] }
		}
		if got, note := chooseBackEnd(list, c.asked); got.name != c.name || note != c.note {
			t.Errorf("asking for %q with %v gives %s and %q", c.asked, c.refusals, got.name, note)
		}
	}
}

// The tests below run this one on other machines, and read what it logs.
func TestTheBackEndInUseAgrees(t *testing.T) {
	name, note := BackEnd()
	t.Logf("using %s (%s)", name, note)
	p, task := invent(5)
	want, _ := Evaluator{p}.Run(task)
	got, err := NewRunner(p).Run(task)
	if err != nil {
		t.Fatal(err)
	}
	sameResult(t, got, want)
}

func expectBackEnd(t *testing.T, want, tests string, variables []string, command ...string) {
	t.Helper()
	child := exec.CommandContext(t.Context(), command[0], append(command[1:], "-test.v", "-test.run", tests, "-programs", "60")...)
	child.Env = append(append(os.Environ(), "ERGOLAB_LONG=", backEndVariable+"="), variables...)
	out, err := child.CombinedOutput()
	if strings.Contains(string(out), "no such policy") {
		t.Skipf("%s", out)
	}
	if err != nil || !strings.Contains(string(out), "using "+want) {
		t.Errorf("want %q, but got %v:\n%s", want, err, out[max(0, len(out)-3000):])
	}
}

func TestOtherProcessors(t *testing.T) {
	if !long || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("needs ERGOLAB_LONG, and Linux on x86-64")
	}
	for _, emulator := range []string{"qemu-x86_64", "qemu-aarch64"} {
		if _, err := exec.LookPath(emulator); err != nil {
			t.Skip("needs qemu: apt install qemu-user")
		}
	}
	const tests = "InUseAgrees|AgreeWithEvaluator|WholeRange"
	for cpu, want := range map[string]string{
		"qemu64":  "evaluator (this processor has no AVX2; this processor has no SSE4.1)",
		"Nehalem": "wazero (this processor has no AVX2)",
		"Haswell": "avx2 ()",
	} {
		t.Run(cpu, func(t *testing.T) { expectBackEnd(t, want, "InUseAgrees", nil, "qemu-x86_64", "-cpu", cpu, os.Args[0]) })
	}
	t.Run("arm64", func(t *testing.T) {
		binary := filepath.Join(t.TempDir(), "kernel.test")
		build := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-c", "-o", binary)
		build.Env = append(os.Environ(), "GOARCH=arm64")
		if out, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		expectBackEnd(t, "wazero ()", tests, nil, "qemu-aarch64", binary)
	})
}

func TestMachineCodeRefusesATaskThatDoesNotFit(t *testing.T) {
	if err := x86.Supported(x86.AVX2); err != nil {
		t.Skip(err)
	}
	for name, spoil := range map[string]func(*Task){
		"too few keys":       func(t *Task) { t.Keys = t.Keys[2:] },
		"other records":      func(t *Task) { t.Records.Saved++ },
		"watching too far":   func(t *Task) { t.Watch[0] = t.Records.Saved },
		"binning too far":    func(t *Task) { t.Bins[1].Y.Var = -1 },
		"keeping too much":   func(t *Task) { t.KeepFrom = -1 },
		"no legs":            func(t *Task) { t.Legs = nil },
		"legs with a gap":    func(t *Task) { t.Legs[1].From++ },
		"marks out of order": func(t *Task) { t.Marks = append(t.Marks, t.Marks[0]) },
	} {
		p, task := invent(1)
		k, _ := compileNative(p, nativeTarget(x86.AVX2))
		spoil(task)
		if _, err := k.Run(task); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
