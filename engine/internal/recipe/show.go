package recipe

// showWork is enough for a path and histograms, and takes a fraction of a second.
const showWork = QuickWork / 16

// OnlyForShow reports whether the stationary run is only drawn: no mean is asked for, or splitting gives them.
func (p *Plan) OnlyForShow() bool { return p.Declared == 0 || p.Network != nil }

// ShortenForShow cuts such a run short, unless its length is the user's or a named scheme's.
func (p *Plan) ShortenForShow() {
	if p.Pinned.Steps == 0 && p.Pinned.Time == 0 && (p.Settings.Tolerance > 0 || !p.Machine.Options.Method.Constant) {
		work := showWork * min(0.005/max(p.Pinned.Tolerance, 1e-9), 1) // a loose tolerance wants a quick answer
		p.Settings.Steps = 0
		p.Budget(work)
	}
	p.Chains.Burn, p.Earliest = min(p.Chains.Burn, p.Chains.Steps/4), p.Chains.Steps
}
