package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/link"
)

var linkCommand = &command{
	name: "link", operands: "MODEL", summary: "print a link that opens the experiment in the lab",
	about:      "Prints a link that holds the whole experiment. The page and ergolab run give the same numbers from it.",
	experiment: true,
	flags: []flag{
		{"base", "URL", "where the lab is hosted (default http://" + defaultAddress + "/)"},
		viewFlag,
		{"json", "", "print an experiment file instead"},
	},
	examples: []string{
		"ergolab link lorenz --set rho=24 --seed 7",
		"ergolab link well.sde --base https://example.org/lab/",
		"ergolab link lorenz --compare gamma0=2^-1 --compare gamma0=2^-4 --json > steps.ergolab.json",
	},
	run: printLink,
}

var exportCommand = &command{
	name: "export", operands: "MODEL", summary: "write the experiment as one HTML file that needs no network",
	about:      "Writes the lab and the experiment into one HTML file, which runs from a disk or a course platform.",
	experiment: true,
	flags: []flag{
		{"out", "FILE", "where to write, or - for standard output (default: NAME.html); also -o"},
		{"title", "TEXT", "the page's title (default: the model's)"},
		{"panels", "A,B", "the panels to show, such as trajectory,measure,results"},
		{"sliders", "A,B", "the parameters that get a slider"},
		{"theme", "THEME", "light or dark (default: the reader's own)"},
		{"no-controls", "", "hide play, pause and the rest"},
		{"no-autoplay", "", "wait for the reader to press play"},
		viewFlag,
	},
	examples: []string{
		"ergolab export double-well --out well.html",
		"ergolab export lorenz --panels trajectory,measure --sliders rho --theme dark",
	},
	run: export,
}

// sharable returns the document once it is known to open, so that the sender sees any fault, and not the class.
func (c *call) sharable(ctx context.Context) (link.Document, error) {
	doc, err := c.document(ctx)
	if err != nil {
		return doc, err
	}
	return doc, opens(ctx, doc)
}

// opens tries each run of a document, or each end of its sweep.
func opens(ctx context.Context, doc link.Document) error {
	runs := doc.Runs()
	if doc.Sweep != nil {
		if _, err := describeSweep(doc); err != nil {
			return err
		}
		runs = []link.Variant{runs[0], runs[len(runs)-1]}
	}
	for _, run := range runs {
		lab, err := engine.Open(ctx, run.Experiment)
		if err != nil {
			return inRun(run, err)
		}
		lab.Close()
	}
	return nil
}

func printLink(ctx context.Context, c *call) error {
	base, err := url.Parse(cmp.Or(c.text("base"), "http://"+defaultAddress+"/"))
	if err != nil || base.Host == "" && base.Path == "" {
		return badFlag("base", fmt.Sprintf("%q is not a web address.", c.text("base")), "Write it like https://example.org/lab/.")
	}
	base.Fragment = ""
	doc, err := c.sharable(ctx)
	if err != nil {
		return err
	}
	if c.on("json") {
		file, err := link.EncodeFile(doc)
		c.out.write(file)
		return err
	}
	fragment, err := link.Encode(doc)
	if err == nil {
		c.out.line("%s#%s", base, fragment)
	}
	return err
}

func export(ctx context.Context, c *call) error {
	doc, err := c.sharable(ctx)
	if err != nil {
		return err
	}
	model, err := engine.Describe(doc.Runs()[0].Experiment)
	if err != nil {
		return err
	}
	options, err := c.embedOptions(model)
	if err != nil {
		return err
	}
	fragment, err := link.Encode(doc)
	if err != nil {
		return err
	}
	template, err := c.pageFile("build/export.html")
	if err != nil {
		return err
	}
	script, err := c.pageFile("build/standalone.js")
	if err != nil {
		return err
	}
	picture, result, err := still(ctx, doc.Runs()[0].Experiment, model)
	if err != nil {
		return err
	}
	// One pass, so that a title which looks like a placeholder stays a title.
	page := []byte(strings.NewReplacer(
		"{{ergolab:title}}", html.EscapeString(cmp.Or(c.text("title"), model.Title, "Ergolab")),
		"{{ergolab:link}}", html.EscapeString(fragment+options),
		"{{ergolab:picture}}", picture,
		"{{ergolab:result}}", html.EscapeString(result),
		"{{ergolab:script}}", string(script),
	).Replace(string(template)))

	stem, _, _ := strings.Cut(filepath.Base(c.source), ".")
	name := cmp.Or(c.text("out"), cmp.Or(model.Name, stem, "model")+".html")
	if name == "-" {
		c.out.write(page)
		return nil
	}
	if err := writeBytes(name, page); err != nil {
		return err
	}
	c.log.line("Wrote %s (%.1f MB).", name, float64(len(page))/1e6)
	return nil
}

// embedOptions returns the keys that an exported page reads after its link.
func (c *call) embedOptions(model engine.Description) (string, error) {
	var parameters []string
	for _, p := range model.Parameters {
		parameters = append(parameters, p.Name)
	}
	panels, err := c.panels()
	if err != nil && c.has("panels") {
		return "", err
	}
	options := ""
	for _, option := range []struct {
		name    string
		choices []string
	}{{"panels", panels}, {"sliders", parameters}, {"theme", []string{"light", "dark"}}} {
		if !c.has(option.name) {
			continue
		}
		chosen := strings.FieldsFunc(c.text(option.name), func(r rune) bool { return r == ',' || r == ' ' })
		for i, word := range chosen {
			if !slices.Contains(option.choices, word) {
				return "", badFlag(option.name, fmt.Sprintf("There is no %q.", word), "The choices are: "+cmp.Or(strings.Join(option.choices, ", "), "none")+".")
			}
			chosen[i] = url.QueryEscape(word)
		}
		options += "&" + option.name + "=" + strings.Join(chosen, ",")
	}
	for _, name := range []string{"controls", "autoplay"} {
		if c.on("no-" + name) {
			options += "&" + name + "=0"
		}
	}
	return options, nil
}

// panels returns the names of what this build's lab can show.
func (c *call) panels() (names []string, err error) {
	list, err := c.pageFile("build/panels.json")
	if err == nil && json.Unmarshal(list, &names) != nil {
		return nil, errors.New("the list of panels in this build is damaged")
	}
	return names, err
}
