package expr

// Set is a set of nodes of one graph. Its zero value is empty.
//
// Most graphs are small, and under GOOS=js a map is the larger part of the cost of walking
// one. So the first nodes have a bit each. A bit for every node would instead make each small
// walk in a huge graph pay for the whole graph.
type Set struct {
	first [64]uint64
	rest  map[int]bool
}

// Has reports whether the set holds a node, which may be nil.
func (s *Set) Has(n *Node) bool {
	if n == nil {
		return false
	}
	if word := n.ID >> 6; word < len(s.first) {
		return s.first[word]>>(n.ID&63)&1 != 0
	}
	return s.rest[n.ID]
}

// Add puts a node in the set.
func (s *Set) Add(n *Node) {
	if word := n.ID >> 6; word < len(s.first) {
		s.first[word] |= 1 << (n.ID & 63)
		return
	}
	if s.rest == nil {
		s.rest = map[int]bool{}
	}
	s.rest[n.ID] = true
}
