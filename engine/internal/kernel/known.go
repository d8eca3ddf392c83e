package kernel

import (
	"slices"

	"ergolab/engine/internal/expr"
)

// knowledge is the nodes whose values are at hand. It uses no map, since under GOOS=js those
// would be most of the time that compiling takes.
type knowledge struct {
	facts   []fact  // by the node's ID
	readers []int32 // by variable: the first link to a node that was computed straight from it
	links   []link
	order   []int32 // the IDs, as they were learnt
}

type fact struct {
	place
	known bool
	users int32 // the first link to a node that was computed straight from this one
	ready int32 // when the latest assignment computes it, or 0
	// These are for rolling: how often the function uses it, and its tree while it is being cut.
	uses int32
	tree *tree
}

// link is an entry in a list of nodes. Links are numbered from 1.
type link struct{ id, next int32 }

// entry returns an element of a slice, which grows to have it.
func entry[T any](s *[]T, i int) *T {
	if i >= len(*s) {
		*s = slices.Grow(*s, i+1-len(*s))
		*s = (*s)[:cap(*s)]
	}
	return &(*s)[i]
}

func (k *knowledge) of(n *expr.Node) *fact { return entry(&k.facts, n.ID) }

func (k *knowledge) learn(n *expr.Node, p place, from []*expr.Node) {
	f := k.of(n)
	f.place, f.known, k.order = p, true, append(k.order, int32(n.ID))
	for _, source := range from {
		if source == nil || source.Depends&expr.OnVar == 0 {
			continue
		}
		list := &k.of(source).users
		if source.Op == expr.Var {
			list = entry(&k.readers, source.Index)
		}
		k.links = append(k.links, link{int32(n.ID), *list})
		*list = int32(len(k.links))
	}
}

// within runs emit, and forgets what that learnt.
func (k *knowledge) within(emit func()) {
	outside := len(k.order)
	emit()
	for _, id := range k.order[outside:] {
		k.facts[id].known = false
	}
	k.order = k.order[:outside]
}

// forget drops what depends on a variable.
func (k *knowledge) forget(variable int) {
	readers := entry(&k.readers, variable)
	lists := append(make([]int32, 0, 32), *readers)
	for *readers = 0; len(lists) > 0; {
		at := lists[len(lists)-1]
		for lists = lists[:len(lists)-1]; at > 0; at = k.links[at-1].next {
			f := &k.facts[k.links[at-1].id]
			lists, f.known, f.users = append(lists, f.users), false, 0
		}
	}
}
