package expr

import "testing"

func TestASetHoldsNodesOfAnyPage(t *testing.T) {
	var s Set
	held := map[int]bool{0: true, 63: true, pageNodes - 1: true, pageNodes: true, 5*pageNodes + 64: true}
	for id := range held {
		s.Add(&Node{ID: id})
	}
	for id := range 7 * pageNodes {
		if s.Has(&Node{ID: id}) != held[id] {
			t.Errorf("node %d: want %v", id, held[id])
		}
	}
}
