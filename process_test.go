//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"ergolab/engine"
)

// TestMain puts this test binary on PATH as "ergolab", where it acts as the real one.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "ergolab" {
		main()
	}
	self, err := os.Executable()
	if err != nil {
		panic(err)
	}
	dir, err := os.MkdirTemp("", "ergolab")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := dir + string(os.PathListSeparator) + os.Getenv("PATH")
	if err := errors.Join(os.Symlink(self, filepath.Join(dir, "ergolab")), os.Setenv("PATH", path)); err != nil {
		panic(err)
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shell runs a script in dir, and returns its exit status and all that it printed.
func shell(t *testing.T, dir, script string) (int, string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState.ExitCode(), string(output)
}

// bits returns the result that a script prints as JSON, without its timing.
func bits(t *testing.T, dir, script string) string {
	t.Helper()
	status, output := shell(t, dir, script+" --json > out.json")
	if status != 0 {
		t.Fatalf("%s: exit status %d\n%s", script, status, output)
	}
	data, err := os.ReadFile(filepath.Join(dir, "out.json"))
	must(t, err)
	var s engine.Snapshot
	must(t, json.Unmarshal(data, &s))
	s.Seconds = 0
	data, err = json.Marshal(s)
	must(t, err)
	return string(data)
}

// stopAfterCheckpoint starts a saved run, and sends it a signal once it has made some progress.
func stopAfterCheckpoint(t *testing.T, dir, command string, signal syscall.Signal) (status int, stdout string) {
	t.Helper()
	var output bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "ergolab", strings.Fields(command + " --save run.result --save-every 0.001")[1:]...)
	cmd.Dir, cmd.Stdout = dir, &output
	must(t, cmd.Start())
	var first []byte
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(2 * time.Millisecond) {
		data, _ := os.ReadFile(filepath.Join(dir, "run.result"))
		if first == nil {
			first = data
		} else if !bytes.Equal(data, first) {
			break
		}
		if time.Now().After(deadline) {
			t.Fatal("no checkpoint was written")
		}
	}
	must(t, cmd.Process.Signal(signal))
	_ = cmd.Wait() // the status says what happened
	return cmd.ProcessState.ExitCode(), output.String()
}

func TestAKilledRunResumesToTheSameBits(t *testing.T) {
	t.Parallel()
	const run = "ergolab run lorenz --steps 4e6 --chains 8"
	dir := t.TempDir()
	stopAfterCheckpoint(t, dir, run+" --workers 1", syscall.SIGKILL)
	if status, output := shell(t, dir, "ergolab merge run.result"); status != 2 {
		t.Skipf("the run ended before it could be killed:\n%s", output)
	}
	if resumed, whole := bits(t, dir, run+" --save run.result"), bits(t, dir, run); resumed != whole {
		t.Errorf("resumed %s\nwhole   %s", resumed, whole)
	}
}

func TestCtrlCPrintsTheEstimateSoFar(t *testing.T) {
	t.Parallel()
	status, output := stopAfterCheckpoint(t, t.TempDir(), "ergolab run lorenz --steps 1e12 --workers 1 --json", syscall.SIGINT)
	var s engine.Snapshot
	must(t, json.Unmarshal([]byte(output), &s))
	if status != 130 || s.Status != engine.Running || s.Steps == 0 || !(s.Observables[0].Mean > 0) {
		t.Errorf("exit status %d, with %s", status, output)
	}
}

func TestPartsFromGNUParallelMergeToTheSameBits(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if _, output := shell(t, dir, "parallel --version"); !strings.HasPrefix(output, "GNU parallel") {
		t.Skip("GNU parallel is not installed")
	}
	const run = "ergolab run lorenz --steps 30000 --chains 22"
	merged := bits(t, dir, "PARALLEL_HOME=. parallel "+run+" --workers 1 --part {}/3 --save {}.result ::: 1 2 3; ergolab merge *.result")
	if whole := bits(t, dir, run); merged != whole {
		t.Errorf("merged %s\nwhole  %s", merged, whole)
	}
}

func TestTheServerStopsCleanlyOnASignal(t *testing.T) {
	t.Parallel()
	skipWithoutPage(t)
	cmd := exec.CommandContext(t.Context(), "ergolab", "--addr", "127.0.0.1:0")
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	must(t, cmd.Wait())
}

func skipWithoutPage(t *testing.T) {
	t.Helper()
	if _, err := static.ReadFile("static/build/main.js"); err != nil {
		t.Skip("this needs the page: run ./build.sh first")
	}
}
