package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Unused words the warning for a column that nothing reads.
func Unused(source, name string, known []string) string {
	warning := fmt.Sprintf("%s: column %.40q is not used", source, name)
	if near := Nearest(name, known); near != "" && near != name {
		warning += ": the nearest known is " + near
	}
	return warning
}

var unusedWarning = regexp.MustCompile(`: ((the )?column ".*"|this sheet|this file) is not used`)

// WithoutUnused returns the warnings that are not about an unused column or sheet. Those
// matter when the table is read, and not whenever a result is shown.
func WithoutUnused(warnings []string) []string {
	return slices.DeleteFunc(slices.Clone(warnings), unusedWarning.MatchString)
}

// Unknown names, for an error about a missing column, the first of some names that
// are not known, each with the nearest known one. It is "" if all are known.
func Unknown(names, known []string) string {
	const shown = 3
	var misspelt, others []string
	for _, name := range names[:min(len(names), 100)] {
		if name == "" || name == "name" || slices.Contains(known, name) {
			continue
		}
		if near := Nearest(name, known); near != "" {
			misspelt = append(misspelt, fmt.Sprintf("%.40q, nearest to %s", name, near))
		} else {
			others = append(others, fmt.Sprintf("%.40q", name))
		}
	}
	unknown := append(misspelt, others...)
	if unknown == nil {
		return ""
	}
	return fmt.Sprintf(" (unknown: %s)", strings.Join(unknown[:min(len(unknown), shown)], "; "))
}

// Nearest returns the known name that the fewest edits lead to, or "" if none is near.
// A name that starts or ends with the other, as pd_mw does with pd, is near it.
func Nearest(name string, known []string) (nearest string) {
	const longest = 60 // no known name is near a longer one
	typed := []rune(name)
	least := len(typed)/2 + 1
	for _, candidate := range known {
		if len(typed) > longest {
			break
		}
		edits := editDistance(typed, []rune(candidate))
		if strings.HasPrefix(candidate, name+"_") {
			edits = min(edits, 1)
		} else if len(candidate) > 2 && (strings.HasPrefix(name, candidate+"_") || strings.HasSuffix(name, "_"+candidate)) {
			edits = min(edits, len(typed)/2)
		}
		if edits < least || nearest == "" && strings.HasPrefix(candidate, name+"_") {
			least = edits
			nearest = candidate
		}
	}
	return nearest
}

// editDistance is Levenshtein's.
func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			replaced := diagonal
			if a[i] != b[j] {
				replaced++
			}
			diagonal = row[j+1]
			row[j+1] = min(replaced, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// besides returns the table's names that are not among the given.
func (t *Table) besides(names []string) []string {
	isGiven := setOf(names)
	return slices.DeleteFunc(slices.Clone(t.Names), func(name string) bool { return isGiven[name] })
}
