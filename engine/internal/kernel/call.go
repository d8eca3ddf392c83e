package kernel

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
)

// callee is an elementary function, for so many vectors at once.
type callee struct {
	*expr.Function
	width int
}

// routine is the one copy of a callee. Its result replaces its first argument.
type routine struct {
	*ir.Func
	arguments []place
}

// call returns the value of an elementary function.
func (e *emitter) call(fn *expr.Function, arguments []bundle) bundle {
	if e.inlines {
		return e.expand(fn, arguments)
	}
	r := e.routine(callee{fn, e.width})
	for i, argument := range arguments {
		e.store(r.arguments[i], nil, argument)
	}
	e.f.Call(r.Func)
	e.recent = recent{} // no register outlasts a call
	return e.load(r.arguments[0])
}

func (c *compiler) routine(key callee) routine {
	r, written := c.functions[key]
	if !written {
		r.Func = c.module.Func()
		e := c.newEmitter(r.Func, perCall, key.width, nil)
		arguments := make([]bundle, key.Arity)
		for i := range arguments {
			r.arguments = append(r.arguments, e.cell())
			arguments[i] = e.load(r.arguments[i])
		}
		e.store(r.arguments[0], nil, e.expand(key.Function, arguments))
		c.functions[key] = r
	}
	return r
}

// expansion is a function's template being written out.
type expansion struct {
	*emitter
	arguments []bundle
	held      map[*expr.Node]bundle
	order     []*expr.Node // the keys of held
}

func (e *emitter) expand(fn *expr.Function, arguments []bundle) bundle {
	x := &expansion{emitter: e, arguments: arguments, held: map[*expr.Node]bundle{}}
	x.reach(fn.Template())
	return x.get(fn.Template())
}

func (x *expansion) get(n *expr.Node) bundle {
	switch n.Op {
	case expr.Const:
		return x.bits(math.Float64bits(n.Value))
	case expr.Var:
		return x.arguments[n.Index]
	}
	return x.held[n]
}

func (x *expansion) keep(n *expr.Node, b bundle) { x.held[n], x.order = b, append(x.order, n) }

// reach computes the nodes. The costly side of a Rare goes behind a branch.
func (x *expansion) reach(nodes ...*expr.Node) {
	expr.Walk(nodes, func(n *expr.Node) bool {
		if _, done := x.held[n]; done || n.Op != expr.Rare {
			return done || n.IsLeaf()
		}
		x.reach(n.A, n.C)
		chosen := x.mutable()
		x.store(chosen, nil, x.get(n.C))
		x.branch(x.anywhere(x.get(n.A)), true, func() {
			outside := len(x.order)
			x.reach(n.B)
			x.store(chosen, nil, x.choose(x.get(n.A), x.get(n.B), x.load(chosen)))
			for _, inside := range x.order[outside:] {
				delete(x.held, inside)
			}
			x.order = x.order[:outside]
		})
		x.keep(n, x.load(chosen))
		return true
	}, func(n *expr.Node) { x.keep(n, x.operate(n, x.get)) })
}
