package lang

import (
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// hamiltonian derives dq = ∂H/∂p dt and dp = −(∂H/∂q + F ∂H/∂p) dt + c dW.
func (b *builder) hamiltonian() {
	line, friction, noise := b.single(syntax.Hamiltonian), b.single(syntax.Friction), b.single(syntax.NoiseMatrix)
	for _, s := range []*syntax.Statement{friction, noise} {
		if s != nil && line == nil {
			b.Report(s.Range, "no-hamiltonian", fmt.Sprintf("A %s line belongs to a Hamiltonian system, and the model has none.", s.Role),
				"Add `hamiltonian H(q, p) = …`, or write this term in the equation.")
		}
	}
	if line == nil || line.Broken {
		return
	}
	b.attempt(line.Range, func() {
		h := b.energy(line)
		n := len(h.Q)
		gradient := make([]*expr.Node, len(b.Model.States))
		for i := range gradient {
			gradient[i] = b.g.Const(0)
		}
		for _, partial := range b.gradient(h.Energy) {
			gradient[partial.Var] = partial.Value
		}
		var leaves []*expr.Node
		for _, i := range slices.Concat(h.Q, h.P) {
			leaves = append(leaves, b.g.Var(i))
		}
		b.differentiated(scalar(h.Energy), leaves, "Deriving the equations from the Hamiltonian ", line.NameAt)
		velocity := b.fill(n, 1, func(i, _ int) entry { return entry{plain: gradient[h.P[i]]} })
		f, c := b.coefficient(friction, n, true), b.coefficient(noise, n, false)
		damping := b.times(f, velocity, line.Range)
		dW := single(entry{terms: []term{{noise: b.noise("dW", nil, line.Range), coefficient: b.g.Const(1)}}})
		forcing := b.broadcast(b.times(c, dW, line.Range), velocity, line.Range)
		for i := range n {
			force := b.g.Neg(b.g.Add(gradient[h.Q[i]], damping.entries[i].plain))
			b.rates[h.Q[i]] = integrated(velocity.entries[i], nil)
			b.rates[h.P[i]] = b.add([]entry{integrated(entry{plain: force}, nil), forcing.entries[i]})
		}
		h.Friction = b.frictionMatrix(f, n)
		b.Model.Hamiltonian, b.energyLine = h, line
	})
}

func (b *builder) energy(line *syntax.Statement) *model.Hamiltonian {
	h := &model.Hamiltonian{}
	for i, target := range line.Targets {
		if target.Symbol.Complex {
			b.Fail(target.Range, "complex", "The coordinates of a Hamiltonian are real.", "Write the equations out.")
		}
		if states := b.variables(target, nil); 2*i < len(line.Targets) {
			h.Q = append(h.Q, states...)
		} else {
			h.P = append(h.P, states...)
		}
	}
	if len(h.Q) != len(h.P) {
		b.Fail(line.NameAt, "shape", fmt.Sprintf("The system has %d positions and %d momenta.", len(h.Q), len(h.P)), "Give them one size, as in `q, p in R^3`.")
	}
	energy := &syntax.Expr{Range: line.NameAt, Kind: syntax.Ref, Symbol: line.Symbol}
	if line.Symbol.Class == syntax.Callable {
		energy.Kind, energy.Args = syntax.Apply, line.Targets
	}
	h.Energy = b.certain(b.scalar(energy, nil), line.NameAt)
	return h
}

// coefficient evaluates F or c: a number, which stands for that multiple of the identity, or a matrix.
func (b *builder) coefficient(line *syntax.Statement, n int, square bool) value {
	if line == nil {
		return scalar(b.g.Const(0))
	}
	v := b.force(b.cellOf(line), line.Range)
	b.plain(v, line.Body.Range)
	if !v.isScalar() && (v.rows != n || square && v.columns != n || v.columns == 1) {
		b.Fail(line.Body.Range, "shape", fmt.Sprintf("The %s is %s, and the system has %d degrees of freedom.", line.Role, v.shape(), n),
			fmt.Sprintf("Give a number, or a %d×%d matrix. diag(…) makes one from its diagonal.", n, n))
	}
	return v
}

func (b *builder) frictionMatrix(f value, n int) matrix {
	if !f.isScalar() {
		return slices.Collect(slices.Chunk(b.plain(f, b.current), n))
	}
	// The rows of a multiple of the identity are windows on one band, which keeps a long chain small.
	band := slices.Repeat([]*expr.Node{b.g.Const(0)}, 2*n-1)
	band[n-1] = f.entries[0].plain
	rows := make(matrix, n)
	for i := range rows {
		rows[i] = band[n-1-i:][:n:n]
	}
	return rows
}

// guard lists the matrices that must stay positive definite: any that the Hamiltonian inverts,
// and any other symmetric one that the equations invert and that starts so, since it could
// stop being so only by passing through a singular one.
func (b *builder) guard() {
	m := b.Model
	inEnergy, inEquations := map[*expr.Node]bool{}, map[*expr.Node]bool{}
	if m.Hamiltonian != nil {
		expr.Walk([]*expr.Node{m.Hamiltonian.Energy}, nil, func(n *expr.Node) { inEnergy[n] = !n.IsLeaf() })
	}
	if len(b.solves) > 0 {
		expr.Walk(slices.Concat(m.Drift(), m.Coefficients()), nil, func(n *expr.Node) { inEquations[n] = !n.IsLeaf() })
	}
	hasMass := false
	for _, s := range b.solves {
		among := func(nodes map[*expr.Node]bool) bool {
			return slices.ContainsFunc(s.solution, func(n *expr.Node) bool { return nodes[n] || n.Op == expr.Neg && nodes[n.A] })
		}
		name, at := b.matrixName(s.written), s.written.Range
		switch {
		case among(inEnergy):
			hasMass = true
			b.addGuard("the mass matrix"+name, at, b.margins(s.matrix))
		case among(inEquations) && s.matrix.isSymmetric():
			margins := b.margins(s.matrix)
			if !slices.ContainsFunc(margins, (*expr.Node).Uniform) && b.allPositive(margins) {
				b.addGuard("the matrix"+name, at, margins)
			}
		}
	}
	if m.Hamiltonian != nil && !hasMass {
		b.guardKineticEnergy(m.Hamiltonian)
	}
}

func (b *builder) matrixName(written *syntax.Expr) string {
	if written.Symbol != nil {
		return " " + written.Symbol.Name
	}
	return ""
}

// guardKineticEnergy finds the mass in a small system whose H is quadratic in p but inverts no
// matrix, as in p^2/(2*m(q)).
func (b *builder) guardKineticEnergy(h *model.Hamiltonian) {
	const largest = 8
	if len(h.P) > largest {
		return
	}
	momenta := make([]*expr.Node, len(h.P))
	for i, p := range h.P {
		momenta[i] = b.g.Var(p)
	}
	at := b.energyLine.NameAt
	hessian := b.plain(b.derivative(b.derivative(scalar(h.Energy), momenta, at), momenta, at), at)
	varying := expr.Vars(hessian...)
	if len(varying) > 0 && !slices.ContainsFunc(varying, func(v int) bool { return slices.Contains(h.P, v) }) {
		b.addGuard("the mass matrix of "+b.energyLine.Name, at, b.margins(slices.Collect(slices.Chunk(hessian, len(momenta)))))
	}
}

// margins returns the pivots of a matrix's symmetric part, each over the size of its diagonal
// entry, leaving out those that are positive constants.
func (b *builder) margins(m matrix) []*expr.Node {
	symmetric := m.clone()
	for i := range m {
		b.charge(i)
		for j := range i {
			if m[i][j] != m[j][i] {
				symmetric[i][j] = b.g.Scale(0.5, b.g.Add(m[i][j], m[j][i]))
			}
		}
	}
	var margins []*expr.Node
	for k, row := range b.ldl(symmetric) {
		if margin := b.g.Div(row[k], b.g.Abs(m[k][k])); margin.Op != expr.Const || !(margin.Value > 0) {
			margins = append(margins, margin)
		}
	}
	return margins
}

func (b *builder) allPositive(nodes []*expr.Node) bool {
	return !slices.ContainsFunc(b.numbers(nodes...), func(v float64) bool { return !(v > 0) })
}

// addGuard checks now the margins that do not depend on the state, and leaves the rest to the run.
func (b *builder) addGuard(subject string, at syntax.Range, margins []*expr.Node) {
	var fixed, varying []*expr.Node
	for _, margin := range margins {
		if margin.Uniform() {
			fixed = append(fixed, margin)
		} else {
			varying = append(varying, margin)
		}
	}
	if !b.allPositive(fixed) {
		b.Fail(at, "not-definite", "Whatever the state, "+subject+" is not positive definite.", "Check its entries and their parameters.")
	}
	b.charge(len(b.Model.Guards))
	repeated := slices.ContainsFunc(b.Model.Guards, func(other model.Guard) bool { return slices.Equal(other.Margins, varying) })
	if varying != nil && !repeated {
		b.Model.Guards = append(b.Model.Guards, model.Guard{Subject: subject, Span: b.Span(at), Margins: varying})
	}
}
