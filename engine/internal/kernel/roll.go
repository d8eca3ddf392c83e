package kernel

import (
	"cmp"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
)

// Rolling finds the loops that indexed families were expanded from. The graph is cut
// into small trees at the nodes that are used more than once. Trees of the same shape
// that do not depend on each other become one loop, which reads the addresses of their
// leaves from a list. No operation is changed or reordered, so neither are the bits.

const (
	maxLeaves = 8  // an operand with a larger tree gets a tree of its own
	maxShape  = 64 // likewise, for a long chain of operations on few leaves
	minLoop   = 4  // fewer trees than this are written out
)

// tree is a node with the operands that only it uses.
type tree struct {
	root   *expr.Node
	shape  []byte
	leaves []*expr.Node
	closed bool    // it is a leaf to its users, and not a part of their trees
	level  int     // above that of every tree it reads
	places []place // of the leaves, then of the result
}

func (e *emitter) countUses(all []*expr.Node) {
	for _, n := range all {
		e.known.of(n).uses++
	}
	expr.Walk(all, e.external, func(n *expr.Node) {
		for _, operand := range operands(n) {
			e.known.of(operand).uses++
		}
	})
}

func operands(n *expr.Node) []*expr.Node {
	switch {
	case n.C != nil:
		return []*expr.Node{n.A, n.B, n.C}
	case n.B != nil:
		return []*expr.Node{n.A, n.B}
	}
	return []*expr.Node{n.A}
}

const leafShape = 0xff

// cut divides the missing nodes below the roots into trees, each after those it reads.
func (e *emitter) cut(nodes []*expr.Node) []*tree {
	var wanted expr.Set
	for _, n := range nodes {
		wanted.Add(n)
	}
	var trees []*tree
	expr.Walk(nodes, e.available, func(n *expr.Node) {
		t := &tree{root: n}
		for _, operand := range operands(n) {
			sub := e.known.of(operand).tree
			if sub != nil && !sub.closed {
				e.known.of(operand).tree = nil
				t.shape, t.leaves = append(t.shape, sub.shape...), append(t.leaves, sub.leaves...)
				t.level = max(t.level, sub.level)
				continue
			}
			t.shape, t.leaves = append(t.shape, leafShape), append(t.leaves, operand)
			if sub != nil {
				t.level = max(t.level, sub.level+1)
			}
		}
		t.shape = append(t.shape, byte(n.Op))
		if n.Op == expr.Call {
			t.shape = append(append(t.shape, n.Func.Name...), 0)
		}
		f := e.known.of(n)
		t.closed = wanted.Has(n) || n.Op == expr.Call || f.uses > 1 || len(t.leaves) > maxLeaves || len(t.shape) > maxShape
		if f.tree = t; t.closed {
			trees = append(trees, t)
		}
	})
	for _, t := range trees {
		e.known.of(t.root).tree = nil
	}
	return trees
}

// roll makes the nodes available. A node with a target is written straight to it, where
// that overwrites nothing still to be read; roll returns the nodes for which it did so.
func (e *emitter) roll(nodes []*expr.Node, targets map[*expr.Node]place) (stored expr.Set) {
	trees := e.cut(nodes)
	readers := map[place][]*tree{} // of each variable
	for _, t := range trees {
		for _, leaf := range t.leaves {
			if leaf.Op == expr.Var {
				from := e.placeOf(leaf)
				readers[from] = append(readers[from], t)
			}
		}
	}
	for _, t := range trees {
		for _, leaf := range t.leaves {
			t.places = append(t.places, e.placeOf(leaf))
		}
		to, direct := targets[t.root]
		later := func(other *tree) bool { return other != t && other.level >= t.level }
		if direct && e.known.of(t.root).uses == 1 && !slices.ContainsFunc(readers[to], later) {
			stored.Add(t.root)
		} else {
			to = e.cell()
			e.known.learn(t.root, to, t.leaves)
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
			saved := e.cell()
			saves = append(saves, copying(e.placeOf(m.value), saved))
			copies = append(copies, copying(saved, m.to))
		} else if mask == nil {
			targets[m.value] = m.to
		}
	}
	e.writeTrees(saves, nil)
	stored := e.roll(values(moves), targets)
	for _, m := range moves {
		if m.value.Op != expr.Var && !stored.Has(m.value) {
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
	var units [][]*tree // a loop, or a single tree
	for _, group := range groups {
		if len(group) >= minLoop {
			units = append(units, group)
		} else {
			units = slices.AppendSeq(units, slices.Chunk(group, 1))
		}
	}
	e.inParts(len(units), func(i int) {
		if t := units[i][0]; len(units[i]) == 1 {
			e.store(t.places[len(t.places)-1], mask, e.evaluate(t, func(slot int) bundle { return e.load(t.places[slot]) }))
		} else {
			e.writeLoop(units[i], mask)
		}
	})
}

// evaluate returns a tree's value, asking for its leaves by position.
func (e *emitter) evaluate(t *tree, leaf func(slot int) bundle) bundle {
	if t.root == nil {
		return leaf(0)
	}
	next := 0
	var get func(*expr.Node) bundle
	get = func(n *expr.Node) bundle {
		if n != t.leaves[next] {
			return e.operate(n, get)
		}
		next++
		return leaf(next - 1)
	}
	return e.operate(t.root, get)
}

// cursor is an address that changes from one tree of a loop to the next. Places that
// keep the same distance from each other share one.
type cursor struct {
	region  region
	moves   []int // each tree's place, less the lowest
	column  int   // in the loop's list
	address ir.Value
}

func (e *emitter) writeLoop(group []*tree, mask *place) {
	f := e.f
	var cursors []*cursor
	slots := len(group[0].places)
	cursorOf, lowest := make([]*cursor, slots), make([]place, slots)
	for slot := range slots {
		c := &cursor{region: group[0].places[slot].region, column: len(cursors)}
		for _, t := range group {
			c.moves = append(c.moves, t.places[slot].at)
		}
		lowest[slot] = place{c.region, slices.Min(c.moves)}
		if lowest[slot].at == slices.Max(c.moves) && slot < slots-1 {
			continue
		}
		for i := range c.moves {
			c.moves[i] -= lowest[slot].at
		}
		same := slices.IndexFunc(cursors, func(o *cursor) bool { return o.region == c.region && slices.Equal(o.moves, c.moves) })
		if same < 0 {
			same, cursors = len(cursors), append(cursors, c)
		}
		cursorOf[slot] = cursors[same]
	}
	list := e.statics.align(4)
	for i := range group {
		for _, c := range cursors {
			e.statics.word(c.moves[i])
		}
	}
	f.Each(f.Int(list), f.Int(len(e.statics)), 4*len(cursors), func(row ir.Value) {
		base := func(slot int) ir.Value {
			c := cursorOf[slot]
			if c == nil {
				return e.bases[lowest[slot].region]
			}
			if c.address == ir.None {
				if c.address = f.Load(ir.Int, row, 4*c.column); e.bases[c.region] != ir.None {
					c.address = f.Op(ir.Add, c.address, e.bases[c.region])
				}
			}
			return c.address
		}
		leaf := func(slot int) bundle { return e.read(base(slot), lowest[slot]) }
		value := e.evaluate(group[0], leaf)
		if mask != nil {
			value = e.choose(e.load(*mask), value, leaf(slots-1))
		}
		e.write(base(slots-1), lowest[slots-1], value)
	})
}
