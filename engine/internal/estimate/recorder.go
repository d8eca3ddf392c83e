// Package estimate turns the chains' sums into means, intervals and diagnostics.
//
// The sums arrive one mark at a time and are pooled into epochs, eight to each doubling
// of n. Epochs older than any window needs are merged, so memory does not grow with n.
// Chains are always combined in index order, and with the four operations and the square
// root alone, so a result has the same bits on every host. Products that feed a sum are
// converted, which stops Go from fusing them.
package estimate

import (
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// Rows gives access to records whole or as a mark keeps them.
type Rows struct {
	values       []float64
	width, first int
	intact       bool // no chain is lost, as is known without looking
}

// RowsOf wraps records. Those with fewer variables than the layout lack the first ones.
func RowsOf(r kernel.Records, l scheme.Layout) Rows {
	return Rows{values: r.Values, width: 2 * r.Saved, first: l.Saved - r.Saved}
}

// RowsAt wraps the records of a mark.
func RowsAt(m sim.Mark, l scheme.Layout) Rows {
	rows := RowsOf(m.Records, l)
	rows.intact = m.Intact
	return rows
}

// At returns a variable of a chain.
func (r Rows) At(chain, variable int) float64 {
	return r.values[index(chain, r.width)+2*(variable-r.first)]
}

// column returns the values from a variable's first on. A chain's is at its index.
func (r Rows) column(variable int) []float64 { return r.values[2*(variable-r.first):] }

// index is no method, since a loop would copy the receiver for each chain.
func index(chain, width int) int { return chain>>1*width + chain&1 }

// Loss says how many chains are lost, and which went first and at what step.
type Loss struct {
	Count, Chain int
	Step         int64
}

// Loss looks for lost chains.
func (r Rows) Loss(l *scheme.Layout, chains int) (loss Loss) {
	for pair := 0; !r.intact && 2*pair < chains; pair++ {
		steps := r.values[pair*r.width+2*(l.LostStep-r.first):][:2]
		if steps[0] <= 0 && steps[1] <= 0 {
			continue
		}
		for lane, step := range steps {
			if step > 0 {
				if loss.Count++; loss.Count == 1 || int64(step) < loss.Step {
					loss.Chain, loss.Step = 2*pair+lane, int64(step)
				}
			}
		}
	}
	return loss
}

// epoch holds each chain's sums over the steps after from, up to to.
type epoch struct {
	from, to int64
	sums     []float64 // by chain: w, capped steps, then w·f and w·f² for each observable
}

const (
	atWeight = iota
	atCapped
	atValues
)

// Recorder follows a run.
type Recorder struct {
	Curves Curves

	layout scheme.Layout
	plan   *sim.Plan
	coarse []bool // by chain
	width  int
	// sliding says that the first tenth of the run so far is left out too.
	sliding bool

	epochs []epoch   // of the window
	closed bool      // the last epoch takes no more
	total  []float64 // over the window
	capped []float64 // by chain, at the last mark
}

// NewRecorder follows the plan's chains from first up to last.
func NewRecorder(l scheme.Layout, plan *sim.Plan, first, last int, sliding bool) *Recorder {
	r := &Recorder{layout: l, plan: plan, width: atValues + 2*l.Observables, sliding: sliding, closed: true}
	for chain := first; chain < last; chain++ {
		r.coarse = append(r.coarse, plan.Coarse(chain))
	}
	r.total, r.capped = make([]float64, len(r.coarse)*r.width), make([]float64, len(r.coarse))
	r.Curves.Averages, r.Curves.Ensembles = make([][]Estimate, l.Observables), make([][]Estimate, l.Observables)
	return r
}

// accumulate adds the sums in the rows to an epoch's and to the total. It takes the capped steps
// before them from capped, and leaves there those after.
//
// It and the tallies visit every chain at every mark, which can cost an ensemble more than its steps.
// So their inner loops are long and make no calls: Go's WebAssembly is slow to enter a loop or a function.
func (r *Recorder) accumulate(rows Rows, epoch, total, capped []float64) {
	l, width := &r.layout, r.width
	weights, counts := rows.column(l.Weights), rows.column(l.Capped)
	for chain, before := range capped {
		i, at := index(chain, rows.width), chain*width
		a, b, w, count := (*[atValues]float64)(epoch[at:]), &total[at+atWeight], weights[i], counts[i]
		a[atWeight], *b, a[atCapped], capped[chain] = a[atWeight]+w, *b+w, a[atCapped]+(count-before), count
	}
	for k := range l.Observables {
		sums, squares := rows.column(l.Sums+k), rows.column(l.Squares+k)
		for chain := range capped {
			i, at := index(chain, rows.width), chain*width+atValues+2*k
			a, b, s, q := (*[2]float64)(epoch[at:]), (*[2]float64)(total[at:]), sums[i], squares[i]
			a[0], a[1], b[0], b[1] = a[0]+s, a[1]+q, b[0]+s, b[1]+q
		}
	}
}

func addTo(target, sums []float64) {
	for i, v := range sums {
		target[i] += v
	}
}

// Step returns the last mark added.
func (r *Recorder) Step() int64 {
	if len(r.epochs) == 0 {
		return 0
	}
	return r.epochs[len(r.epochs)-1].to
}

// Previous returns the mark before the last, or 0.
func (r *Recorder) Previous() int64 {
	if points := r.Curves.Points; len(points) > 1 {
		return points[len(points)-2].Step
	}
	return 0
}

// Add takes the records at the next mark.
func (r *Recorder) Add(n int64, rows Rows, seconds float64) {
	if r.closed {
		r.epochs = append(r.epochs, epoch{from: r.Step(), sums: make([]float64, len(r.total))})
		r.slide()
	}
	last := &r.epochs[len(r.epochs)-1]
	r.accumulate(rows, last.sums, r.total, r.capped)
	last.to = n
	r.closed = sim.OnGrid(n, sim.EpochFineness) || n == r.plan.Burn || 8*(n-last.from) >= n
	r.Curves.Add(r.Window(n, rows), seconds)
}

// slide moves the window's start as a new epoch opens, and merges old epochs. During the
// burn-in the window is provisional: the later half of the steps so far.
func (r *Recorder) slide() {
	now := r.epochs[len(r.epochs)-1].from
	from := r.plan.Burn
	if now < from {
		from = now / 2
	} else if r.sliding {
		from = max(from, now/10)
	}
	if start := slices.IndexFunc(r.epochs, func(e epoch) bool { return e.from >= from }); start > 0 {
		r.epochs = slices.Delete(r.epochs, 0, start)
		clear(r.total)
		for _, e := range r.epochs {
			addTo(r.total, e.sums)
		}
	}
	for len(r.epochs) > 2 && r.epochs[1].to-r.epochs[0].from <= (now-r.epochs[0].from)/32 && !r.sliding && now > r.plan.Burn {
		addTo(r.epochs[0].sums, r.epochs[1].sums)
		r.epochs[0].to = r.epochs[1].to
		r.epochs = slices.Delete(r.epochs, 1, 2)
	}
}

// Window is the stretch of the run that estimates are made from.
type Window struct {
	*Recorder
	rows   Rows
	step   int64
	epochs []epoch
	total  []float64
}

// Window returns the window up to step n. If n is past the last mark, the rows hold the
// sums since that mark.
func (r *Recorder) Window(n int64, rows Rows) Window {
	w := Window{r, rows, n, r.epochs, r.total}
	if n > r.Step() {
		open := epoch{from: r.Step(), to: n, sums: make([]float64, len(r.total))}
		w.total = slices.Clone(r.total)
		r.accumulate(rows, open.sums, w.total, slices.Clone(r.capped))
		w.epochs = append(slices.Clone(r.epochs), open)
		if r.Step() == r.plan.Burn {
			w.epochs, w.total = []epoch{open}, open.sums
		}
	}
	return w
}

// Lost counts the chains that are lost.
func (w Window) Lost() int { return w.rows.Loss(&w.layout, len(w.coarse)).Count }

// batches cuts the window into at most count stretches of about equal weight.
func (w Window) batches(count int) [][]float64 {
	weight := func(sums []float64) float64 {
		total := 0.0
		for chain := range min(len(w.coarse), 32) {
			total += sums[chain*w.width+atWeight]
		}
		return total
	}
	var batches [][]float64
	whole, before, current := weight(w.total), 0.0, -1.0
	for _, e := range w.epochs {
		own := weight(e.sums)
		if index := math.Floor(float64(count) * (before + float64(own/2)) / whole); index > current || len(batches) == 0 {
			batches, current = append(batches, make([]float64, len(w.total))), index
		}
		addTo(batches[len(batches)-1], e.sums)
		before += own
	}
	return batches
}
