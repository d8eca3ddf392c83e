package xppaut

import (
	"slices"
	"strconv"
	"strings"
)

// speller gives each of XPPAUT's names one spelling: that of its declaration, unless our language
// reserves it or would take it for another name.
type speller struct {
	given    map[string]string // by lower-case name
	taken    map[string]bool   // by sameness
	suffixes map[string]int    // how many have been tried, by sameness
	renamed  []string
}

// reserved holds our language's own words, and the functions that a translation may call.
var reserved = strings.Fields(`dt title for in if then else and or not t pi step floor sum normal uniform
	sqrt log cos min max mod erf`)

// keywords may name anything but an array, whose equation would look like a line of their kind.
var keywords = strings.Fields(`hamiltonian friction noise lyapunov cap observe exact angle positive periodic reflect
	corr stratonovich ito when at event`)

// sameness maps all the spellings that our language takes for one name, such as a1 and a_1, or
// phi and varphi, to one string. It errs towards equality.
func sameness(name string) string {
	return strings.ReplaceAll(strings.ReplaceAll(name, "_", ""), "var", "")
}

// of returns the spelling of a name.
func (s *speller) of(name string) string {
	lower := strings.ToLower(name)
	if s.given == nil {
		s.given = map[string]string{}
	}
	if s.given[lower] == "" {
		if s.given[lower] = s.fresh(name); lower == "t" {
			s.given[lower] = "t" // as the argument of a function
		} else if s.given[lower] != name {
			s.renamed = append(s.renamed, name+" is "+s.given[lower])
		}
	}
	return s.given[lower]
}

// spellArgument lets a function's argument hide an array of its name, if the function does not use the array.
func (t *translator) spellArgument(s *statement, param string) string {
	f := t.families[strings.ToLower(param)]
	s.body.visit(func(n *node) {
		if used := t.find(nameAt(n, s.block.first)); used != nil && used.family == f || n.isCall("shift") || s.block.isArray {
			f = nil
		}
	})
	if f != nil && f.spelling == param {
		return param
	}
	return t.names.of(param)
}

// stem returns the spelling of an array, which XPPAUT keeps apart from a plain name like it.
func (s *speller) stem(name string, shared bool) string {
	wish := strings.TrimRight(name, "_")
	if shared || slices.Contains(keywords, strings.ToLower(wish)) {
		wish += "_all"
	}
	spelling := s.fresh(wish)
	if spelling != name {
		s.renamed = append(s.renamed, name+"[…] is "+spelling+"[…]")
	}
	return spelling
}

// fresh returns a name that nothing else has, as near to the wish as may be.
func (s *speller) fresh(wish string) string {
	plain := strings.Join(strings.FieldsFunc(wish, func(r rune) bool { return r == '_' }), "_")
	if plain == "" || !isLetter(plain[0]) {
		plain = "u" + plain
	}
	if s.taken == nil {
		s.taken, s.suffixes = map[string]bool{}, map[string]int{}
	}
	name := plain
	// A final _t would mark time, as in X_t.
	for s.taken[sameness(name)] || slices.Contains(reserved, strings.ToLower(name)) || strings.HasSuffix(name, "_t") {
		name = plain + "_" + letters(s.suffixes[sameness(plain)])
		s.suffixes[sameness(plain)]++
	}
	s.taken[sameness(name)] = true
	return name
}

// letters counts a, b, …, z, ba, bb and so on. A digit would make a name look like a member of an array.
func letters(n int) string {
	return strings.Map(func(r rune) rune {
		if r <= '9' {
			return r - '0' + 'a'
		}
		return r + 10
	}, strconv.FormatInt(int64(n), 26))
}

// letter returns a name for an index.
func (s *speller) letter() string {
	for _, name := range strings.Fields("j i k l m n") {
		if !s.taken[name] {
			return s.fresh(name)
		}
	}
	return s.fresh("index")
}

// noiseName returns a white noise that is named after something. Our language would read a label
// that has only digits, t and the letters of indices as an index.
func (t *translator) noiseName(after string) string {
	if strings.Trim(after, "0123456789_t"+t.loop+t.inner) == "" {
		after = "w" + after
	}
	return t.names.fresh("xi_" + after)
}
