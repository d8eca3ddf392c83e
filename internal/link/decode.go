package link

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"ergolab/engine"
	"ergolab/internal/settings"
)

// Decode reads a whole address, or the part after its "#" or "?". Its errors are of type
// engine.InputError.
func Decode(address string) (Document, error) {
	return past.decode(address)
}

// Is reports whether text is meant as a link, rather than as a model or the name of a file.
func Is(text string) bool {
	text = strings.TrimLeft(text, whiteSpace+"<")
	for _, start := range []string{"http://", "https://", "file://", "v=", "model=", "text=", "?"} {
		if strings.HasPrefix(text, start) {
			return true
		}
	}
	first, _, _ := strings.Cut(text, "\n")
	at := strings.IndexAny(first, "#?")
	if at < 0 || strings.ContainsAny(first[:at], " =") || strings.ContainsAny(keyOf(first[at+1:]), " /") {
		return false // an equation, or a comment
	}
	return hasKey(split(first[at+1:]), "v", "model", "text")
}

func (h history) decode(address string) (Document, error) {
	if len(address) > MaxSize {
		return Document{}, tooLarge("The link")
	}
	parts := partsOf(address)
	version, parts, err := h.checkWhole(parts)
	if err != nil {
		return Document{}, err
	}
	r := reader{seen: map[string]bool{}, room: MaxSize}
	var problems engine.InputError
	for _, part := range parts {
		var more engine.InputError
		if errors.As(r.read(part), &more) {
			if problems = append(problems, more...); len(problems) >= maxProblems {
				break
			}
		}
	}
	if problems != nil {
		return Document{}, problems
	}
	if err := r.checkComplete(); err != nil {
		return Document{}, err
	}
	return h.upgrade(r.doc, version), nil
}

const maxProblems = 10

// partsOf returns the key=value parts of an address, still escaped.
func partsOf(address string) []string {
	address = strings.Trim(address, whiteSpace+"<>\"")
	before, after, _ := strings.Cut(address, "#")
	if at := strings.IndexAny(before, "?="); at < 0 {
		before = ""
	} else if before[at] == '?' {
		before = before[at+1:]
	} else if after != "" && strings.Contains(before[:at], "/") {
		before = "" // a path with "=" in it
	}
	fragment := split(after)
	if hasKey(fragment, "v") {
		return fragment
	}
	// A host may put keys of its own after the "?".
	query := split(before)
	if hasKey(fragment, "model", "text") {
		if hasKey(query, "model", "text") {
			return fragment
		}
		known := append(settings.Keys(), "sweep")
		query = slices.DeleteFunc(query, func(part string) bool {
			head, _, _ := strings.Cut(keyOf(part), ".")
			return !slices.Contains(known, head)
		})
	} else if !strings.Contains(after, "=") && len(query) > 0 {
		return query // the fragment is an anchor in the page
	}
	return append(query, fragment...)
}

// split also drops the keys that are added to track a link's readers.
func split(text string) []string {
	return slices.DeleteFunc(strings.Split(strings.ReplaceAll(text, "&amp;", "&"), "&"), func(part string) bool {
		key := keyOf(part)
		return part == "" || strings.HasPrefix(key, "utm_") || slices.Contains([]string{"fbclid", "gclid", "msclkid"}, key)
	})
}

func keyOf(part string) string {
	key, _, _ := strings.Cut(part, "=")
	return key
}

func hasKey(parts []string, keys ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(keys, keyOf(part)) })
}

// checkWhole looks for a newer version and for damage, which would make any other message
// misleading. It returns the parts that hold the document.
func (h history) checkWhole(parts []string) (version int, rest []string, err error) {
	stamp, stamped, ended := "1", false, false
	for _, part := range parts {
		switch key, value, _ := strings.Cut(part, "="); {
		case key == "v" && !stamped:
			stamp, stamped = value, true
		case strings.TrimRight(part, ".,;:!?)]'") == endMark: // with the sentence's punctuation
			ended = true
		default:
			rest = append(rest, part)
		}
	}
	version, err = strconv.Atoi(stamp)
	if err == nil && version > h.version() {
		return 0, nil, newer("link", version)
	}
	for _, part := range parts {
		if isWrapped(part, stamped) {
			return 0, nil, problem(codeDamaged, "", "This link has a space or a line break in "+quote(part)+": a mail program may have wrapped it.",
				"Join its pieces with nothing between them, or ask for it again. Where a space is meant, write ~.")
		}
	}
	if stamped && !ended {
		return 0, nil, problem(codeDamaged, "", "This link has been cut short: a whole one finishes with &end.",
			"Copy all of it, or ask for it again. If you wrote it by hand, add &end.")
	}
	if err != nil || version < 1 {
		return 0, nil, problem(codeDamaged, "", "This link is damaged: its version reads "+quote(stamp)+".", askAgain)
	}
	return version, rest, nil
}

const askAgain = "Ask for it again, or for the experiment as a file."

// isWrapped reports white space where neither Encode nor a person would have put it.
func isWrapped(part string, stamped bool) bool {
	if strings.ContainsAny(part, "\r\n") {
		return true
	}
	rawKey, rawValue, _ := strings.Cut(part, "=")
	key, _ := unescape(rawKey)
	value, _ := unescape(strings.ReplaceAll(rawValue, "~", ""))
	_, key, _ = cutRun(key)
	prose := key == "model" && strings.Contains(value, "=") ||
		!stamped && (key == "cap" || key == "lyapunov" || key == "label" || key == "axes" || strings.HasPrefix(key, "view."))
	rawKey, _ = unescape(strings.ReplaceAll(rawKey, "~", ""))
	return strings.ContainsAny(rawKey, whiteSpace) || !prose && strings.ContainsAny(value, whiteSpace)
}

// unescape undoes escape, and reads what people and other programs write too. A "%" that
// starts no escape is itself, as in tolerance=1%. A "+" is a plus sign, except in a value
// that escapes its own "=" or "+": that is the work of a form encoder, which means a space.
func unescape(text string) (string, bool) {
	upper := strings.ToUpper(text)
	if !strings.Contains(text, "=") && (strings.Contains(upper, "%2B") || strings.Contains(upper, "%3D")) && !strings.Contains(text, "%20") {
		text = strings.ReplaceAll(text, "+", " ")
	}
	out := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '~' {
			c = ' '
		} else if c == '%' && i+2 < len(text) {
			if code, err := strconv.ParseUint(text[i+1:i+3], 16, 8); err == nil {
				c, i = byte(code), i+2
			}
		}
		out = append(out, c)
	}
	return string(out), utf8.Valid(out)
}

// cutRun splits run2.gamma0 into 2 and gamma0.
func cutRun(key string) (run int, rest string, found bool) {
	head, rest, _ := strings.Cut(key, ".")
	run, err := strconv.Atoi(strings.TrimPrefix(head, "run"))
	if err != nil || run < 1 || head != "run"+strconv.Itoa(run) {
		return 0, key, false
	}
	return run, rest, true
}

// reader gathers the parts of a link into a document.
type reader struct {
	doc  Document
	seen map[string]bool
	runs [MaxRuns]bool
	room int // for decompressed text
}

func (r *reader) read(part string) error {
	rawKey, rawValue, found := strings.Cut(part, "=")
	key, keyOK := unescape(rawKey)
	value, valueOK := unescape(rawValue)
	switch {
	case !keyOK || !valueOK:
		return problem(codeDamaged, "", "This link is damaged: "+quote(part)+" is not UTF-8 text.", askAgain)
	case !found:
		return problem(codeDamaged, "", "In this link "+quote(key)+" has no value: it may have been cut short.", "Copy all of it, or write KEY=VALUE.")
	}
	run, local, inRun := cutRun(key)
	if local == "text" {
		var err error
		if value, err = r.unpack(value); err != nil {
			return err
		}
		key, local = strings.TrimSuffix(key, "text")+"model", "model"
	}
	if r.seen[key] || key == "v" {
		return problem(codeKey, "", "This link gives "+quote(key)+" twice.", "Keep the one you mean.")
	}
	r.seen[key] = true

	if name, ok := strings.CutPrefix(key, "view."); ok {
		if r.doc.View == nil {
			r.doc.View = map[string]string{}
		}
		r.doc.View[name] = value
		return nil
	}
	if head, name, dotted := strings.Cut(key, "."); head == "sweep" {
		return r.readSweep(name, dotted, value)
	}
	if !inRun {
		return settings.Set(&r.doc.Experiment, key, value)
	}
	if run > MaxRuns {
		return tooManyRuns()
	}
	for len(r.doc.Compare) < run {
		r.doc.Compare = append(r.doc.Compare, Variant{})
	}
	if r.runs[run-1] = true; local == "label" {
		r.doc.Compare[run-1].Label = value
		return nil
	}
	return settings.Set(&r.doc.Compare[run-1].Experiment, local, value)
}

func (r *reader) readSweep(parameter string, named bool, value string) (err error) {
	switch {
	case !named:
		return problem(codeKey, "", `The key "sweep" lacks a name.`, "Write sweep.NAME=FROM:TO:COUNT.")
	case r.doc.Sweep != nil:
		return problem(codeKey, "sweep", "A sweep is of one parameter.", "Keep the one you mean.")
	}
	r.doc.Sweep, err = ParseSweep(parameter, value)
	return err
}

func (r *reader) unpack(value string) (string, error) {
	damaged := problem(codeDamaged, "", "The model in this link is damaged: part of it is missing or has been changed.", askAgain)
	packed, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(value, "="))
	if err != nil {
		return "", damaged
	}
	source := bytes.NewReader(packed)
	z, err := zlib.NewReader(source)
	if err != nil {
		return "", damaged
	}
	text, err := io.ReadAll(io.LimitReader(z, int64(r.room)+1))
	if r.room -= len(text); r.room < 0 {
		return "", tooLarge("Once decompressed, the model in this link")
	}
	if err != nil || source.Len() > 0 || !utf8.Valid(text) {
		return "", damaged
	}
	return string(text), nil
}

func (r *reader) checkComplete() error {
	if r.doc.Experiment.Model == "" {
		return problem(codeEmpty, "", "This link names no model: it may have been cut short.", "Copy all of it, or add one, as in #model=lorenz.")
	}
	if gap := slices.Index(r.runs[:len(r.doc.Compare)], false); gap >= 0 {
		return problem(codeKey, "", fmt.Sprintf("This link has run%d but no run%d.", len(r.doc.Compare), gap+1), "Number the runs from 1, with no gaps.")
	}
	return checkSweep(r.doc)
}
