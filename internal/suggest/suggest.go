// Package suggest finds the word that a misspelt one was meant to be.
package suggest

import "strings"

// Closest returns the first of the candidates nearest to word, or "" if none is near. Case
// is ignored, and about one slip in three letters is forgiven.
func Closest(word string, candidates []string) string {
	typed := []rune(strings.ToLower(word))
	best, limit := "", min((len(typed)+1)/3, 3)
	for _, candidate := range candidates {
		meant := []rune(strings.ToLower(candidate))
		if max(len(meant)-len(typed), len(typed)-len(meant)) > limit || len(meant) > 100 {
			continue
		}
		if slips := distance(typed, meant); slips <= limit {
			best, limit = candidate, slips-1
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that
// turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			cost := old[j]
			if a[i] != b[j] {
				cost++
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				cost = min(cost, older[j-1]+1)
			}
			row[j+1] = min(cost, old[j+1]+1, row[j]+1)
		}
	}
	return row[len(b)]
}
