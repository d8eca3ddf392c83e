package expr

import "sync"

// Function is one row of the table of built-in functions.
type Function struct {
	Name  string
	Arity int    // 1 or 2
	TeX   string // with #1 and #2 for the arguments
	Help  string
	// Domain completes "NAME needs …", for a function that can be undefined.
	Domain string
	// Rough marks a function with a jump or a kink, which lowers a scheme's order.
	Rough bool
	// Build makes the function from primitive operations; b is nil if Arity is 1.
	Build func(g *Graph, a, b *Node) *Node
	// Derivative returns the partial derivatives of a Call node; nil stands for zero.
	// A row without it is inlined: Build's result stands in the graph, and no Call does.
	Derivative func(g *Graph, call *Node) (da, db *Node)

	index    int
	once     sync.Once
	template *Node
}

// Template returns the function in primitive operations alone, of Var 0 and Var 1,
// in a graph of its own.
func (f *Function) Template() *Node {
	f.once.Do(func() {
		g := New()
		g.inline = true
		var b *Node
		if f.Arity == 2 {
			b = g.Var(1)
		}
		f.template = f.Build(g, g.Var(0), b)
	})
	return f.template
}

var (
	functions []*Function
	byName    = map[string]*Function{}
)

func init() {
	functions = functionTable()
	for i, f := range functions {
		f.index = i
		byName[f.Name] = f
	}
}

// Functions returns the built-in functions.
func Functions() []*Function { return functions }

// FunctionNamed returns a built-in function, or nil.
func FunctionNamed(name string) *Function { return byName[name] }

// Call applies a built-in function. The name must exist and the arity must match.
func (g *Graph) Call(name string, arguments ...*Node) *Node {
	var b *Node
	if len(arguments) > 1 {
		b = arguments[1]
	}
	return g.call(byName[name], arguments[0], b)
}

func (g *Graph) call(f *Function, a, b *Node) *Node {
	if f.Derivative == nil || g.inline {
		return f.Build(g, a, b)
	}
	if constant(a) && constant(b) {
		if g.folders == nil {
			g.folders = map[*Function]*Tape{}
		}
		if g.folders[f] == nil {
			g.folders[f] = NewTape(f.Template())
		}
		return g.Const(g.folders[f].apply(a.Value, valueOf(b)))
	}
	return g.intern(Node{Op: Call, Func: f, A: a, B: b}, uint64(f.index))
}
