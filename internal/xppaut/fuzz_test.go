package xppaut_test

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ergolab/engine"
	"ergolab/internal/xppaut"
)

// modelFaults are the language's refusals of a sound translation: the model itself is at fault.
var modelFaults = []string{"limit", "not-finite", "derivative"}

// check demands a refusal that has a place, or else text that the language reads.
func check(t *testing.T, text string) (accepted bool) {
	translation, err := xppaut.Translate("", text)
	var problems engine.InputError
	if errors.As(err, &problems) {
		for _, p := range problems {
			if p.Message == "" || p.Remedy == "" || p.Line > strings.Count(text, "\n")+1 {
				t.Fatalf("%#v\nfrom\n%s", p, text)
			}
		}
		return false
	}
	if _, err := engine.Describe(engine.Experiment{Model: translation.Text}); errors.As(err, &problems) && !slices.Contains(modelFaults, problems[0].Code) {
		t.Errorf("%s: %s %s\nin\n%s\nfrom\n%s", problems[0].Code, problems[0].Message, problems[0].Source, translation.Text, text)
	}
	return true
}

func FuzzTranslate(f *testing.F) {
	for _, name := range odeFiles(f, "testdata") {
		f.Add(read(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) { check(t, text) })
}

// TestMutations swaps the words of the test files about, which reaches further than random bytes do.
func TestMutations(t *testing.T) {
	count := 400
	if long {
		count = 40_000
	}
	word := regexp.MustCompile(`(?s)\w+|.`)
	var files [][]string
	for _, name := range odeFiles(t, "testdata") {
		files = append(files, word.FindAllString(regexp.MustCompile(`(?m)^#.*\n`).ReplaceAllString(read(t, name), ""), -1))
	}
	all, random, accepted := slices.Concat(files...), rand.New(rand.NewPCG(1, 2)), 0
	for range count {
		words := slices.Clone(files[random.IntN(len(files))])
		for range 1 + random.IntN(2) {
			at, other := random.IntN(len(words)), all[random.IntN(len(all))]
			switch random.IntN(4) {
			case 0:
				words = slices.Delete(words, at, at+1)
			case 1:
				words = slices.Insert(words, at, other)
			default:
				for words[at] = other; len(other) < 2 && random.IntN(2) == 0; { // favour whole names
					other = all[random.IntN(len(all))]
					words[at] = other
				}
			}
		}
		if check(t, strings.Join(words, "")) {
			accepted++
		}
	}
	if accepted < count/20 {
		t.Errorf("only %d of %d mutations were accepted, so little was tested", accepted, count)
	}
}
