package trial

import (
	"ergolab/engine/internal/archive"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/sim"
)

// Exchange writes values to a checkpoint, or reads them back. One list of calls does both, so the two cannot disagree.
type Exchange struct {
	draft   *archive.Draft
	file    *archive.File
	unsound bool
}

// Require marks a file as damaged unless a condition holds, and returns the condition.
func (x *Exchange) Require(sound bool) bool {
	x.unsound = x.unsound || !sound
	return sound
}

// Float exchanges numbers.
func (x *Exchange) Float(values ...*float64) {
	for _, v := range values {
		if x.file != nil {
			*v = x.file.Float()
		} else {
			x.draft.Floats(*v)
		}
	}
}

func (x *Exchange) word(w *uint64) {
	if x.file != nil {
		*w = x.file.Word()
	} else {
		x.draft.Word(*w)
	}
}

// Whole exchanges whole numbers that are not negative.
func Whole[T ~int | ~int64](x *Exchange, values ...*T) {
	for _, v := range values {
		w := uint64(*v)
		if x.word(&w); x.Require(w < 1<<53) {
			*v = T(w)
		}
	}
}

// Flag exchanges a truth value.
func (x *Exchange) Flag(flag *bool) {
	var w uint64
	if *flag {
		w = 1
	}
	x.word(&w)
	*flag = w != 0
}

// List exchanges the length of a list whose entries take at least a word each, and then each entry.
func List[T any](x *Exchange, list *[]T, each func(*T)) {
	length := len(*list)
	if Whole(x, &length); x.file != nil {
		if *list = nil; x.Require(length <= x.file.Left()) {
			*list = make([]T, length)
		}
	}
	for i := range *list {
		each(&(*list)[i])
	}
}

// Floats exchanges a list of numbers.
func (x *Exchange) Floats(list *[]float64) { List(x, list, func(v *float64) { x.Float(v) }) }

// Text exchanges a string.
func (x *Exchange) Text(text *string) {
	letters := []rune(*text)
	List(x, &letters, func(r *rune) {
		code := int(*r)
		Whole(x, &code)
		*r = rune(code)
	})
	*text = string(letters)
}

// Group exchanges chains that have so many variables each.
func (x *Exchange) Group(g *sim.Group, saved int) {
	Whole(x, &g.Chains)
	Whole(x, &g.Step)
	List(x, &g.Keys, func(k *noise.Key) { x.word(&k[0]); x.word(&k[1]) })
	x.Floats(&g.Records.Values)
	if g.Records.Saved = saved; !x.Require(len(g.Keys) == (g.Chains+1)/2*2 && len(g.Records.Values) == saved*len(g.Keys)) {
		*g = sim.Group{Records: kernel.Records{Saved: saved}}
	}
}
