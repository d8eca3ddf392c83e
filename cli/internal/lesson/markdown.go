package lesson

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// passage is a parsed stretch of Markdown: a whole file, or a part of a question.
type passage struct {
	*builder
	document  *document
	source    []byte
	firstLine int
	markdown  goldmark.Markdown
	root      ast.Node
}

// first is a priority above those of goldmark's own parsers and renderers.
const first = 1

func parse(b *builder, d *document, source string, firstLine int) *passage {
	p := &passage{builder: b, document: d, source: []byte(source), firstLine: firstLine}
	p.markdown = goldmark.New(
		// The page's policy forbids style attributes.
		goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute)),
			extension.Strikethrough, extension.Footnote, extension.Typographer),
		goldmark.WithParserOptions(parser.WithAutoHeadingID(),
			parser.WithBlockParsers(util.Prioritized(displayParser{}, first)),
			parser.WithInlineParsers(util.Prioritized(formulaParser{}, first))),
		goldmark.WithRendererOptions(renderer.WithNodeRenderers(util.Prioritized(p, first))),
	)
	p.root = p.markdown.Parser().Parse(text.NewReader(p.source))
	return p
}

func (p *passage) render() template.HTML {
	_ = ast.Walk(p.root, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if entering {
			p.redirect(node)
		}
		return ast.WalkContinue, nil
	})
	return p.html(p.root)
}

func (p *passage) html(node ast.Node) template.HTML {
	var out strings.Builder
	_ = p.markdown.Renderer().Render(&out, p.source, node) // writing to memory cannot fail
	return template.HTML(out.String())
}

// RegisterFuncs gives goldmark the nodes that a lesson writes in its own way.
func (p *passage) RegisterFuncs(to renderer.NodeRendererFuncRegisterer) {
	for kind, write := range map[ast.NodeKind]func(ast.Node) template.HTML{
		ast.KindFencedCodeBlock: p.fence,
		ast.KindHTMLBlock:       p.markup,
		ast.KindRawHTML:         p.markup,
		kindFormula:             p.formula,
		kindDisplay:             func(node ast.Node) template.HTML { return "<p>" + p.children(node) + "</p>\n" },
	} {
		to.Register(kind, func(w util.BufWriter, _ []byte, node ast.Node, entering bool) (_ ast.WalkStatus, err error) {
			if entering {
				_, err = w.WriteString(string(write(node)))
			}
			return ast.WalkSkipChildren, err
		})
	}
}

func (p *passage) children(node ast.Node) (all template.HTML) {
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		all += p.html(child)
	}
	return all
}

func (p *passage) lineOf(node ast.Node) int {
	for node.Pos() < 0 && node.Parent() != nil {
		node = node.Parent()
	}
	return p.firstLine + bytes.Count(p.source[:max(node.Pos(), 0)], []byte("\n"))
}

var comments = regexp.MustCompile(`(?s)<!--.*?(-->|$)`)

// tags returns what goldmark took for HTML, less its comments, which are the author's own notes.
func (p *passage) tags(node ast.Node) string {
	var raw []byte
	switch node := node.(type) {
	case *ast.RawHTML:
		raw = node.Segments.Value(p.source)
	case *ast.HTMLBlock:
		if raw = node.Lines().Value(p.source); node.HasClosure() {
			raw = append(raw, node.ClosureLine.Value(p.source)...)
		}
	}
	return strings.TrimSpace(comments.ReplaceAllString(string(raw), ""))
}

// markup shows HTML as the text that it is.
func (p *passage) markup(node ast.Node) template.HTML {
	shown := escape(p.tags(node))
	if shown != "" && node.Type() == ast.TypeBlock {
		return "<p>" + shown + "</p>\n"
	}
	return shown
}

func (p *passage) pastComments(node ast.Node) ast.Node {
	for node != nil && node.Kind() == ast.KindHTMLBlock && p.tags(node) == "" {
		node = node.NextSibling()
	}
	return node
}

func escape(s string) template.HTML { return template.HTML(template.HTMLEscapeString(s)) }

// words returns a node's text with no emphasis or links, fit for a page's title or the inside of a link.
func (p *passage) words(node ast.Node, typeset bool) template.HTML {
	if node == nil {
		return ""
	}
	var out strings.Builder
	w := bufio.NewWriter(&out)
	_ = ast.Walk(node, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Text:
			if html.DefaultWriter.Write(w, node.Value(p.source)); node.SoftLineBreak() {
				_ = w.WriteByte(' ')
			}
		case *ast.String:
			html.DefaultWriter.Write(w, node.Value)
		case *ast.RawHTML:
			_, _ = w.WriteString(string(p.markup(node)))
		case *formula:
			if typeset {
				_, _ = w.WriteString(string(node.html()))
			} else {
				_, _ = w.WriteString(string(escape(node.latex)))
			}
		}
		return ast.WalkContinue, nil
	})
	_ = w.Flush()
	return template.HTML(out.String())
}

// redirect puts a picture into the page, and points a link to another lesson at that lesson's page.
func (p *passage) redirect(node ast.Node) {
	switch node := node.(type) {
	case *ast.Image:
		p.include(node)
	case *ast.Link:
		address, anchor, anchored := strings.Cut(string(node.Destination), "#")
		for _, d := range p.documents {
			if address != "" && isLocal(address) && p.document.beside(address) == filepath.Clean(d.file) {
				if node.Destination = []byte(d.address()); anchored {
					node.Destination = append(node.Destination, "#"+anchor...)
				}
			}
		}
		if d := p.document.listed[node]; d != nil {
			card := ast.NewString(fmt.Appendf(nil, "<strong>%s</strong> <span>%s</span>", p.words(node, true), d.words(d.lead, true)))
			card.SetCode(true) // already escaped
			node.RemoveChildren(node)
			node.AppendChild(node, card)
		}
	}
}

// pictureTypes are those that goldmark lets into an address. An SVG can hold a script, so is not among them.
var pictureTypes = map[string]string{".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp"}

func (p *passage) include(picture *ast.Image) {
	address, line := string(picture.Destination), p.lineOf(picture)
	kind := pictureTypes[strings.ToLower(filepath.Ext(address))]
	switch {
	case !isLocal(address):
		p.fault(line, fmt.Sprintf("The picture %q is not beside the lesson, and a lesson asks nothing of other sites.", address),
			"Save it in the lesson's folder, and give its name.")
	case kind == "":
		p.fault(line, fmt.Sprintf("%q is not a kind of picture that a lesson can hold.", address), "Save it as PNG, JPEG, GIF or WebP.")
	default:
		data, err := p.ReadFile(p.document.beside(address))
		if err != nil {
			p.unreadable(line, p.document.beside(address), err)
		}
		picture.Destination = base64.StdEncoding.AppendEncode([]byte("data:image/"+kind+";base64,"), data)
		p.document.hasPictures = true
	}
}
