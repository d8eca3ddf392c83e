package cli

import (
	"fmt"

	"ergolab/engine"
	"ergolab/internal/settings"
)

// reference holds the means that could be derived from the model.
type reference struct {
	Basis string                   `json:"basis"`
	Means map[string]engine.Number `json:"means"`
	// Errors has an entry for each mean that comes from a grid.
	Errors  map[string]engine.Number `json:"errors,omitempty"`
	Omitted string                   `json:"omitted,omitempty"`
}

// referenceOf returns nil if there is nothing to say. A numerical solution takes a second or so: runs of
// one model share it, and someone who has pressed Ctrl-C does not wait for it.
func (c *call) referenceOf(lab *engine.Lab, status string) *reference {
	e := lab.Experiment()
	key := fmt.Sprintf("%q", settings.Pairs(engine.Experiment{Model: e.Model, Set: e.Set, Start: e.Start}))
	if known, found := c.references[key]; found {
		return known
	}
	derive := lab.Reference
	if status == engine.Running {
		derive = lab.ExactReference
	}
	if r := derive(); len(r.Means) > 0 || r.Omitted != "" {
		c.references[key] = &reference{r.Basis, r.Means, r.Errors, r.Omitted}
	} else {
		c.references[key] = nil
	}
	return c.references[key]
}

// exact returns an observable's known value, marked if it is numerical, or "".
func (r result) exact(o engine.Observable) string {
	if o.Exact != nil {
		return rounded(*o.Exact, 7)
	}
	if r.Reference == nil {
		return ""
	}
	mean, known := r.Reference.Means[o.Name]
	if !known {
		return ""
	}
	if fault, numerical := r.Reference.Errors[o.Name]; numerical {
		return "≈" + precisionOf(engine.Observable{Mean: mean, Low: mean - fault, High: mean + fault}).format(mean)
	}
	return rounded(mean, 7)
}

// references says where the known values come from, and why any are missing.
func (p *printer) references(results []result) {
	var bases, omitted []string
	lead := "Exact values "
	for _, r := range results {
		if r.Reference == nil {
			continue
		}
		if len(r.Reference.Means) > 0 {
			bases = append(bases, r.Reference.Basis)
		}
		if len(r.Reference.Errors) > 0 {
			lead = "Reference values "
		}
		if r.Reference.Omitted != "" {
			omitted = append(omitted, r.Reference.Omitted)
		}
	}
	if bases != nil {
		p.paragraph(lead, "from "+distinct(bases, "; ")+".")
	}
	if omitted != nil {
		p.paragraph("", distinct(omitted, " "))
	}
}
