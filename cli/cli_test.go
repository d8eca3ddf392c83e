package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"ergolab/engine"
)

const spring = "title A spring\nk = 1\ndx = -k*x dt + sqrt(2) dW\nobserve m2 = x^2\n"

// builtSite stands in for static/ after a build.
var builtSite = fstest.MapFS{
	"build/panels.json":   {Data: []byte(`["trajectory", "steps", "results"]`)},
	"build/main.js":       {},
	"build/export.html":   {Data: []byte(`<title>{{ergolab:title}}</title><a href="{{ergolab:link}}"><script>{{ergolab:script}}</script>`)},
	"build/standalone.js": {Data: []byte(`if (a < b) fill("{{ergolab:title}}")`)},
}

type outcome struct {
	status         int
	stdout, stderr string
}

func runIn(ctx context.Context, env Env, args ...string) outcome {
	var stdout, stderr bytes.Buffer
	env.Stdout, env.Stderr, env.Version = &stdout, &stderr, "1.2.3"
	status := Run(ctx, args, env)
	return outcome{status, stdout.String(), stderr.String()}
}

// ergolab runs a command line, split at spaces and followed by any whole arguments, with the
// spring on standard input. It must end with the given status.
func ergolab(t *testing.T, status int, line string, more ...string) outcome {
	t.Helper()
	o := runIn(t.Context(), Env{Stdin: strings.NewReader(spring), Site: builtSite}, append(strings.Fields(line), more...)...)
	if o.status != status {
		t.Fatalf("ergolab %s %q: exit status %d, want %d\n%s%s", line, more, o.status, status, o.stdout, o.stderr)
	}
	return o
}

// wantText ignores how text is spaced and wrapped.
func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (o outcome) result(t *testing.T) (r result) {
	t.Helper()
	must(t, json.Unmarshal([]byte(o.stdout), &r))
	return r
}

// bits returns a snapshot without its timing.
func bits(t *testing.T, s engine.Snapshot) string {
	t.Helper()
	s.Seconds = 0
	data, err := json.Marshal(s)
	must(t, err)
	return string(data)
}

func writeText(t *testing.T, name, text string) {
	t.Helper()
	must(t, os.WriteFile(name, []byte(text), 0o666))
}

func readText(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	must(t, err)
	return string(data)
}

func TestHelpAndVersion(t *testing.T) {
	wantText(t, ergolab(t, 0, "--version").stdout, "ergolab 1.2.3 back end: ")
	for _, line := range []string{"--help", "-h", "help"} {
		wantText(t, ergolab(t, 0, line).stdout, "Examples:", "ergolab run MODEL", "Exit status")
	}
	for _, line := range []string{"run --help", "run lorenz --nonsense -h", "help run"} {
		wantText(t, ergolab(t, 0, line).stdout, "Usage: ergolab run MODEL", "--gamma0", "split-step")
	}
}

func TestExamplesInTheHelpParse(t *testing.T) {
	for _, cmd := range commands() {
		for _, example := range cmd.examples {
			var a arguments
			words := strings.Fields(example)
			if err := a.parse(cmd, words[1:]); err != nil {
				t.Errorf("%s: %v", example, err)
			}
		}
	}
}

func TestEveryFlagIsInTheManual(t *testing.T) {
	manual := readText(t, "../docs/cli.md")
	for _, cmd := range commands() {
		for _, f := range cmd.allFlags() {
			if !strings.Contains(manual, "`--"+f.name+" ") && !strings.Contains(manual, "`--"+f.name+"`") {
				t.Errorf("docs/cli.md does not mention --%s", f.name)
			}
		}
	}
}

func TestBadInputSaysWhereAndWhatToDo(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "well.sde", spring)
	writeText(t, "empty.sde", "")
	for line, says := range map[string]string{
		"rnu lorenz":                           "Did you mean run?",
		"lorenz":                               "ergolab run lorenz",
		"run":                                  "needs MODEL",
		"run lorenz extra":                     `what to do with "extra"`,
		"run lorentz":                          "Did you mean lorenz?",
		"run well":                             "Did you mean well.sde?",
		"run .":                                "Cannot read .",
		"run empty.sde":                        "empty.sde: The file is empty",
		"run lorenz --step 5":                  "Did you mean --steps?",
		"run lorenz --rho 5":                   "--set rho=VALUE",
		"run lorenz --steps":                   "--steps needs a value",
		"run lorenz --steps --seed 1":          "--steps needs a value",
		"run lorenz --steps 1,000 --seed 0.5":  "could mean 1000 or 1. Write the one you mean, without the comma. --seed:",
		"run lorenz --gamma0 0":                "--gamma0: It cannot be 0",
		"run lorenz --gamma0 -1":               "--gamma0: ",
		"run lorenz --scheme eulr":             "euler",
		"run lorenz --set rho":                 "NAME=VALUE",
		"run lorenz --set rho=big":             "--set rho: ",
		"run lorenz --set roh=1":               "rho",
		"run lorenz --workers 0":               "--workers: 0 is out of range",
		"run lorenz --json=maybe":              "neither true nor false",
		"run lorenz --only 2":                  "from 1 to 1",
		"run lorenz --compare scheme=eulr":     "In the run scheme=eulr",
		"run #model=lorenz&run1.h=1 --h 2":     "--only N",
		"run http://example.org/#v=1&model=lo": "cut short",
		"run #v=99&end":                        "newer version",
		"link lorenz --set roh=1":              "rho",
		"link lorenz --base ://":               "not a web address",
		"export lorenz --panels plot":          "trajectory",
		"export lorenz --sliders roh":          "rho",
		"figures out lorenz":                   "lorenz-average",
		"figures well.sde":                     "Cannot make the directory",
		"models lorentz":                       "Did you mean lorenz?",
		"serve --addr here":                    "HOST:PORT",
	} {
		o := ergolab(t, 2, line)
		if wantText(t, o.stderr, says); o.stdout != "" {
			t.Errorf("ergolab %s printed %q", line, o.stdout)
		}
	}
}

func TestCtrlCEndsAWaitForInput(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	silent, keyboard := io.Pipe()
	if o := runIn(ctx, Env{Stdin: silent}, "run", "-"); o.status != 130 {
		t.Errorf("%+v", o)
	}
	must(t, keyboard.Close())
}

func TestAFaultInAModelIsUnderlined(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "typo.sde", "σ = 1\nsigma2 = 2\ndx = -σ*x dt +\tsigam2 dW\n")
	o := ergolab(t, 2, "run typo.sde --json")
	wantText(t, o.stderr, "typo.sde:3:16: ", "sigma2")
	if want := "    3 | dx = -σ*x dt + sigam2 dW\n      |                ^^^^^^\n"; !strings.Contains(o.stderr, want) {
		t.Errorf("got\n%swant\n%s", o.stderr, want)
	}
	var printed struct{ Problems engine.InputError }
	if must(t, json.Unmarshal([]byte(o.stdout), &printed)); printed.Problems[0].Line != 3 {
		t.Errorf("got %s", o.stdout)
	}
}

func TestALongLineIsCutAroundTheFault(t *testing.T) {
	p := engine.Problem{Source: strings.Repeat("a", 500) + "BAD" + strings.Repeat("z", 500)}
	p.Column, p.From, p.To = 501, 500, 503
	source, marks := underline(p)
	if before, _, _ := strings.Cut(source, "BAD"); width(source) > 130 || marks != strings.Repeat(" ", width(before))+"^^^" {
		t.Errorf("got\n%s\n%s", source, marks)
	}
}

func TestTextFromALinkCannotDriveTheTerminal(t *testing.T) {
	o := ergolab(t, 0, "run #model=lorenz&steps=100&run1.label=a%1B[2Jb%07")
	if wantText(t, o.stdout, "[2Jb"); strings.ContainsAny(o.stdout+o.stderr, "\x1b\x07") {
		t.Errorf("%q", o.stdout)
	}
}

func TestEstimatesShowTheDigitsThatMatter(t *testing.T) {
	for want, o := range map[string]engine.Observable{
		"776.77":    {Mean: 776.7712, Low: 776.5, High: 777.0},
		"4.142e-12": {Mean: 4.14194e-12, Low: 4.12e-12, High: 4.16e-12},
		"0.0003":    {Mean: 0.00031, Low: -0.004, High: 0.004},
		"1.50000":   {Mean: 1.5, Low: 1.5, High: 1.5},
		"0":         {},
	} {
		if got := precisionOf(o).format(o.Mean); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
