package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestXPPAUTFiles(t *testing.T) {
	const text = "par K=1, s=0\r\nx'=-k*X+s*w\r\nwiener w\r\n"
	file := filepath.Join(t.TempDir(), "spring.ode")
	must(t, os.WriteFile(file, []byte(text), 0o666))
	o := ergolab(t, 0, "translate", file)
	wantText(t, o.stdout, "title spring", "x' = -K*x + s*xi_w")
	wantText(t, o.stderr, "Stratonovich's sense, because the file names no method", "The noise is switched off, since s = 0.")

	const flags = "--scheme euler --h 0.1 --steps 100 --set s=1 --json"
	piped := runIn(t.Context(), Env{Stdin: strings.NewReader(text)}, strings.Fields("run - "+flags)...)
	if named := ergolab(t, 0, "run "+flags, file); bits(t, named.result(t).Snapshot) != bits(t, piped.result(t).Snapshot) {
		t.Errorf("by name:\n%s\non standard input:\n%s", named.stdout, piped.stdout)
	}

	must(t, os.WriteFile(file, []byte("x'=-x\ny'=delay(x,1)"), 0o666))
	wantText(t, ergolab(t, 2, "check", file).stderr, "spring.ode:2:1: This line has a delay")
	wantText(t, ergolab(t, 2, "translate -").stderr, "is not an XPPAUT file")
}
