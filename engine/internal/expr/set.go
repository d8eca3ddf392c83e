package expr

// Set is a set of nodes of one graph. Its zero value is empty.
//
// Under GOOS=js a map is the larger part of the cost of a walk, so each node has a bit. The bits
// come in pages, or each small walk in a huge graph would pay for the whole graph.
type Set struct {
	first page // which is all that most graphs need
	rest  []*page
}

type page [pageNodes / 64]uint64

const pageNodes = 4096

// Has reports whether the set holds a node, which may be nil.
func (s *Set) Has(n *Node) bool {
	if n == nil {
		return false
	}
	id, p := uint(n.ID), &s.first
	if i := id / pageNodes; i > 0 {
		if i >= uint(len(s.rest)) || s.rest[i] == nil {
			return false
		}
		p = s.rest[i]
	}
	return p[id%pageNodes/64]>>(id%64)&1 != 0
}

// Add puts a node in the set.
func (s *Set) Add(n *Node) {
	id, p := uint(n.ID), &s.first
	if i := int(id / pageNodes); i > 0 {
		if i >= len(s.rest) {
			s.rest = append(s.rest, make([]*page, i+1-len(s.rest))...)
		}
		if s.rest[i] == nil {
			s.rest[i] = new(page)
		}
		p = s.rest[i]
	}
	p[id%pageNodes/64] |= 1 << (id % 64)
}
