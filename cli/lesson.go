package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"ergolab/cli/internal/lesson"
	"ergolab/internal/link"
)

var lessonCommand = &command{
	name: "lesson", operands: "FILE", summary: "turn Markdown into a lesson with live labs and questions",
	about: "Turns Markdown into a page. LaTeX is typeset, each block marked sde becomes a live lab, and each block marked " +
		"question can check a number. The page holds the whole lab and needs no network, unless --base says where to load it from. " +
		"A file with a numbered list of links to other lessons is a course, and they are all written.",
	flags: []flag{
		{"out", "PATH", "where to write: a file, or - for standard output (default: NAME.html); for a course, a folder; also -o"},
		{"base", "URL", "where the lab is hosted, for a small page that loads it from there"},
	},
	examples: []string{
		"ergolab lesson notes.md",
		"ergolab lesson notes.md --base https://example.org/lab/",
		"ergolab lesson course/index.md --out site",
	},
	run: writeLesson,
}

func writeLesson(ctx context.Context, c *call) error {
	if err := c.expect(1, 1); err != nil {
		return err
	}
	host, err := c.lessonHost(ctx)
	if err != nil {
		return err
	}
	file := c.operands[0]
	data, err := interruptible(ctx, func() ([]byte, error) {
		if file == "-" {
			return io.ReadAll(c.Stdin)
		}
		return os.ReadFile(file)
	})
	if err != nil {
		return cmp.Or(ctx.Err(), unreadable(file, err))
	}
	if file == "-" {
		file = "stdin"
	}
	pages, err := lesson.Build(file, data, host)
	var faults lesson.Faults
	if errors.As(err, &faults) {
		for _, fault := range faults {
			c.source = fault.File
			c.printProblem(c.log, fault.Problem)
			c.log.line("")
		}
		return badInput("Nothing was written.", "")
	}
	if err != nil {
		return err
	}
	return c.writePages(file, pages)
}

func (c *call) lessonHost(ctx context.Context) (host lesson.Host, err error) {
	host = lesson.Host{ReadFile: os.ReadFile, Site: c.Site, Open: func(doc link.Document) error { return opens(ctx, doc) }}
	host.Panels, err = c.panels()
	if !c.has("base") {
		return host, err
	}
	// A page that loads the lab needs no build. Without one, the lab itself reports an unknown panel.
	base, err := url.Parse(strings.TrimSuffix(c.text("base"), "/") + "/")
	if err != nil || c.text("base") == "" || strings.ContainsAny(c.text("base"), "?#; ") ||
		(base.Scheme != "" || base.Host != "") && (base.Host == "" || base.Scheme != "http" && base.Scheme != "https") {
		return host, badFlag("base", fmt.Sprintf("%q is not the address of the lab's folder.", c.text("base")),
			"Write it like https://example.org/lab/, or as a path from the page, like ../lab/.")
	}
	host.Base = base
	return host, nil
}

func (c *call) writePages(source string, pages []lesson.Page) error {
	out, course := c.text("out"), len(pages) > 1
	switch {
	case out == "-" && course:
		return badFlag("out", "A course is several files.", "Name a folder for them.")
	case out == "-":
		c.out.write(pages[0].HTML)
		return nil
	case course && out != "":
		if err := os.MkdirAll(out, 0o777); err != nil {
			return fmt.Errorf("cannot make the folder %s: %w", out, cause(err))
		}
	}
	for _, page := range pages {
		name := cmp.Or(out, page.Name)
		if info, err := os.Stat(out); err == nil && info.IsDir() {
			name = filepath.Join(out, page.Name)
		}
		if isSameFile(name, source) {
			return badFlag("out", "The page would replace its own source, "+source+".", "Give the page another name with --out.")
		}
		if err := writeBytes(name, page.HTML); err != nil {
			return err
		}
		c.log.line("Wrote %s (%d kB).", name, (len(page.HTML)+999)/1000)
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, noFirst := os.Stat(a)
	second, noSecond := os.Stat(b)
	return noFirst == nil && noSecond == nil && os.SameFile(first, second)
}
