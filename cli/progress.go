package cli

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"ergolab/engine"
)

// progress shows a run on standard error: as a bar on a terminal, and as a line now and then
// in a log.
type progress struct {
	log     *printer
	label   string
	columns int // of the terminal, or 0
	began   time.Time
	from    int64     // the step at which it began
	next    time.Time // of the next line in a log
	drawn   int       // columns that the bar now covers
}

func (c *call) newProgress(label string, start engine.Snapshot) *progress {
	p := &progress{log: c.log, label: label, began: time.Now(), from: start.Steps, next: time.Now().Add(2 * time.Second)}
	if file, ok := c.Stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		if p.columns, _, _ = term.GetSize(int(file.Fd())); p.columns <= 1 {
			p.columns = 80
		}
	}
	return p
}

func (p *progress) show(s engine.Snapshot) { p.showShare(share(s), p.describe(s)) }

// showCount shows how many runs of a sweep have ended.
func (p *progress) showCount(done, all int) {
	left := time.Since(p.began).Seconds() * float64(all-done) / float64(done)
	p.showShare(float64(done)/float64(all), fmt.Sprintf("%d of %d values  about %s left", done, all, duration(left)))
}

func (p *progress) showShare(share float64, words string) {
	if p.columns == 0 {
		if now := time.Now(); now.After(p.next) {
			p.next = now.Add(min(now.Sub(p.began), 10*time.Minute))
			p.log.line("%s", words)
		}
		return
	}
	const cells = 20
	filled := int(cells * share)
	line := []rune(strings.Repeat("█", filled) + strings.Repeat("░", cells-filled) + " " + words)
	p.draw(string(line[:min(len(line), p.columns-1)]))
}

func share(s engine.Snapshot) float64 {
	return min(float64(s.Steps)/float64(max(s.Settings.Steps, 1)), 1)
}

func (p *progress) describe(s engine.Snapshot) string {
	words := []string{fmt.Sprintf("%3.0f%%", 100*share(s))}
	if s.Steps > p.from {
		left := time.Since(p.began).Seconds() * float64(s.Settings.Steps-s.Steps) / float64(s.Steps-p.from)
		if s.Settings.Tolerance > 0 {
			words = append(words, "at most "+duration(left)+" left")
		} else {
			words = append(words, duration(left)+" left")
		}
	}
	if p.label != "" {
		words = append(words, p.label)
	}
	if len(s.Observables) > 0 && finite(s.Observables[0].Mean) {
		o := s.Observables[0]
		words = append(words, o.Name+" = "+precisionOf(o).format(o.Mean))
	}
	return strings.ReplaceAll(strings.Join(words, "  "), "\n", " ")
}

// draw overwrites with spaces, which needs no escape codes and so works on any console.
func (p *progress) draw(line string) {
	line = printable(line)
	p.log.write([]byte("\r" + line + strings.Repeat(" ", max(p.drawn-width(line), 0))))
	p.drawn = width(line)
}

func (p *progress) clear() {
	if p.drawn > 0 {
		p.draw("")
		p.log.write([]byte("\r"))
	}
}
