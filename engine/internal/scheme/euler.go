package scheme

import "ergolab/engine/internal/expr"

var adaptive = &Method{
	Name: "adaptive", Title: "Adaptive (Lemaire)", Order: 1, Capped: true, move: eulerMove,
	Summary: "The paper's scheme: Euler with a decreasing step, capped where the drift is large.",
}

var decreasing = &Method{
	Name: "decreasing", Title: "Decreasing-step Euler", Order: 1, move: eulerMove,
	Summary: "Euler with a decreasing step and no cap. It can explode.",
}

var euler = &Method{
	Name: "euler", Title: "Explicit Euler", Order: 1, Constant: true, move: eulerMove,
	Summary: "Euler with a constant step. It can explode.",
}

// eulerMove is X + h b(X) + √h σ(X) U.
func eulerMove(b *builder) []*expr.Node {
	return b.shifted(b.plus(b.x, b.kicks(b.x)), b.h, b.drift)
}

var tamed = &Method{
	Name: "tamed", Title: "Tamed Euler", Order: 1, Constant: true, move: tamedMove,
	Summary: "Euler with a constant step, and the drift scaled down so that it moves the state by less than 1.",
}

// tamedMove is X + h b / (1 + h‖b‖) + √h σU (Hutzenthaler, Jentzen and Kloeden).
func tamedMove(b *builder) []*expr.Node {
	size := b.Sqrt(b.Dot(b.drift, b.drift))
	return b.shifted(b.plus(b.x, b.kicks(b.x)), b.Div(b.h, b.Add(b.Const(1), b.Mul(b.h, size))), b.drift)
}
