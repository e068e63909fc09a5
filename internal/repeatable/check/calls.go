package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// exact lists the functions that round in one way, in packages where others do not.
var exact = map[string]string{
	"math": "Abs Ceil Copysign Dim FMA Float32bits Float32frombits Float64bits Float64frombits Floor Frexp Ilogb Inf IsInf IsNaN " +
		"Ldexp Logb Max Min Mod Modf NaN Nextafter Nextafter32 Pow10 Remainder Round RoundToEven Signbit Sqrt Trunc",
	"math/cmplx":                "Conj Inf IsInf IsNaN NaN",
	"gonum.org/v1/gonum/floats": "Add AddConst AddTo Argsort Div DivTo Equal HasNaN Max MaxIdx Min MinIdx Mul MulTo Reverse Scale ScaleTo Sub SubTo",
}

// replaced lists those that package repeatable has under the same name.
var replaced = map[string]string{
	"math":       "Acos Asin Atan Atan2 Cos Erf Erfc Exp Hypot Log Log10 Pow Sin Sincos Tan",
	"math/cmplx": "Abs Phase Rect",
}

// suspect packages compute with floats, or may draw other numbers in another release.
func suspect(path string) bool {
	return exact[path] != "" || strings.HasPrefix(path, "math/rand") || strings.HasPrefix(path, "gonum.org/")
}

// unrepeatable finds the calls, conversions and complex operations that differ
// from one processor to another.
func (c *code) unrepeatable() (faults []fault) {
	for _, f := range c.files {
		report := func(at token.Pos, cause string, edits ...edit) {
			faults = append(faults, fault{f, f.places.Line(at), cause, edits})
		}
		const byParts = "complex products and quotients are fused: use repeatable.Mul, Scale or Div"
		ast.Inspect(f.syntax, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.SelectorExpr:
				function, ok := f.info.Uses[n.Sel].(*types.Func)
				if !ok || function.Pkg() == nil {
					break
				}
				path := function.Pkg().Path()
				among := func(lists map[string]string) bool { return slices.Contains(strings.Fields(lists[path]), n.Sel.Name) }
				if among(replaced) {
					report(n.Pos(), f.source(n)+" is not repeatable: use repeatable."+n.Sel.Name, edit{n.X.Pos(), n.X.End(), "repeatable"})
				} else if suspect(path) && !among(exact) {
					report(n.Pos(), f.source(n)+" is not known to be repeatable")
				}
			case *ast.CallExpr:
				if !f.info.Types[n.Fun].IsType() || !f.is(n, types.IsInteger) || !f.is(n.Args[0], types.IsFloat) {
					break
				}
				edits := []edit{{n.Lparen, n.Lparen + 1, "(repeatable.Int("}, {n.Rparen, n.Rparen, ")"}}
				if f.source(n.Fun) == "int" {
					edits = []edit{{n.Pos(), n.Lparen, "repeatable.Int"}}
				}
				report(n.Pos(), "a float beyond an integer's range converts as the processor likes: use repeatable.Int", edits...)
			case *ast.BinaryExpr:
				if name := map[token.Token]string{token.MUL: "Mul", token.QUO: "Div"}[n.Op]; name != "" && f.is(n, types.IsComplex) {
					report(n.OpPos, byParts, edit{n.Pos(), n.Pos(), "repeatable." + name + "("}, edit{n.OpPos, n.OpPos + 1, ","}, edit{n.End(), n.End(), ")"})
				}
			case *ast.AssignStmt:
				if (n.Tok == token.MUL_ASSIGN || n.Tok == token.QUO_ASSIGN) && f.is(n.Lhs[0], types.IsComplex) {
					report(n.TokPos, byParts)
				}
			}
			return true
		})
	}
	return faults
}
