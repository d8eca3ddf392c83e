package expr

// Table is the constant table that Lookup reads.
var Table = []float64{0}

func functionTable() []*Function {
	return []*Function{
		{Name: "sqrt", Arity: 1, TeX: `\sqrt{#1}`, Help: "square root", Domain: "an argument that is not negative",
			Build: func(g *Graph, a, _ *Node) *Node { return g.Sqrt(a) }},
	}
}
