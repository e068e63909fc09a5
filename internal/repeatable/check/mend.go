package main

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"path"
	"slices"
	"strings"
)

// edit puts text in the place of a stretch of a file, which may be empty.
type edit struct {
	from, to token.Pos
	text     string
}

// mend makes the edits of each fault that reaches into no other's. The rest wait
// for the next round.
func mend(faults []fault) error {
	edits, taken := make(map[*file][]edit), make(map[*file][][2]int)
	for _, f := range faults {
		if len(f.edits) == 0 {
			continue
		}
		slices.SortStableFunc(f.edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
		span := [2]int{int(f.edits[0].from), int(f.edits[len(f.edits)-1].to)}
		if !slices.ContainsFunc(taken[f.file], func(other [2]int) bool { return other[0] <= span[1] && span[0] <= other[1] }) {
			edits[f.file], taken[f.file] = append(edits[f.file], f.edits...), append(taken[f.file], span)
		}
	}
	for f, list := range edits {
		slices.SortStableFunc(list, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
		var text []byte
		done := 0
		for _, e := range list {
			text = append(append(text, f.text[done:f.places.Offset(e.from)]...), e.text...)
			done = f.places.Offset(e.to)
		}
		text, err := tidyImports(append(text, f.text[done:]...))
		if err != nil {
			return fmt.Errorf("%s: %w", f.path, err)
		}
		if err := os.WriteFile(f.path, text, 0o644); err != nil {
			return err
		}
	}
	return nil
}

const (
	module     = "github.com/gridfront/gridfront/"
	repeatable = `"` + module + `internal/repeatable"`
)

// tidyImports adds package repeatable if it is used, and drops those that it has replaced.
func tidyImports(text []byte) ([]byte, error) {
	set := token.NewFileSet()
	syntax, err := parser.ParseFile(set, "", text, 0)
	if err != nil {
		return nil, err
	}
	used := make(map[string]bool)
	ast.Inspect(syntax, func(n ast.Node) bool {
		if s, ok := n.(*ast.SelectorExpr); ok {
			used[fmt.Sprint(s.X)] = true
		}
		return true
	})
	var standard, others []string
	changed := used["repeatable"] && !bytes.Contains(text, []byte(repeatable))
	if changed {
		others = append(others, repeatable)
	}
	for _, i := range syntax.Imports {
		line, name := string(text[i.Pos()-1:i.End()-1]), strings.Trim(i.Path.Value, `"`)
		switch {
		case replaced[name] != "" && !used[path.Base(name)]:
			changed = true
		case strings.Contains(name, "."):
			others = append(others, line)
		default:
			standard = append(standard, line)
		}
	}
	if changed {
		from, to := syntax.Name.End()-1, syntax.Name.End()-1
		if d, ok := syntax.Decls[0].(*ast.GenDecl); ok && d.Tok == token.IMPORT {
			to = d.End() - 1
		}
		list := "(\n" + strings.Join(standard, "\n") + "\n\n" + strings.Join(others, "\n") + "\n)"
		if len(standard)+len(others) == 1 {
			list = slices.Concat(standard, others)[0]
		}
		text = slices.Concat(text[:from], []byte("\n\nimport "+list), text[to:])
	}
	return format.Source(text)
}
