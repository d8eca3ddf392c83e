package settings

// Setting is one row of the table. Its value is the field of Experiment with the same JSON name.
type Setting struct {
	// Name is the flag, the key in links and files, the attribute and the JavaScript option.
	Name string
	Kind Kind
	// Default is what every scheme takes it to be. Without one, the scheme or the model decides.
	Default string
	// Help serves the command line, the manual, the TypeScript types and the page's tooltips.
	Help string
	// Label names its field on the page, and Shelf says where that is.
	Label string
	Shelf Shelf
	// Step marks a step setting: only the schemes that list it in engine.Schemes read it.
	Step bool
	// Carries marks a setting that a built-in model passes on to any scheme, not only to its own.
	Carries bool
	// Local marks a setting of the machine. It never changes a result, so links and files leave it out.
	Local bool
}

// Shelf is a place in the page's settings panel.
type Shelf string

// The shelves. A setting on neither has a control of its own, or none.
const (
	Front Shelf = "front"
	More  Shelf = "more"
)

// The limits of a run.
const (
	MaxSteps   = 1e15 // a float64 counts every step exactly, with room to spare
	MaxChains  = 100_000
	MaxWorkers = 1024
	maxSeed    = 1 << 53 // the whole numbers that JavaScript holds
)

// Caps are the values of cap that are not expressions.
var Caps = []string{"model", "natural", "monotone", "hamiltonian", "scaled", "none"}

// Table lists every setting, in the order in which links give them. After changing it, run
// go test ./internal/settings -update, which writes web/src/core/settings.ts and the table in docs/cli.md.
var Table = []Setting{
	{Name: "model", Kind: text("MODEL"),
		Help: "The name of a built-in model, or model text."},
	{Name: "scheme", Kind: text("NAME"),
		Help: "How to step. A built-in model may have a scheme of its own; otherwise it is auto."},
	{Name: "method", Kind: choice("method", Choice{"explicit", "explicit"}, Choice{"implicit", "implicit"}, Choice{"baoab", "BAOAB"},
		Choice{"linear-flow", "linear flow"}, Choice{"plain-noise", "plain noise"}, Choice{"controlled", "controlled"}, Choice{"stratified", "stratified"}),
		Step: true, Label: "Method", Shelf: More,
		Help: "How auto estimates, in place of its own choice."},
	{Name: "gamma0", Kind: positive("0.5"), Step: true, Label: "First step γ₀", Shelf: Front,
		Help: "The first step of the schedule γ₀ n^(−p)."},
	{Name: "p", Kind: between(0, 1), Step: true, Label: "Step exponent p", Shelf: More,
		Help: "The exponent of the schedule γ₀ n^(−p)."},
	{Name: "weights", Kind: choice("kind of weights", Choice{"schedule", "schedule"}, Choice{"step", "step taken"}), Step: true, Label: "Weights", Shelf: More,
		Help: "What a state weighs in an average: n^(−q) for schedule, or the step actually taken."},
	{Name: "q", Kind: between(-4, 1), Step: true, Label: "Weight exponent q", Shelf: More,
		Help: "The exponent of the weights n^(−q). Unless given, it follows p."},
	{Name: "cap", Kind: text("CAP"), Step: true, Label: "Cap χ", Shelf: More,
		Help: "The limit on a step: model, natural, monotone, hamiltonian, scaled, none, or an expression such as 2*V / max(drift2, 1)."},
	{Name: "delta", Kind: positive("0.1"), Step: true, Label: "Cap's δ", Shelf: More,
		Help: "The δ of the monotone, Hamiltonian and scaled caps."},
	{Name: "h", Kind: positive("0.01"), Step: true, Carries: true, Label: "Step h", Shelf: Front,
		Help: "The step of a constant-step scheme, such as 0.01 or 2^-6."},
	{Name: "time", Kind: positive("100"), Step: true, Carries: true, Label: "Time T", Shelf: Front,
		Help: "The simulated time that a constant-step scheme runs for."},
	{Name: "steps", Kind: whole(1, MaxSteps), Label: "Steps", Shelf: Front,
		Help: "The length of each chain. With a tolerance it is the most to take."},
	{Name: "burn", Kind: whole(0, MaxSteps), Label: "Steps left out", Shelf: More,
		Help: "The first steps, which averages and histograms leave out."},
	{Name: "tolerance", Kind: fraction, Label: "Tolerance", Shelf: More,
		Help: "Stop once each interval's half-width is this fraction of its mean, such as 0.01."},
	{Name: "chains", Kind: whole(1, MaxChains), Label: "Chains", Shelf: Front,
		Help: "The number of independent paths."},
	{Name: "seed", Kind: whole(0, maxSeed), Default: "1", Label: "Seed", Shelf: More,
		Help: "The same seed gives the same numbers everywhere."},
	{Name: "noise", Kind: choice("noise", Choice{"gaussian", "Gaussian"}, Choice{"sign", "±1"}, Choice{"three-point", "three-point"}), Default: "gaussian", Label: "Noise", Shelf: More,
		Help: "The law of the random kicks."},
	{Name: "estimator", Kind: choice("estimator", Choice{"average", "average"}, Choice{"ensemble", "ensemble"}), Default: "average", Label: "Estimator", Shelf: More,
		Help: "The average along each chain, or the mean of the ensemble of chains at the last step."},
	{Name: "starts", Kind: choice("way of starting", Choice{"apart", "apart"}, Choice{"same", "together"}), Label: "Chains start", Shelf: More,
		Help: "Whether the chains start apart, as they do under auto, or all at the model's start."},
	{Name: "lyapunov", Kind: text("EXPR"), Label: "Lyapunov function V", Shelf: More,
		Help: "A Lyapunov function, in place of the model's."},
	{Name: "residuals", Kind: onOff,
		Help: "Also average V and the residuals 𝒜f, which tend to 0, and so check a run without its answer."},
	{Name: "axes", Kind: names("X,Y,Z"), Carries: true,
		Help: "Up to three states whose joint histograms are kept."},
	{Name: "set", Kind: anyNumber,
		Help: "The value of a parameter."},
	{Name: "start", Kind: anyNumber,
		Help: "The starting value of a state."},
	{Name: "scale", Kind: positive("its standard deviation"),
		Help: "The spread of a state, in place of the one that auto finds."},
	{Name: "range", Kind: interval,
		Help: "The range of the histogram of a state or an observable."},
	{Name: "workers", Kind: whole(1, MaxWorkers), Local: true,
		Help: "How many threads may step at once. It never changes a result."},
}
