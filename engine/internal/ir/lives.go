package ir

// Life says when a value is needed, by positions in its function's code.
type Life struct {
	// First is where it is first assigned, or −1 for a parameter. It is not needed after Last,
	// not even by the next pass of a loop.
	First, Last int32
	Uses        int32
	Reassigned  bool
	// Deferred marks a load of a vector that can as well be done by the one instruction that uses it.
	Deferred bool
	// Next is another value with the same Last, or None.
	Next Value
}

// Lives is what a back end needs to know to share out registers or locals.
type Lives struct {
	Of     []Life  // by value
	Ending []Value // by position: the first of the values whose life ends there
	Match  []int32 // by position: the other end of a branch or a loop
}

// Lives works out the lives of the function's values.
func (f *Func) Lives() Lives {
	l := Lives{make([]Life, len(f.Kinds)), make([]Value, len(f.Code)), make([]int32, len(f.Code))}
	for v := range l.Of {
		l.Of[v].First = -1
	}
	var open []int32
	for i := range f.Code {
		in := &f.Code[i]
		l.Of[in.A].Uses++
		l.Of[in.B].Uses++
		l.Of[in.C].Uses++
		if to := &l.Of[in.To]; to.First >= 0 || int(in.To) <= f.Params {
			to.Reassigned = in.To != None
		} else {
			to.First = int32(i)
		}
		switch in.Op {
		case If, Do:
			open = append(open, int32(i))
		case End, While:
			start := open[len(open)-1]
			l.Match[start], l.Match[i], open = int32(i), start, open[:len(open)-1]
		}
	}
	l.findEnds(f)
	for v := Value(1); int(v) < len(l.Of) && len(f.Code) > 0; v++ {
		life := &l.Of[v]
		life.Next, l.Ending[life.Last] = l.Ending[life.Last], v
	}
	return l
}

func (l Lives) findEnds(f *Func) {
	var loops []int32   // the open ones, outermost first
	barrier := int32(0) // the last position past which a load cannot move
	need := func(v Value, at int32) {
		life := &l.Of[v]
		for _, start := range loops {
			if life.First < start {
				at = l.Match[start]
				break
			}
		}
		life.Last = max(life.Last, at)
	}
	for i := range f.Code {
		in, at := &f.Code[i], int32(i)
		need(in.To, at)
		for _, v := range in.Operands() {
			if v == None {
				continue
			}
			need(v, at)
			if life := &l.Of[v]; life.Uses == 1 && life.First > barrier && !life.Reassigned && f.Kinds[v] == Vector {
				if load := &f.Code[life.First]; load.Op == Load || load.Op == LoadFixed {
					life.Deferred = true
					need(load.A, at)
				}
			}
		}
		switch in.Op {
		case Do:
			loops = append(loops, at)
		case While:
			loops = loops[:len(loops)-1]
		}
		if in.To == None || l.Of[in.To].Reassigned && f.Kinds[in.To] != Vector {
			barrier = at
		}
	}
}
