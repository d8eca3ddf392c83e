// Package expr is the expression graph that models and schemes are made of.
//
// Nodes are hash-consed: building the same expression twice returns the same
// pointer, so shared subexpressions cost nothing to find. Builders fold constants
// and drop neutral operands, but never reassociate, so a graph fixes the order of
// every rounding. Each primitive operation is one IEEE operation that WebAssembly
// and Go agree on; the elementary functions are templates made of those.
package expr

import (
	"errors"
	"math"
	"math/bits"
)

// Op is the operation of a node.
type Op uint8

// The operations. A condition (Lt to Not) may be an operand only of And, Or and
// Not, or the first operand of Select and Rare.
const (
	Const  Op = iota // Value
	Param            // parameter Index: the same for every chain and step
	Var              // variable Index of a chain; the model's states come first
	Time             // t
	Noise            // variate Index of the current step
	Count            // n, the number of the current step
	Anchor           // a step number just at or below n: see AnchorOf

	Add
	Sub
	Mul
	Div
	Neg
	Abs
	Sqrt
	Floor
	Round // to the nearest integer, ties to even
	Min   // B < A ? B : A, so only a NaN in A survives
	Max   // A < B ? B : A

	Lt
	Le
	Eq
	And
	Or
	Not

	Select // A ? B : C
	Rare   // Select, for a costly B that is seldom chosen; only inside function templates

	Pow2     // 2^A for an integer A in [-1022, 1023]
	Exponent // the biased exponent field of a positive A, minus 1023
	Mantissa // A with its sign cleared and its exponent set to 0: in [1, 2)
	Lookup   // entry A of Table; A is truncated, and clamped to the table

	Call // Func(A) or Func(A, B)
)

// Dependence says which kinds of leaf lie below a node.
type Dependence uint8

// The kinds of leaf. A node with no dependence is a constant.
const (
	OnParam Dependence = 1 << iota
	OnVar
	OnTime
	OnNoise
	OnCount
	OnAnchor
)

// Node is an immutable expression. Operands always have smaller IDs than their users.
type Node struct {
	Op      Op
	Depends Dependence
	ID      int
	Index   int
	Value   float64
	A, B, C *Node
	Func    *Function

	varBits uint64 // bit i%64 is set if Var i may lie below
}

// Operands returns the node's operands, padded with nil.
func (n *Node) Operands() [3]*Node { return [3]*Node{n.A, n.B, n.C} }

// IsLeaf reports whether the node has no operands.
func (n *Node) IsLeaf() bool { return n.A == nil }

// IsCondition reports whether the node is a truth value rather than a number.
func (n *Node) IsCondition() bool { return n.Op >= Lt && n.Op <= Not }

// Is reports whether the node is the constant v.
func (n *Node) Is(v float64) bool { return n.Op == Const && n.Value == v }

// Uniform reports whether the node depends on nothing but parameters.
func (n *Node) Uniform() bool { return n.Depends&^OnParam == 0 }

type key struct {
	a, b, c int32
	op      int32
	payload uint64
}

// MaxNodes bounds the size of a graph, whatever builds it.
const MaxNodes = 400_000

// ErrTooLarge is what Bounded returns when a graph outgrows MaxNodes.
var ErrTooLarge = errors.New("the expanded equations exceed the limit of 400,000 operations")

// Graph builds nodes. It is not safe for concurrent use.
type Graph struct {
	nodes   map[key]*Node
	inline  bool                // this graph holds a template, so calls are expanded
	folders map[*Function]*Tape // for calls with constant arguments
}

// New returns an empty graph.
func New() *Graph { return &Graph{nodes: map[key]*Node{}} }

// Size is the number of nodes built so far; every ID is below it.
func (g *Graph) Size() int { return len(g.nodes) }

// Bounded runs build, and returns ErrTooLarge if a graph outgrew MaxNodes meanwhile.
// Builders panic at the limit, so whoever builds from user input does so inside Bounded.
func Bounded(build func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			if e, ok := r.(error); !ok || !errors.Is(e, ErrTooLarge) {
				panic(r)
			}
			err = ErrTooLarge
		}
	}()
	build()
	return nil
}

func id(n *Node) int32 {
	if n == nil {
		return -1
	}
	return int32(n.ID)
}

func (g *Graph) intern(n Node, payload uint64) *Node {
	k := key{id(n.A), id(n.B), id(n.C), int32(n.Op), payload}
	if found := g.nodes[k]; found != nil {
		return found
	}
	if len(g.nodes) >= MaxNodes {
		panic(ErrTooLarge)
	}
	fresh := new(Node)
	*fresh = n
	fresh.ID = len(g.nodes)
	for _, operand := range n.Operands() {
		if operand != nil {
			fresh.Depends |= operand.Depends
			fresh.varBits |= operand.varBits
		}
	}
	g.nodes[k] = fresh
	return fresh
}

// Const returns the number v.
func (g *Graph) Const(v float64) *Node {
	if v != v {
		v = math.NaN() // hosts differ in the sign of the NaN they produce
	}
	return g.intern(Node{Op: Const, Value: v}, math.Float64bits(v))
}

// Param returns parameter i.
func (g *Graph) Param(i int) *Node {
	return g.intern(Node{Op: Param, Index: i, Depends: OnParam}, uint64(i))
}

// Var returns variable i.
func (g *Graph) Var(i int) *Node {
	return g.intern(Node{Op: Var, Index: i, Depends: OnVar, varBits: 1 << (i % 64)}, uint64(i))
}

// Noise returns variate i of the current step.
func (g *Graph) Noise(i int) *Node {
	return g.intern(Node{Op: Noise, Index: i, Depends: OnNoise}, uint64(i))
}

// Time returns t.
func (g *Graph) Time() *Node { return g.intern(Node{Op: Time, Depends: OnTime}, 0) }

// Count returns n, the number of the current step.
func (g *Graph) Count() *Node { return g.intern(Node{Op: Count, Depends: OnCount}, 0) }

// Anchor returns AnchorOf(n). What depends on it, and not on n, is computed only once for
// many steps, so a costly function of n can be a short series about its anchor.
func (g *Graph) Anchor() *Node { return g.intern(Node{Op: Anchor, Depends: OnAnchor}, 0) }

// AnchorBits says how close an anchor is: within n/2^AnchorBits, and within 2^AnchorBits.
const AnchorBits = 8

// AnchorOf returns n with its low bits cleared.
func AnchorOf(n uint64) uint64 {
	cleared := min(max(bits.Len64(n)-1-AnchorBits, 0), AnchorBits)
	return n >> cleared << cleared
}
