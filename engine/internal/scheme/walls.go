package scheme

import (
	"math"

	"ergolab/engine/internal/expr"
)

// confine brings a value of state i back between its walls, or onto its circle.
func (b *builder) confine(i int, y *expr.Node) *expr.Node {
	switch s := b.model.States[i]; {
	case b.truncated(i):
	case s.Angle:
		turns := b.Floor(b.Add(b.Scale(1/(2*math.Pi), y), b.Const(0.5)))
		return b.Sub(y, b.Scale(2*math.Pi, turns))
	case s.Low != nil && s.High != nil:
		period, offset := b.Scale(2, b.Sub(s.High, s.Low)), b.Sub(y, s.Low)
		folded := b.Sub(offset, b.Mul(period, b.Round(b.Mul(offset, b.Div(b.Const(1), period)))))
		return b.Min(b.Add(s.Low, b.Abs(folded)), s.High)
	case s.Low != nil:
		return b.Max(y, b.Sub(b.Scale(2, s.Low), y))
	case s.High != nil:
		return b.Min(y, b.Sub(b.Scale(2, s.High), y))
	}
	return y
}

func (b *builder) truncated(i int) bool {
	return i < len(b.options.Truncated) && b.options.Truncated[i]
}

// truncate returns a value of state i as the model sees it.
func (b *builder) truncate(i int, y *expr.Node) *expr.Node {
	s := b.model.States[i]
	if s.Positive {
		y = b.Max(y, b.Const(0))
	}
	if b.truncated(i) && s.Low != nil {
		y = b.Max(y, s.Low)
	}
	if b.truncated(i) && s.High != nil {
		y = b.Min(y, s.High)
	}
	return y
}
