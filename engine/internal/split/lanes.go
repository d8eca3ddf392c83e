package split

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/noise"
)

const (
	// leastStride is the fewest steps that are worth a call of the kernel.
	leastStride = 12
	// callWork bounds one call, so that it can be cancelled. One under quickWork is not worth another thread.
	callWork  = 1 << 28
	quickWork = 1 << 22
)

// bench is the memory that trials are set up in. Fresh memory would cost more than a tilted trial's steps.
type bench struct {
	values []float64
	keys   []noise.Key
}

var benches = sync.Pool{New: func() any { return new(bench) }}

// ErrLost says that a walker went to infinity or out of the model's domain.
var ErrLost = errors.New("a walker was lost")

// Stuck says that a trial has gone on for far longer than any known well takes to relax.
type Stuck struct{ State []float64 }

func (*Stuck) Error() string { return "a walker is stuck" }

// Source is a stream of noise, the size of the steps that it drives, and the work that they have taken.
type Source struct {
	stream int
	// Draws counts the keys that have been used.
	Draws       int
	Level, Work float64
}

// key returns fresh noise. A stream holds 2³⁸ keys, and a problem 2¹⁶ streams.
func (n *Network) key(s *Source) noise.Key {
	s.Draws++
	return noise.NewKey(n.Plain.Seed, uint8(forTrials), (n.Number<<16+s.stream)<<38+s.Draws)
}

func (n *Network) uniform(s *Source) float64 { return float64(float64(n.key(s)[0]>>11) / (1 << 53)) }

// lane is one chain's variables within records, at the even indices.
type lane []float64

func laneOf(r kernel.Records, i int) lane { return r.Values[i/2*2*r.Saved+i%2:][:2*r.Saved-1] }

func (l lane) at(v int) float64 { return l[2*v] }

func (l lane) read(to []float64, from int) []float64 {
	for v := range to {
		to[v] = l[2*(from+v)]
	}
	return to
}

// fill returns the records of walkers that are to make some trials each.
func (p *program) fill(b *bench, walkers []Walker, level, trials float64) kernel.Records {
	size := (len(walkers) + 1) / 2 * 2 * p.saved
	b.values = slices.Grow(b.values[:0], size)[:size]
	clear(b.values)
	r, root := kernel.Records{Saved: p.saved, Values: b.values}, math.Sqrt(level)
	for i := range 2 * r.Pairs() {
		l, w := laneOf(r, i), &walkers[min(i, len(walkers)-1)]
		l[2*p.level] = w.Height
		for v, x := range w.State {
			l[2*v], l[2*(p.start+v)] = x, x
		}
		l[2*p.Layout.Level], l[2*p.Layout.RootLevel], l[2*p.left] = level, root, trials
	}
	return r
}

// move takes some steps with the first lanes of some records, on fresh noise.
func (n *Network) move(ctx context.Context, s *Source, params []float64, r kernel.Records, lanes, steps int, b *bench) (kernel.Records, error) {
	if err := ctx.Err(); err != nil {
		return r, err
	}
	r = r.Slice(0, (lanes+1)/2)
	for b.keys = b.keys[:0]; len(b.keys) < 2*r.Pairs(); {
		b.keys = append(b.keys, n.key(s))
	}
	const vector = 8 // lanes that cost as much as one
	work := float64(float64(max(lanes, vector)) * (float64(float64(steps)*n.program.cost) + n.hostCost()))
	s.Work += work
	task := kernel.Task{Params: params, Keys: b.keys, Records: r, Legs: []kernel.Leg{{Count: steps}}, Quick: work < quickWork}
	result, err := n.program.runner.Run(&task)
	return result.Final, err
}

// try has every walker make a rung's trials, and calls done with the lane of each as it finishes.
// It returns the mean number of steps that they took, at charting's level.
func (n *Network) try(ctx context.Context, s *Source, params []float64, walkers []Walker, rung Rung, done func(Walker, lane)) (float64, error) {
	type progress struct {
		walker      int
		left, since float64
	}
	p, shorter, room := n.program, n.Level/s.Level, benches.Get().(*bench)
	defer benches.Put(room)
	busy, records := make([]progress, len(walkers)), p.fill(room, walkers, s.Level, float64(rung.Trials))
	for i := range busy {
		busy[i] = progress{i, float64(rung.Trials), 0}
	}
	var taken, total float64
	for len(busy) > 0 {
		// Lanes that have finished idle until the call ends, so the later calls are shorter.
		stride := max(float64(rung.Steps*shorter)-taken, 0.4*taken, leastStride)
		stride = math.Ceil(min(stride, callWork/(p.cost*float64(len(busy)))))
		moved, err := n.move(ctx, s, params, records, len(busy), int(stride), room)
		if err != nil {
			return 0, err
		}
		taken += stride
		still := busy[:0]
		for i, b := range busy {
			l := laneOf(moved, i)
			switch left := l.at(p.left); {
			case left == 0:
				done(walkers[b.walker], l)
				total += taken - float64(stride/2)
				continue
			case l.at(p.Layout.LostStep) != 0:
				return 0, ErrLost
			case left < b.left:
				b.left, b.since = left, taken
			case taken-b.since > n.patience*shorter || s.Work > n.Budget:
				return 0, &Stuck{l.read(make([]float64, p.Layout.States), 0)}
			}
			to := laneOf(records, len(still))
			for v := 0; v < len(l); v += 2 {
				to[v] = l[v]
			}
			still = append(still, b)
		}
		busy = still
	}
	return total / shorter / float64(max(len(walkers), 1)), nil
}

// wander lets walkers move freely in a ladder's well, and shows their lanes to see after each of
// some strides. One that leaves for another core goes back to where it began.
func (n *Network) wander(ctx context.Context, s *Source, l *Ladder, walkers []Walker, stride, strides int, see func(i int, l lane)) (err error) {
	room := new(bench)
	params, records := n.params(l, math.Inf(-1), Rung{Level: math.Inf(1)}), n.program.fill(room, walkers, s.Level, 1<<52)
	for range strides {
		if records, err = n.move(ctx, s, params, records, len(walkers), stride, room); err != nil {
			return err
		}
		for i := range walkers {
			if laneOf(records, i).at(n.program.Layout.LostStep) != 0 {
				return ErrLost
			}
			see(i, laneOf(records, i))
		}
	}
	return nil
}
