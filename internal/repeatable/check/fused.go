package main

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// The compiler fuses for these, and for no other that gridfront is built for.
	fusing           = [][]string{{"GOARCH=arm64"}, {"GOARCH=amd64", "GOAMD64=v3"}}
	fusedInstruction = regexp.MustCompile(`\((.+\.go):(\d+)\)\tV?FN?M(?:ADD|SUB)`)
)

// fused reads the assembly that the compiler makes.
func (c *code) fused() (faults []fault, err error) {
	seen := make(map[string]bool)
	for _, target := range fusing {
		_, listing, err := goCommand(c.folder, append(target, "CGO_ENABLED=0"), append([]string{"build", "-trimpath=false", "-gcflags=-S"}, c.packages...)...)
		if err != nil {
			return nil, err
		}
		for text := range bytes.Lines(listing) {
			if !bytes.Contains(text, []byte("MADD")) && !bytes.Contains(text, []byte("MSUB")) {
				continue
			}
			match := fusedInstruction.FindStringSubmatch(string(text))
			// Gonum's inlined code is judged by the calls to it, which may be exempt.
			if match == nil || strings.Contains(match[1], "/gonum.org/") || seen[match[1]+":"+match[2]] {
				continue
			}
			seen[match[1]+":"+match[2]] = true
			line, _ := strconv.Atoi(match[2])
			at := slices.IndexFunc(c.files, func(f *file) bool { return f.path == match[1] })
			if at < 0 {
				faults = append(faults, fault{file: &file{path: match[1]}, line: line, cause: "a product is fused with a sum, in code that is inlined or built for one processor"})
			} else if f := c.files[at]; !f.asksToFuse(line) {
				faults = append(faults, fault{f, line, "a product is fused with a sum: write float64(a*b)", f.conversions(line)})
			}
		}
	}
	return faults, nil
}

// sums returns the operands of the sums of floats on a line.
func (f *file) sums(line int) (operands []ast.Expr) {
	ast.Inspect(f.syntax, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if (n.Op == token.ADD || n.Op == token.SUB) && f.places.Line(n.OpPos) == line {
				operands = append(operands, n.X, n.Y)
			}
		case *ast.AssignStmt:
			if (n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN) && f.places.Line(n.TokPos) == line {
				operands = append(operands, n.Rhs[0])
			}
		}
		return true
	})
	return slices.DeleteFunc(operands, func(e ast.Expr) bool { return !f.is(e, types.IsFloat|types.IsComplex) })
}

// doubled returns what a line multiplies by 2, which the compiler turns into a sum.
func (f *file) doubled(line int) (operands []ast.Expr) {
	ast.Inspect(f.syntax, func(n ast.Node) bool {
		if b, ok := n.(*ast.BinaryExpr); ok && b.Op == token.MUL && f.places.Line(b.OpPos) == line && f.is(b, types.IsFloat) {
			for _, pair := range [][2]ast.Expr{{b.X, b.Y}, {b.Y, b.X}} {
				if value := f.info.Types[pair[0]].Value; value != nil && value.String() == "2" {
					operands = append(operands, pair[1])
				}
			}
		}
		return true
	})
	return operands
}

// asksToFuse reports whether all that can be fused on a line is a call of math.FMA,
// which is the same everywhere.
func (f *file) asksToFuse(line int) bool {
	text, _, _ := bytes.Cut(f.text[f.places.Offset(f.places.LineStart(line)):], []byte("\n"))
	return bytes.Contains(text, []byte("math.FMA(")) && !slices.ContainsFunc(f.sums(line), f.isProduct)
}

func unsigned(e ast.Expr) ast.Expr {
	if u, ok := ast.Unparen(e).(*ast.UnaryExpr); ok {
		return unsigned(u.X)
	}
	return ast.Unparen(e)
}

// isProduct counts a division by a constant, which the compiler may turn into one.
func (f *file) isProduct(e ast.Expr) bool {
	b, ok := unsigned(e).(*ast.BinaryExpr)
	return ok && f.is(e, types.IsFloat) && (b.Op == token.MUL || b.Op == token.QUO && f.info.Types[b.Y].Value != nil)
}

// conversions returns the likeliest cure that a line has not had. That is to convert
// the products in its sums, then those that were assigned to its variables, then
// the results of calls, and at last any other operand.
func (f *file) conversions(line int) (edits []edit) {
	operands, variables := f.sums(line), make(map[types.Object]bool)
	for _, e := range operands {
		if f.isProduct(e) {
			edits = append(edits, f.convert(e)...)
		}
	}
	if len(edits) > 0 {
		return edits
	}
	ast.Inspect(f.syntax, func(n ast.Node) bool {
		if name, ok := n.(*ast.Ident); ok && f.places.Line(name.Pos()) == line && f.info.Uses[name] != nil {
			variables[f.info.Uses[name]] = true
		}
		return true
	})
	if edits = f.convertAssigned(variables); len(edits) > 0 {
		return edits
	}
	var others []edit
	for _, e := range append(operands, f.doubled(line)...) {
		switch inner := unsigned(e).(type) {
		case *ast.BinaryExpr:
			if f.isProduct(e) {
				edits = append(edits, f.convert(e)...)
			}
		case *ast.CallExpr:
			if !f.info.Types[inner.Fun].IsType() {
				edits = append(edits, f.convert(e)...)
			}
		default:
			others = append(others, f.convert(e)...)
		}
	}
	if len(edits) > 0 {
		return edits
	}
	return others
}

func (f *file) convertAssigned(variables map[types.Object]bool) (edits []edit) {
	ast.Inspect(f.syntax, func(n ast.Node) bool {
		s, ok := n.(*ast.AssignStmt)
		if !ok || len(s.Lhs) != len(s.Rhs) {
			return true
		}
		for i, left := range s.Lhs {
			name, ok := left.(*ast.Ident)
			switch {
			case !ok || !variables[f.info.ObjectOf(name)] || !f.is(name, types.IsFloat):
			case s.Tok == token.MUL_ASSIGN:
				factor := f.source(s.Rhs[0])
				if _, compound := s.Rhs[0].(*ast.BinaryExpr); compound {
					factor = "(" + factor + ")"
				}
				edits = append(edits, edit{s.TokPos, s.End(), "= " + f.typeName(name) + "(" + name.Name + " * " + factor + ")"})
			case (s.Tok == token.ASSIGN || s.Tok == token.DEFINE) && f.isProduct(s.Rhs[i]):
				edits = append(edits, f.convert(s.Rhs[i])...)
			}
		}
		return true
	})
	return edits
}

func (f *file) typeName(e ast.Expr) string {
	return types.TypeString(f.info.TypeOf(e), func(p *types.Package) string {
		if p.Path() == f.pkg {
			return ""
		}
		return p.Name()
	})
}

func (f *file) convert(e ast.Expr) []edit {
	if _, enclosed := e.(*ast.ParenExpr); enclosed {
		return []edit{{e.Pos(), e.Pos(), f.typeName(e)}}
	}
	return []edit{{e.Pos(), e.Pos(), f.typeName(e) + "("}, {e.End(), e.End(), ")"}}
}
