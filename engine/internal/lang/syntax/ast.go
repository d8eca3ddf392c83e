// Package syntax reads model text into statements whose names are bound.
//
// It works in four passes. fold rewrites Unicode and LaTeX as one plain notation, and lex
// cuts that into tokens. The tokens are split into statements, and the left-hand side of
// each declares its name. Only then are the right-hand sides parsed, because their shape
// depends on the names: a(b - x)^2 is a power of a call if a is a function, and a product
// if it is a parameter. Where a reader could not tell either, the text is refused and both
// readings are shown.
package syntax

// The limits on a model's text. That on nesting also keeps the parser within the small stack
// of a browser's worker.
const (
	MaxText      = 500_000 // bytes
	MaxTokens    = 120_000 // names, numbers and operators
	MaxNesting   = 40      // brackets, signs and powers inside one another
	MaxName      = 100     // characters
	MaxArguments = 32      // of one function
	MaxIndices   = 3       // of one family
)

// Kind is the kind of an expression.
type Kind uint8

// The kinds of expression, and the fields of Expr that each one uses.
const (
	Bad        Kind = iota // a fault that has been reported
	Number                 // Value, and Name as it was typed
	Ref                    // Symbol
	Local                  // Name: an argument or an index. Symbol is its meaning where it is not bound
	Builtin                // Name: pi, e, inf, i, t, V or drift2
	Dt                     // dt
	Noise                  // Name: dW, dB, xi and so on; Args: its indices; White; Circle; Counts
	Increment              // the differential of the state in Args[0]
	Sum                    // Args, each after its sign in Ops
	Product                // Args, each after its operator in Ops; the first is Times
	Power                  // Args: base and exponent; Elementwise
	Call                   // the built-in function Name of Args; Elementwise if written as sin.(A) or np.sin(A)
	Apply                  // the function Symbol of Args, differentiated Primes times
	Index                  // Args[0] at the indices Args[1:]
	Transpose              // Args[0]
	Norm                   // |Args[0]|
	Matrix                 // Args by rows, Columns to a row; a vector has one column
	Each                   // the vector of Args[0] over Loops
	Compare                // Args, each after the first preceded by its relation in Ops
	Logic                  // Name: and, or or not, of Args
	Draw                   // a random number from the law Name, of Args
	Question               // Name of Args
	Label                  // Name: that of an event
	Unit                   // Name, such as mV, and Value
	Slope                  // the named expression Symbol, differentiated Primes times, at Args if it has any
	Derivative             // the highest derivative, in a statement's Left
)

// Op is an operator, spelt as in model text.
type Op string

// The operators of sums and products. A relation is one of <, <=, >, >=, == and !=.
const (
	Plus     Op = "+"
	Minus    Op = "-"
	Times    Op = "*"
	Over     Op = "/"
	DotTimes Op = ".*"
	DotOver  Op = "./"
)

// Expr is an expression. Sums and products are flat, so a long one is not deep.
type Expr struct {
	Range
	Kind        Kind
	Grouped     bool // it stood in brackets, which Range includes
	Elementwise bool
	OnEntries   bool // evaluation found that it acts on the entries of a matrix, where it could have acted on the whole
	White       bool // a rate, such as xi or dW/dt, and not an increment
	Circle      bool // written after ∘
	Counts      bool // the increment of a Poisson process, and not of a Brownian motion
	Primes      int
	Columns     int
	Value       float64
	Name        string
	Symbol      *Symbol
	Args        []*Expr
	Ops         []Op
	Loops       []Loop
}

// Loop runs an index from Low to High. If they are nil it runs over dimension Axis of
// the family that the statement is about.
type Loop struct {
	Name      string
	Low, High *Expr
	Axis      int
}

// Role is what a statement does. A role that a keyword announces is that keyword.
type Role string

// The roles, and the fields of Statement that each one uses.
const (
	Definition   Role = "definition"   // Symbol, Index, Body; Low and High for a slider
	Function     Role = "function"     // Symbol, Params, Body
	Equation     Role = "equation"     // Symbol, Index, Order, Body, Clamped; Left and Right if Body was solved from them
	Start        Role = "start"        // Symbol, Index, Body
	Space        Role = "space"        // Targets in R^Body or C^Body; Body is nil for C
	Hamiltonian  Role = "hamiltonian"  // Symbol; Targets: positions, then momenta; Params and Body if it defines Symbol
	Friction     Role = "friction"     // Body
	NoiseMatrix  Role = "noise"        // Body
	Lyapunov     Role = "lyapunov"     // Body; Symbol if it names the function
	Cap          Role = "cap"          // likewise
	Observe      Role = "observe"      // Name, Body
	Exact        Role = "exact"        // Name, Body, When
	Angle        Role = "angle"        // Targets
	Positive     Role = "positive"     // Targets
	Periodic     Role = "periodic"     // Targets
	Reflect      Role = "reflect"      // Targets, Low, High
	Corr         Role = "corr"         // Targets, Body
	Stratonovich Role = "stratonovich" // nothing
	Ito          Role = "ito"          // nothing
	Event        Role = "event"        // Name; When or, for a rate, Body; Assignments; Rest
	Reaction     Role = "reaction"     // Name, Sides, MassAction; Body, and Back if it is reversible
	Counter      Role = "counter"      // Name, Index, Order; Body: the rate of a dN
	Langevin     Role = "langevin"     // nothing
	Annotation   Role = "annotation"   // nothing: it is a name and its unit, as in `I : amp`
)

// Statement is one line of a model, or one of several that share a line.
type Statement struct {
	Range
	Role    Role
	Name    string
	NameAt  Range
	Symbol  *Symbol
	Index   []*Expr
	Params  []string // keys
	Targets []*Expr
	// Order is 0 for dx = …, 1 for x' = … and 2 for x'' = ….
	Order            int
	Body, Low, High  *Expr
	When, Rest, Back *Expr
	Left, Right      *Expr
	Measured         bool // a unit stands in it
	Clamped          bool // the equation is marked (unless refractory)
	Assignments      []Assignment
	Sides            [2][]Species // reactants and products
	MassAction       bool         // Body and Back are constants, and not whole propensities
	OnArrow          bool         // Body stood over the arrow
	Drawn            bool         // the definition was written with ~
	Loops            []Loop
	// Uses lists the declared names that the statement mentions outside a slider's range.
	Uses []*Symbol
	// Late marks a statement that mentions V or drift2, which are known only after other lines.
	Late bool
	// Broken marks a statement with a fault that has been reported.
	Broken bool

	lineStart int     // where a new line can be put before this one
	index     []token // the parts that wait until every name is declared
	left      []token
	rest      []token
	indices   []string // keys of the names that loops bind
	parts     *eventParts
	targets   []token // the names that an event changes
}

// Changed returns the states that an event assigns, or a reaction's reactants, or else its products.
func (s *Statement) Changed(products bool) (targets []*Expr) {
	side := s.Sides[1]
	if !products {
		side = s.Sides[0]
		for _, a := range s.Assignments {
			targets = append(targets, a.Target)
		}
	}
	for _, species := range side {
		targets = append(targets, species.Target)
	}
	return targets
}

// Class is what a name stands for.
type Class uint8

// The classes of name.
const (
	Value Class = iota // a parameter, a named expression or an observable
	Callable
	State
)

// Symbol is a declared name.
type Symbol struct {
	Name  string // as it was first written
	At    Range
	Class Class
	// Lines holds the definitions or the equations: one, unless the symbol is a Family.
	Lines  []*Statement
	Family bool
	// JumpOnly marks a state that has no equation. Its Lines are the events that change it.
	JumpOnly bool
	// Ghosts give values to the members just outside a family of states, as in x[0] = 0.
	Ghosts []*Statement
	Space  *Statement // the line that makes a state a vector
	// Velocity is the state x' that an equation for x'' brings.
	Velocity *Symbol
	Complex  bool
	Used     bool
	// MayBeShaped is false if the text alone shows that the value is a single number.
	MayBeShaped bool

	computed bool // its definition mentions a declared name
}

// File is a parsed model.
type File struct {
	*Source
	Title      string
	Statements []*Statement
	Symbols    []*Symbol // in the order of their declarations

	named    map[string]*Symbol
	observed map[string]*Symbol // observables, which only other estimates may mention
	events   map[string]*Statement
	counters map[string]bool // the N of each dN that has a rate
	unknown  map[string]bool // reported already

	hasLyapunov, hasVelocity, hasComplex, hasShapes, hasUnits bool
}

// Lookup returns the symbol that any spelling of its name stands for, or nil.
func (f *File) Lookup(name string) *Symbol { return f.named[Key(name)] }

// Lines returns the statements that have a role.
func (f *File) Lines(role Role) []*Statement {
	var found []*Statement
	for _, s := range f.Statements {
		if s.Role == role {
			found = append(found, s)
		}
	}
	return found
}
