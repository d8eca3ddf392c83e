// Package lesson turns a lecturer's Markdown into pages with live labs and questions.
// docs/lessons.md gives the format.
//
// goldmark reads the Markdown. Formulae are only found and checked here: the page typesets them.
// Every lab is opened before anything is written, so that the author sees a fault, and not the class.
package lesson

import (
	"bytes"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/textfile"
)

// Host is what a lesson needs of the world.
type Host struct {
	// ReadFile reads a lesson or a picture.
	ReadFile func(name string) ([]byte, error)
	// Open tries a lab's experiment, and reports its faults as an engine.InputError.
	Open func(link.Document) error
	// Panels lists what a lab can show. If it is nil, any name passes.
	Panels []string
	// Site holds the built page, for files that carry the lab inside them.
	Site fs.FS
	// Base, if it is not nil, is where the lab is hosted. The pages then load it from there.
	Base *url.URL
}

// Page is a finished HTML file.
type Page struct {
	Name string
	HTML []byte
}

// Fault is a problem at a line of a file.
type Fault struct {
	File string
	engine.Problem
}

// Faults is the error for bad input.
type Faults []Fault

func (faults Faults) Error() string {
	lines := make([]string, len(faults))
	for i, f := range faults {
		lines[i] = fmt.Sprintf("%s:%d: %s %s", f.File, f.Line, f.Message, f.Remedy)
	}
	return strings.Join(lines, "\n")
}

// Build returns the page of a Markdown file, followed by those of the lessons that it lists.
func Build(file string, data []byte, host Host) ([]Page, error) {
	b := &builder{Host: host}
	first := b.read(file, data)
	if first == nil {
		return nil, b.faults
	}
	b.documents = []*document{first}
	b.readCourse(first)
	for _, d := range b.documents {
		d.body = d.render()
	}
	switch {
	case b.failure != nil:
		return nil, b.failure
	case b.faults != nil:
		return nil, b.faults
	}
	return b.pages()
}

// builder is the state of one Build.
type builder struct {
	Host
	documents []*document // a course's own page comes first
	faults    Faults
	failure   error // one that is not the author's
}

// document is one Markdown file.
type document struct {
	*passage
	file        string
	title, lead ast.Node // lead may be nil
	listed      map[ast.Node]*document
	body        template.HTML
	hasPictures bool
}

// read parses a file, and returns nil if it is no lesson.
func (b *builder) read(file string, data []byte) *document {
	text, err := textfile.Decode(data)
	d := &document{file: file, listed: map[ast.Node]*document{}}
	d.passage = parse(b, d, text, 1)
	if err != nil {
		d.fault(1, fmt.Sprintf("This cannot be read: %v.", err), "A lesson is Markdown.")
		return nil
	}
	d.title = d.pastComments(d.root.FirstChild())
	if heading, ok := d.title.(*ast.Heading); !ok || heading.Level != 1 || !heading.HasChildren() {
		d.fault(1, "A lesson starts with its title.", "Make the first line a heading, as in: # Escape over a barrier")
		return nil
	}
	if next := d.pastComments(d.title.NextSibling()); ast.IsParagraph(next) {
		d.lead = next
		next.SetAttributeString("class", "lead")
	}
	return d
}

// readCourse reads the lessons of each numbered list that holds only links to Markdown files.
func (b *builder) readCourse(course *document) {
	for list := course.root.FirstChild(); list != nil; list = list.NextSibling() {
		links := lessonLinks(list)
		if links != nil {
			list.SetAttributeString("class", "lessons")
		}
		for _, to := range links {
			file, line := course.beside(string(to.Destination)), course.lineOf(to)
			data, err := b.ReadFile(file)
			if err != nil {
				course.unreadable(line, file, err)
			} else if slices.ContainsFunc(b.documents, func(d *document) bool { return strings.EqualFold(d.name(), pageName(file)) }) {
				course.fault(line, "Two pages would be called "+pageName(file)+".", "List each lesson once, and give each file a name of its own.")
			} else if d := b.read(file, data); d != nil {
				b.documents, course.listed[to] = append(b.documents, d), d
			}
		}
	}
}

func lessonLinks(node ast.Node) (links []*ast.Link) {
	if list, ok := node.(*ast.List); !ok || !list.IsOrdered() {
		return nil
	}
	for item := node.FirstChild(); item != nil; item = item.NextSibling() {
		if item.ChildCount() != 1 || item.FirstChild().ChildCount() != 1 {
			return nil
		}
		to, ok := item.FirstChild().FirstChild().(*ast.Link)
		if !ok || !isLocal(string(to.Destination)) || !bytes.HasSuffix(to.Destination, []byte(".md")) {
			return nil
		}
		links = append(links, to)
	}
	return links
}

// isLocal reports whether an address is a path from the lesson's own folder.
func isLocal(address string) bool {
	return !strings.Contains(address, ":") && !strings.HasPrefix(address, "/")
}

// beside returns the file that a local address names.
func (d *document) beside(address string) string {
	if plain, err := url.PathUnescape(address); err == nil {
		address = plain
	}
	return filepath.Join(filepath.Dir(d.file), filepath.FromSlash(address))
}

func (d *document) name() string { return pageName(d.file) }

func (d *document) address() string { return "./" + url.PathEscape(d.name()) }

func pageName(file string) string {
	return strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + ".html"
}

func (p *passage) fault(line int, message, remedy string) {
	problem := engine.Problem{Code: "lesson", Message: message, Remedy: remedy}
	problem.Line = line
	p.faults = append(p.faults, Fault{p.document.file, problem})
}

func (p *passage) unreadable(line int, file string, err error) {
	var failed *fs.PathError
	if errors.As(err, &failed) {
		err = failed.Err
	}
	p.fault(line, fmt.Sprintf("Cannot read %s: %v.", file, err), "Give its path from the folder that this file is in.")
}
