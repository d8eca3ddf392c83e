package kernel

import (
	"cmp"
	"slices"

	"ergolab/engine/internal/expr"
	w "ergolab/engine/internal/wasmgen"
)

// Rolling finds the loops that indexed families were expanded from. The graph is cut
// into small trees at the nodes that are used more than once. Trees of the same shape
// that do not depend on each other become one loop, which reads the addresses of their
// leaves from a list. No operation is changed or reordered, so neither are the bits.

const (
	maxTreeSize = 16 // an operand with a larger tree gets a tree of its own
	minLoop     = 4  // fewer trees than this are written out
)

// tree is a node with the operands that only it uses.
type tree struct {
	root   *expr.Node
	shape  []byte
	leaves []*expr.Node
	level  int     // above that of every tree it reads
	places []place // of the leaves, then of the result
}

func (t *tree) isCall() bool { return t.root != nil && t.root.Op == expr.Call }

func (e *emitter) countUses(all []*expr.Node) {
	e.uses = map[*expr.Node]int{}
	for _, n := range all {
		e.uses[n]++
	}
	expr.Walk(all, e.external, func(n *expr.Node) {
		for _, operand := range operands(n) {
			e.uses[operand]++
		}
	})
}

const leafShape = 0xff

// cut divides the missing nodes below the roots into trees, each after those it reads.
func (e *emitter) cut(nodes []*expr.Node) []*tree {
	wanted := map[*expr.Node]bool{}
	for _, n := range nodes {
		wanted[n] = true
	}
	var trees []*tree
	open, closed := map[*expr.Node]*tree{}, map[*expr.Node]*tree{}
	expr.Walk(nodes, e.available, func(n *expr.Node) {
		t := &tree{root: n}
		for _, operand := range operands(n) {
			if sub := open[operand]; sub != nil && n.Op == expr.Call {
				closed[operand], trees = sub, append(trees, sub) // a call is a tree by itself
				delete(open, operand)
			} else if sub != nil {
				t.shape, t.leaves = append(t.shape, sub.shape...), append(t.leaves, sub.leaves...)
				t.level = max(t.level, sub.level)
				continue
			}
			t.shape, t.leaves = append(t.shape, leafShape), append(t.leaves, operand)
			if sub := closed[operand]; sub != nil {
				t.level = max(t.level, sub.level+1)
			}
		}
		t.shape = append(t.shape, byte(n.Op))
		if n.Op == expr.Call {
			t.shape = append(append(t.shape, n.Func.Name...), 0)
		}
		if wanted[n] || n.Op == expr.Call || e.uses[n] > 1 || len(t.leaves) > maxTreeSize/2 {
			closed[n] = t
			trees = append(trees, t)
		} else {
			open[n] = t
		}
	})
	return trees
}

// roll makes the nodes available. A node with a target is written straight to it, where
// that overwrites nothing still to be read; roll returns the nodes for which it did so.
func (e *emitter) roll(nodes []*expr.Node, targets map[*expr.Node]place) map[*expr.Node]bool {
	trees := e.cut(nodes)
	readers := map[*expr.Node][]*tree{}
	variables := map[place]*expr.Node{}
	for _, t := range trees {
		for _, leaf := range t.leaves {
			readers[leaf] = append(readers[leaf], t)
			if leaf.Op == expr.Var {
				variables[e.placeOf(leaf)] = leaf
			}
		}
	}
	stored := map[*expr.Node]bool{}
	for _, t := range trees {
		for _, leaf := range t.leaves {
			t.places = append(t.places, e.placeOf(leaf))
		}
		to, direct := targets[t.root]
		later := func(other *tree) bool { return other != t && other.level >= t.level }
		if direct && e.uses[t.root] == 1 && !slices.ContainsFunc(readers[variables[to]], later) {
			stored[t.root] = true
		} else {
			to = e.fresh()
			e.known[t.root] = to
		}
		t.places = append(t.places, to)
	}
	e.writeTrees(trees, nil)
	return stored
}

func (e *emitter) assignRolled(moves []move, mask *place) {
	targets := map[*expr.Node]place{}
	var saves, copies []*tree
	copying := func(from, to place) *tree { return &tree{shape: []byte{leafShape}, places: []place{from, to}} }
	for _, m := range moves {
		if m.value.Op == expr.Var {
			saved := e.fresh()
			saves = append(saves, copying(e.placeOf(m.value), saved))
			copies = append(copies, copying(saved, m.to))
		} else if mask == nil {
			targets[m.value] = m.to
		}
	}
	e.writeTrees(saves, nil)
	stored := e.roll(values(moves), targets)
	for _, m := range moves {
		if m.value.Op != expr.Var && !stored[m.value] {
			copies = append(copies, copying(e.placeOf(m.value), m.to))
		}
	}
	e.writeTrees(copies, mask)
}

func (e *emitter) writeTrees(trees []*tree, mask *place) {
	type kind struct {
		level int
		shape string
	}
	index := map[kind]int{}
	var groups [][]*tree
	for _, t := range trees {
		shape := slices.Clone(t.shape)
		for _, p := range t.places {
			shape = append(shape, byte(p.region))
		}
		k := kind{t.level, string(shape)}
		if _, seen := index[k]; !seen {
			index[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], t)
	}
	slices.SortStableFunc(groups, func(a, b []*tree) int { return cmp.Compare(a[0].level, b[0].level) })
	for _, group := range groups {
		if len(group) >= minLoop {
			e.writeLoop(group, mask)
			continue
		}
		for _, t := range group {
			if result := t.places[len(t.places)-1]; t.isCall() {
				e.expand(t.root.Func, t.places, result)
			} else {
				e.store(result, mask, func() { e.pushTree(t, func(i int) { e.load(t.places[i]) }) })
			}
		}
	}
}

// pushTree pushes a tree's value, asking for its leaves by position.
func (e *emitter) pushTree(t *tree, leaf func(int)) {
	if t.root == nil {
		leaf(0)
		return
	}
	next := 0
	var push func(*expr.Node)
	push = func(n *expr.Node) {
		if n == t.leaves[next] {
			next++
			leaf(next - 1)
		} else {
			e.operate(n, push)
		}
	}
	e.operate(t.root, push)
}

// cursor is an address that changes from one tree of a loop to the next. Places that
// keep the same distance from each other share one.
type cursor struct {
	region region
	moves  []int // each tree's place, less the lowest
	size   int   // the highest offset used from it
	local  w.Local
}

func (e *emitter) writeLoop(group []*tree, mask *place) {
	f := e.f
	var cursors []*cursor
	slots := len(group[0].places)
	cursorOf, offsets := make([]*cursor, slots), make([]int, slots)
	for slot := range slots {
		c := &cursor{region: group[0].places[slot].region}
		for _, t := range group {
			c.moves = append(c.moves, t.places[slot].at)
		}
		offsets[slot] = slices.Min(c.moves)
		if offsets[slot] == slices.Max(c.moves) {
			continue
		}
		for i := range c.moves {
			c.moves[i] -= offsets[slot]
		}
		same := slices.IndexFunc(cursors, func(o *cursor) bool { return o.region == c.region && slices.Equal(o.moves, c.moves) })
		if same < 0 {
			c.local, same = f.Local(w.I32), len(cursors)
			cursors = append(cursors, c)
		}
		cursorOf[slot] = cursors[same]
		cursors[same].size = max(cursors[same].size, offsets[slot]+(e.width-1)*e.strides[c.region]+vectorSize)
	}
	e.statics.align()
	row := f.I32(len(e.statics)).Let(w.I32)
	for i := range group {
		for _, c := range cursors {
			e.statics.word(c.moves[i])
		}
	}
	end := f.I32(len(e.statics)).Let(w.I32)
	leaf := func(slot int) {
		if c := cursorOf[slot]; c != nil {
			f.Prove(c.local, c.size).Get(c.local)
			e.fetch(c.region, e.offset(place{c.region, offsets[slot]}))
		} else {
			e.load(group[0].places[slot])
		}
	}
	var operandLocals []place
	for i := 0; group[0].isCall() && i < slots; i++ {
		operandLocals = append(operandLocals, e.local())
	}
	f.Each(row, end, 4*len(cursors), func() {
		for i, c := range slices.Backward(cursors) {
			f.Get(e.bases[c.region], row).Mem(w.I32Load, 4*i).Op(w.I32Add).Set(c.local)
		}
		value := func() { e.pushTree(group[0], leaf) }
		if group[0].isCall() {
			for slot, p := range operandLocals[:slots-1] {
				e.store(p, nil, func() { leaf(slot) })
			}
			e.expand(group[0].root.Func, operandLocals, operandLocals[slots-1])
			value = func() { e.load(operandLocals[slots-1]) }
		}
		result := cursorOf[slots-1]
		e.each(func() {
			f.Prove(result.local, result.size).Get(result.local)
			if value(); mask != nil {
				leaf(slots - 1)
				e.load(*mask).Op(w.BitSelect)
			}
			f.Mem(w.Store, e.offset(place{result.region, offsets[slots-1]}))
		})
	})
}
