package cli

import (
	"fmt"
	"math"

	"ergolab/engine"
)

func (p *printer) estimates(results []result) {
	rows := [][]string{append([]string{"run", "observable"}, estimateHeadings...)}
	for _, r := range results {
		for _, o := range r.Observables {
			rows = append(rows, append([]string{r.Label, o.Name}, r.estimate(o)...))
		}
	}
	p.table(rows)
}

var estimateHeadings = []string{"mean", "95% interval", "exact", "reliable", "arrived", "R-hat", "ESS"}

// estimate returns the cells under estimateHeadings.
func (r result) estimate(o engine.Observable) []string {
	digits := precisionOf(o)
	mean, interval, reliable, arrived, rHat, ess := digits.format(o.Mean), missing, "NO", "", "", ""
	switch {
	case finite(o.Low) && finite(o.High):
		interval = digits.format(o.Low) + " to " + digits.format(o.High)
	case o.Question == "":
	case math.IsInf(float64(o.Mean), 1):
		mean = "∞"
	case finite(o.Low) && math.IsInf(float64(o.High), 1): // some paths had not arrived
		interval = "> " + rounded(o.Low, 3)
	}
	if o.Arrived != nil && *o.Arrived < 1 {
		arrived = rounded(min(100**o.Arrived, 99.9), 3) + "%"
	}
	if o.Reliable {
		reliable = "yes"
	}
	if o.RHat > 100 {
		rHat = "> 100"
	} else if finite(o.RHat) {
		rHat = fmt.Sprintf("%.3f", o.RHat)
	}
	if finite(o.ESS) {
		ess = grouped(int64(o.ESS))
	}
	return []string{mean, interval, r.exact(o), reliable, arrived, rHat, ess}
}

func (p *printer) quantiles(r result) {
	rows := [][]string{{"spread of", "sd", "2.5%", "25%", "median", "75%", "97.5%"}}
	for _, o := range r.Observables {
		if !finite(o.Mean) || len(o.Quantiles) == 0 {
			continue
		}
		row := []string{o.Name, rounded(o.SD, 3)}
		for _, q := range o.Quantiles {
			row = append(row, rounded(q, 3))
		}
		rows = append(rows, row)
	}
	if len(rows) > 1 {
		p.line("")
		p.table(rows)
	}
}
