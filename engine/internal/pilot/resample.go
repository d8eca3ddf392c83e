package pilot

import "ergolab/engine/internal/kernel"

// maxExtra is how many samples are taken for each one that is kept by time. Most fall where the
// steps are short, and the rest of the time has only the others to speak for it.
const maxExtra = 32

// byTime keeps some of each chain's samples, in order, with chances in proportion to their weights.
// The last is always the chain's end.
func (p *Pilot) byTime(rows []kernel.Records, chains, count int) []kernel.Records {
	kept := make([]kernel.Records, count)
	for k := range kept[:count-1] {
		kept[k] = kernel.NewRecords(p.Layout.Saved, chains)
	}
	kept[count-1] = rows[len(rows)-1]
	for chain := range chains {
		total := 0.0
		for _, r := range rows {
			total += *r.At(chain, p.Layout.Weight)
		}
		i, passed := 0, *rows[0].At(chain, p.Layout.Weight)
		for k, to := range kept[:count-1] {
			for i < len(rows)-1 && passed < total*(float64(k)+0.5)/float64(count) {
				i++
				passed += *rows[i].At(chain, p.Layout.Weight)
			}
			for v := range p.Layout.Saved {
				*to.At(chain, v) = *rows[i].At(chain, v)
			}
		}
	}
	return kept
}
