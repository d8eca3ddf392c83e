package lesson

import (
	"errors"
	"html"
	"io/fs"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"ergolab/engine"
	"ergolab/internal/link"
)

var files = fstest.MapFS{
	"a.md":                  {Data: []byte("# First $x$\n\nIts *lead*, with [a link](b%20c.md#end).\n")},
	"b c.md":                {Data: []byte("# Second\n")},
	"more/a.md":             {Data: []byte("# A namesake\n")},
	"faulty.md":             {Data: []byte("# Faulty\n\n$$x\n")},
	"dot.png":               {Data: []byte("dot")},
	"build/lesson.css":      {Data: []byte("p>a{}")},
	"build/lesson-theme.js": {Data: []byte("theme()")},
	"build/standalone.js":   {Data: []byte("if(a<b)lab()")},
}

// build reads ~~~ as a fence, as Markdown does, since a raw string can hold no backtick.
func build(source, base string) ([]Page, error) {
	host := Host{
		ReadFile: func(name string) ([]byte, error) { return fs.ReadFile(files, filepath.ToSlash(name)) },
		Open: func(doc link.Document) error {
			_, err := engine.Describe(doc.Runs()[0].Experiment)
			return err
		},
		Panels: []string{"trajectory", "measure"}, Site: files,
	}
	if base != "" {
		host.Base, _ = url.Parse(base)
	}
	return Build("notes.md", []byte(source), host)
}

func page(t *testing.T, source, base string) string {
	t.Helper()
	pages, err := build(source, base)
	if err != nil {
		t.Fatalf("%q: %v", source, err)
	}
	return string(pages[0].HTML)
}

func want(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %s in\n%s", part, got)
		}
	}
}

func TestMarkdownLeavesFormulaeAlone(t *testing.T) {
	for source, expected := range map[string]string{
		`$a_1 * b_2 * c$`:                           `<span class="formula">a_1 * b_2 * c</span>`,
		`\(x < \{y\}\) and \[z\]`:                   `<span class="formula">x &lt; \{y\}</span> and <span class="displayed">z</span>`,
		"so $a +\nb$ holds":                         "so <span class=\"formula\">a +\nb</span> holds",
		"Then\n$$\na\n- b\n=\nc\n$$\nfollows":       "<span class=\"displayed\">a\n- b\n=\nc</span>\n</p>\n<p>follows",
		"Then $$\na\n$$\nfollows":                   "<span class=\"displayed\">a</span>\nfollows",
		"\\begin{align}\na \\\\\n+ b\n\\end{align}": "<span class=\"displayed\">\\begin{align}\na \\\\\n+ b\n\\end{align}</span>",
		"> $$\n> a\n> $$":                           `<span class="displayed">a</span>`,
		"\\newcommand{\\E}{e}\n\\def\\F{f}":         `<span class="definitions">\def\F{f}</span>`,
		`It costs $5 or $10, \$x\$.`:                `It costs $5 or $10, $x$.`,
		`From $5 to 6$7`:                            `From $5 to 6$7`,
		"`$x$`":                                     `<code>$x$</code>`,
		"~~~python\nprint('$x$')\n~~~":              `<code>print(&#39;$x$&#39;)`,
	} {
		want(t, page(t, "# T\n\nLead.\n\n"+source, "../"), expected)
	}
}

func TestALecturersTextStaysText(t *testing.T) {
	const tag = `<script>"x"</script>`
	got := page(t, strings.ReplaceAll(`<!-- secret -->
# TAG {{.Base}}

TAG

Lead TAG <!-- secret --> $TAG$ [link](javascript:x) ![TAG](dot.png)

~~~sde
#| run1.label: TAG
title TAG
dx = -x dt + dW
~~~

Figure: TAG

~~~question
Is it TAG?
---
TAG
~~~
`, "TAG", tag), "../")
	if strings.Contains(got, "<script>") || strings.Contains(got, "secret") || strings.Contains(got, "javascript:") {
		t.Error(got)
	}
	want(t, got, "<title>&lt;script&gt;", "{{.Base}}</title>", "<figcaption>&lt;script&gt;", "data:image/png;base64,ZG90", "img-src 'self' data:")
}

func TestALabMeansWhatItMeansToday(t *testing.T) {
	for options, scheme := range map[string]string{
		"dx = -x dt + dW":                            "",
		"#| model: double-well\n#| scheme: auto":     "auto",
		"#| scheme: auto-1\ndx = -x dt + dW":         "auto-1",
		"#| link: #v=1&model=double-well&seed=2&end": "auto-1",
	} {
		got := page(t, "# T\n~~~sde\n#| seed: 7\n#| view.speed: max\n#| panels: measure\n"+options+"\n~~~\nFigure: *So*.\n\nNext.", "../")
		doc, err := link.Decode(html.UnescapeString(regexp.MustCompile(`link="(.*?)"`).FindStringSubmatch(got)[1]))
		if err != nil || doc.Experiment.Scheme != scheme || doc.View["speed"] != "max" {
			t.Errorf("%q gave %+v, %v", options, doc, err)
		}
		want(t, got, "seed=7", `panels="measure"`, "<figcaption><em>So</em>.</figcaption>\n</figure>\n<p>Next.</p>")
	}
}

func TestAQuestionCarriesItsAnswerAndItsMargin(t *testing.T) {
	for options, expected := range map[string]string{
		"#| answer: -1/4":                   `data-answer="-0.25" data-within="0.005"`,
		"#| answer: 200\n#| tolerance: 10%": `data-answer="200" data-within="20"`,
		"#| answer: 0\n#| tolerance: 0.1":   `data-answer="0" data-within="0.1"`,
		"":                                  `<div class="question">`,
	} {
		want(t, page(t, "# T\n~~~question\n"+options+"\nWhat is $x$?\n---\nIt is *so*.\n~~~", "../"), expected, `class="formula"`, "<em>so</em>")
	}
}

func TestFaultsNameTheLineTheCauseAndTheRemedy(t *testing.T) {
	const spring = "dx = -x dt + dW\n~~~"
	for source, expected := range map[string]string{
		"~~~sde\n#| seed: 1\n\na = 1\ndx = -b*x dt + dW\n~~~": "notes.md:7: ",
		"~~~sde\n#| seed: 1\n#| sheme: euler\n" + spring:      "notes.md:5: ",
		"~~~sde\n#| seed: 1\n#| steps: many\n" + spring:       "notes.md:5: ",
		"~~~sde\n#| seed: 1\n#| set.b: 2\n" + spring:          "notes.md:5: ",
		"~~~sde\n#| seed: 1\n#| model: lorentz\n~~~":          "notes.md:5: ",
		"~~~sde\n#| seed: 1\n#| seed: 2\n" + spring:           `notes.md:5: The option "seed" is given twice`,
		"~~~sde\n#| seed=1\n" + spring:                        "notes.md:4: This option is not a key and a value",
		"~~~sde\n#| v: 1\n" + spring:                          "notes.md:4: A version belongs",
		"~~~sde\na = 1\n#| seed: 1\n" + spring:                "notes.md:5: This option comes after",
		"~~~sde seed=1\n" + spring:                            "notes.md:3: Nothing may follow sde",
		"~~~{sde}\n#| seed: 1\n" + spring:                     "notes.md:3: A block of",
		"~~~sde\n#| panels: mesure\n" + spring:                `notes.md:4: There is no panel "mesure". Did you mean measure?`,
		"~~~sde\n#| sliders: k\n" + spring:                    `notes.md:4: There is no parameter "k"`,
		"~~~sde\n#| model: lorenz\n" + spring:                 "notes.md:3: This lab has more than one model",
		"~~~sde\n~~~":                                         "notes.md:3: This lab has no model",
		"~~~question\n#| anser: 1\nWhy?\n~~~":                 "notes.md:4: There is no option \"anser\". Did you mean answer?",
		"~~~question\n#| answer: one\nWhy?\n~~~":              "notes.md:4: ",
		"~~~question\n#| answer: 0\nWhy?\n~~~":                "notes.md:4: No share of an answer of 0",
		"~~~question\n#| tolerance: 1\nWhy?\n~~~":             "notes.md:4: This question has a tolerance but no answer",
		"~~~question\n#| answer: 1\n~~~":                      "notes.md:3: This question asks nothing",
		"~~~question\n#| answer: 1\nWhy?\n---\n\n$x^{2$\n~~~": "notes.md:8: The braces",
		"One,\nand \\(two.\n\nThree\\).":                      `notes.md:4: The formula that starts with \( does not end`,
		"One,\n![two](absent.png)":                            "notes.md:4: Cannot read absent.png",
		"![two](https://example.org/a.png)":                   "notes.md:3: The picture",
		"1. [A](a.md)\n2. [B](absent.md)":                     "notes.md:4: Cannot read absent.md",
		"1. [A](a.md)\n2. [B](more/a.md)":                     "notes.md:4: Two pages would be called a.html",
		"1. [A](faulty.md)":                                   "faulty.md:3: The formula",
	} {
		_, err := build("# T\n\n"+source, "../")
		var faults Faults
		if !errors.As(err, &faults) || len(faults) != 1 || !strings.HasPrefix(err.Error(), expected) || faults[0].Remedy == "" {
			t.Errorf("%q: got %v, want %s", source, err, expected)
		}
	}
	for _, source := range []string{"", "Prose.", "## Part", "#"} {
		if _, err := build(source, ""); err == nil || !strings.Contains(err.Error(), "starts with its title") {
			t.Errorf("%q: got %v", source, err)
		}
	}
}

func TestACourseLinksItsLessons(t *testing.T) {
	pages, err := build("# Course\n\n1. [One](a.md)\n2. [Two](b%20c.md)\n", "https://example.org/lab/")
	if err != nil || len(pages) != 3 || pages[2].Name != "b c.html" {
		t.Fatal(pages, err)
	}
	want(t, string(pages[0].HTML), `<a href="./a.html"><strong>One</strong> <span>Its lead, with a link.</span></a>`)
	want(t, string(pages[1].HTML), "<title>First x</title>", "Lesson 1 of 2", `href="./b%20c.html#end"`, `rel="next" href="./b%20c.html"`,
		`src="https://example.org/lab/build/lesson.js"`, "script-src 'self' https://example.org 'wasm")
	want(t, string(pages[2].HTML), `rel="prev" href="./a.html"`, `href="./notes.html"`)
}

func TestASingleFileAdmitsOnlyWhatItCarries(t *testing.T) {
	got := page(t, "# T", "")
	want(t, got, "<style>p>a{}</style>", "<script>if(a<b)lab()</script>", "default-src 'none'", hash("if(a<b)lab()"), hash("p>a{}"))
	if strings.Contains(got, "src=") {
		t.Error(got)
	}
}

func FuzzBuild(f *testing.F) {
	for _, seed := range []string{"$a$ $$\nb\n$$", "> - \\[\n\tx\\]", "\\def\\a", "~~~question\n#| answer: 1\nq\n---\n~~~", "| $a$ |\n|-|\n|\\(|"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		pages, err := build("# T\n"+source, "../")
		if err == nil && strings.Count(string(pages[0].HTML), "<script") != 2 {
			t.Errorf("a script got in:\n%s", pages[0].HTML)
		}
	})
}
