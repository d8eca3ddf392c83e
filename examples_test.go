//go:build unix

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"ergolab/engine"
)

// TestExamples runs the fenced blocks of the README and the docs, each page in an empty
// directory of its own. The words after a block's language say what to expect:
//
//	sde                  a model, which must load and take some steps
//	sde refused[=CODE]   which must be refused
//	sde fails            which must load, and may then diverge or fail
//	sh [exit=N]          commands, for bash -e, with ergolab on PATH
//	sh slow              run only by ./build.sh test --long; otherwise only its flags are checked
//	sh repo              run in the checkout
//	sh manual            never run, though its flags are checked
//	text output          lines that the commands before must print; "…" stands for anything
//	go                   a program, built and run in another module
//	go excerpt           code that must stand in the repository
//	json                 which must parse
//	… file=NAME          saved for the commands after it
//
// The browser tests run the JavaScript and the HTML.
func TestExamples(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob("docs/*.md")
	must(t, err)
	for _, name := range append(pages, "README.md") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := page{dir: t.TempDir()}
			for _, b := range blocksOf(t, name) {
				t.Run(fmt.Sprintf("line %d", b.line), func(t *testing.T) { p.try(t, b) })
			}
		})
	}
}

type block struct {
	line     int
	language string
	options  map[string]string
	text     string
}

func (b block) is(option string) bool {
	_, ok := b.options[option]
	return ok
}

func blocksOf(t *testing.T, name string) []block {
	t.Helper()
	data, err := os.ReadFile(name)
	must(t, err)
	var blocks []block
	var fence, indent string
	for i, line := range strings.Split(string(data), "\n") {
		trimmed := strings.TrimSpace(line)
		switch {
		case fence != "" && trimmed == fence:
			fence = ""
		case fence != "":
			blocks[len(blocks)-1].text += strings.TrimPrefix(line, indent) + "\n"
		case strings.HasPrefix(trimmed, "```"):
			info := strings.TrimLeft(trimmed, "`")
			fence = strings.TrimSuffix(trimmed, info)
			indent, _, _ = strings.Cut(line, "`")
			language, rest, _ := strings.Cut(info, " ")
			b := block{line: i + 1, language: language, options: map[string]string{}}
			for _, option := range strings.Fields(rest) {
				key, value, _ := strings.Cut(option, "=")
				b.options[key] = value
			}
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// page is the state that one page's examples share.
type page struct {
	dir    string
	output *string // of the last commands, or nil if they were not run
}

func (p *page) try(t *testing.T, b block) {
	if b.is("file") {
		must(t, os.WriteFile(filepath.Join(p.dir, b.options["file"]), []byte(b.text), 0o666))
	}
	switch b.language {
	case "", "bash", "shell", "console":
		t.Errorf("the language %q is not one that is tested: write sh, sde or text", b.language)
	case "sde":
		tryModel(t, b)
	case "sh":
		p.tryCommands(t, b)
	case "go":
		p.tryGo(t, b)
	case "json":
		if !json.Valid([]byte(b.text)) {
			t.Error("this is not JSON")
		}
	case "text":
		if b.is("output") && p.output != nil {
			checkOutput(t, b.text, *p.output)
		}
	}
}

func tryModel(t *testing.T, b block) {
	lab, err := engine.Open(t.Context(), engine.Experiment{Model: b.text, Workers: 1})
	if b.is("refused") {
		var problems engine.InputError
		hasCode := func(p engine.Problem) bool { return p.Code == cmp.Or(b.options["refused"], p.Code) }
		if !errors.As(err, &problems) || !slices.ContainsFunc(problems, hasCode) {
			t.Errorf("want it refused (%s), got %#v", b.options["refused"], err)
		}
		return
	}
	must(t, err)
	defer lab.Close()
	s, err := lab.Step(t.Context(), 200)
	must(t, err)
	if (s.Status == engine.Diverged || s.Status == engine.Failed) && !b.is("fails") {
		t.Errorf("the run %s: %v", s.Status, s.Warnings)
	}
}

func (p *page) tryCommands(t *testing.T, b block) {
	p.output = nil
	if b.is("manual") || b.is("slow") && os.Getenv("ERGOLAB_LONG") == "" {
		checkFlags(t, b.text)
		return
	}
	if strings.Contains(b.text, "ergolab export") {
		skipWithoutPage(t)
	}
	dir := p.dir
	if b.is("repo") {
		dir = "."
	}
	status, output := shell(t, dir, b.text)
	if p.output = &output; strconv.Itoa(status) != cmp.Or(b.options["exit"], "0") {
		t.Errorf("exit status %d from\n%s\n%s", status, b.text, output)
	}
}

var (
	commandPattern = regexp.MustCompile(`(?m)(?:^|[ /])ergolab ([a-z]+)\b([^|#;\n]*)`)
	flagPattern    = regexp.MustCompile(` --[a-z0-9-]+`)
)

func checkFlags(t *testing.T, script string) {
	for _, match := range commandPattern.FindAllStringSubmatch(strings.ReplaceAll(script, "\\\n", " "), -1) {
		status, help := shell(t, ".", "ergolab "+match[1]+" --help")
		if status != 0 {
			t.Error(help)
		}
		for _, flag := range flagPattern.FindAllString(match[2], -1) {
			if !strings.Contains(help, flag+" ") {
				t.Errorf("ergolab %s has no flag%s", match[1], flag)
			}
		}
	}
}

func squeeze(text string) string { return strings.Join(strings.Fields(text), " ") }

func checkOutput(t *testing.T, want, got string) {
	for line := range strings.Lines(want) {
		pattern := strings.ReplaceAll(regexp.QuoteMeta(squeeze(line)), "…", ".*")
		if !regexp.MustCompile(pattern).MatchString(squeeze(got)) {
			t.Fatalf("the line\n%sis not in the output:\n%s", line, got)
		}
	}
}

var goSources = sync.OnceValue(func() string {
	var all strings.Builder
	_ = filepath.WalkDir(".", func(path string, entry fs.DirEntry, _ error) error {
		if entry.IsDir() && (entry.Name() == "node_modules" || entry.Name() == ".git") {
			return fs.SkipDir
		}
		if filepath.Ext(path) == ".go" {
			data, _ := os.ReadFile(path) // a file that is missed fails the test that needs it
			all.Write(data)
		}
		return nil
	})
	return squeeze(all.String())
})

func (p *page) tryGo(t *testing.T, b block) {
	if b.is("excerpt") {
		if !strings.Contains(goSources(), squeeze(b.text)) {
			t.Errorf("this is no longer in the code:\n%s", b.text)
		}
		return
	}
	root, err := os.Getwd()
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(b.text), 0o666))
	status, output := shell(t, dir, fmt.Sprintf(`go mod init example 2>/dev/null
		go mod edit -require ergolab@v0.0.0 -replace ergolab=%q
		cp %[1]q/go.sum .
		go run -mod=mod .`, root))
	if p.output = &output; status != 0 {
		t.Errorf("exit status %d:\n%s", status, output)
	}
}
