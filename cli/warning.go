package cli

import (
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
)

// warning prints a warning, and each known way to answer it.
func (p *printer) warning(w engine.Warning) {
	p.line("")
	p.paragraph("Warning: ", w.Message)
	if w.Remedy != nil {
		p.paragraph("Remedy:  ", w.Remedy.Label)
		if w.Remedy.Settings != nil {
			p.line("         add the flags  %s", asFlags(*w.Remedy.Settings))
		}
		if w.Remedy.Append != "" {
			p.line("         add to the model  %s", strings.TrimSpace(w.Remedy.Append))
		}
	}
	for _, fix := range w.Fixes {
		p.paragraph("Edit:    ", fix.Label)
	}
}

// asFlags writes settings so that they can be pasted into a shell.
func asFlags(e engine.Experiment) string {
	var words []string
	for _, pair := range settings.Pairs(e) {
		head, name, byName := strings.Cut(pair.Key, ".")
		if s, _ := settings.Find(head); s.Placeholder() == "" {
			words = append(words, "--"+head)
			continue
		}
		if byName {
			pair.Value = name + "=" + pair.Value
		}
		words = append(words, "--"+head, forShell(pair.Value))
	}
	return strings.Join(words, " ")
}

func forShell(word string) string {
	if strings.Trim(strings.ToLower(word), "abcdefghijklmnopqrstuvwxyz0123456789_-+=.,:/") == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
