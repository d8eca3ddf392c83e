package kernel

import "ergolab/engine/internal/expr"

// knowledge is the nodes whose values are at hand.
type knowledge struct {
	places map[*expr.Node]place
	order  []*expr.Node // in which they were learnt
	// The nodes that were computed straight from each node, and from each variable.
	users   map[*expr.Node][]*expr.Node
	readers map[int][]*expr.Node
}

func newKnowledge() knowledge {
	return knowledge{places: map[*expr.Node]place{}, users: map[*expr.Node][]*expr.Node{}, readers: map[int][]*expr.Node{}}
}

func (k *knowledge) learn(n *expr.Node, p place, from []*expr.Node) {
	k.places[n], k.order = p, append(k.order, n)
	for _, source := range from {
		if source.Op == expr.Var {
			k.readers[source.Index] = append(k.readers[source.Index], n)
		} else if source.Depends&expr.OnVar != 0 {
			k.users[source] = append(k.users[source], n)
		}
	}
}

// within runs emit, and forgets what that learnt.
func (k *knowledge) within(emit func()) {
	outside := len(k.order)
	emit()
	for _, n := range k.order[outside:] {
		delete(k.places, n)
	}
	k.order = k.order[:outside]
}

// forget drops what depends on a variable.
func (k *knowledge) forget(variable int) {
	stale := k.readers[variable]
	delete(k.readers, variable)
	for len(stale) > 0 {
		n := stale[len(stale)-1]
		stale = append(stale[:len(stale)-1], k.users[n]...)
		delete(k.places, n)
		delete(k.users, n)
	}
}
