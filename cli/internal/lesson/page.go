package lesson

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io/fs"
	"strings"
)

//go:embed page.tmpl
var templateText string

var templates = template.Must(template.New("").Parse(templateText))

func fill(name string, parts map[string]any) template.HTML {
	var out strings.Builder
	if err := templates.ExecuteTemplate(&out, name, parts); err != nil {
		panic(err) // the templates are our own
	}
	return template.HTML(out.String())
}

// neighbour is a link to another page of the course.
type neighbour struct {
	Address string
	Title   template.HTML
}

func (b *builder) pages() ([]Page, error) {
	var carried carried
	if b.Base == nil {
		if err := carried.read(b.Site); err != nil {
			return nil, err
		}
	}
	linkTo := func(i int) *neighbour {
		return &neighbour{b.documents[i].address(), b.documents[i].words(b.documents[i].title, true)}
	}
	pages, lessons := make([]Page, len(b.documents)), len(b.documents)-1
	for i, d := range b.documents {
		parts := map[string]any{
			"Title": d.words(d.title, false), "Description": d.words(d.lead, false), "Body": d.body,
			"Policy": template.HTMLAttr(`content="` + strings.ReplaceAll(string(escape(b.policy(d, carried))), "&#39;", "'") + `"`),
			"Base":   b.Base, "Carried": carried,
		}
		if i > 0 {
			parts["Course"], parts["Place"] = linkTo(0), fmt.Sprintf("Lesson %d of %d", i, lessons)
		}
		if i > 1 {
			parts["Previous"] = linkTo(i - 1)
		}
		if i > 0 && i < lessons {
			parts["Next"] = linkTo(i + 1)
		}
		pages[i] = Page{d.name(), []byte(fill("page", parts))}
	}
	return pages, nil
}

// carried is what a page holds inside itself when it has no site to load the lab from.
type carried struct {
	Style      template.CSS
	Theme, Lab template.JS
}

func (c *carried) read(site fs.FS) error {
	style, noStyle := fs.ReadFile(site, "build/lesson.css")
	theme, noTheme := fs.ReadFile(site, "build/lesson-theme.js")
	lab, noLab := fs.ReadFile(site, "build/standalone.js")
	c.Style, c.Theme, c.Lab = template.CSS(style), template.JS(theme), template.JS(lab)
	return cmp.Or(noStyle, noTheme, noLab)
}

// policy lets a page run the lab's own scripts and no others, whatever got into its text.
func (b *builder) policy(d *document, c carried) string {
	if b.Base == nil {
		return fmt.Sprintf("default-src 'none'; script-src %s %s 'wasm-unsafe-eval'; worker-src blob:; style-src %s; img-src data:; base-uri 'none'",
			hash(string(c.Theme)), hash(string(c.Lab)), hash(string(c.Style)))
	}
	site := "'self'"
	if b.Base.Host != "" {
		site += " " + b.Base.Scheme + "://" + b.Base.Host
	}
	policy := fmt.Sprintf("default-src %s; script-src %[1]s 'wasm-unsafe-eval'; worker-src %[1]s blob:; object-src 'none'; base-uri 'none'", site)
	if d.hasPictures {
		policy += "; img-src " + site + " data:"
	}
	return policy
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
