package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// code is the module's packages that some roots need, parsed and typed.
type code struct {
	folder   string
	packages []string
	files    []*file
}

type file struct {
	path, pkg string
	text      []byte
	syntax    *ast.File
	places    *token.File
	info      *types.Info
}

// compileError finds a fault among the lines of an assembly listing.
var compileError = regexp.MustCompile(`(?m)^\S+\.(go|s):\d+:.*`)

// goCommand returns the standard output, and the standard error apart.
func goCommand(folder string, env []string, args ...string) (out, messages []byte, err error) {
	var stderr bytes.Buffer
	c := exec.Command("go", args...)
	c.Dir, c.Env, c.Stderr = folder, append(os.Environ(), env...), &stderr
	if out, err = c.Output(); err != nil {
		said := stderr.Bytes()
		if faults := compileError.FindAll(said, 10); faults != nil {
			said = bytes.Join(faults, []byte("\n"))
		}
		err = fmt.Errorf("%s go %s: %w: %.2000s", env, args[0], err, said)
	}
	return out, stderr.Bytes(), err
}

func load(folder string, roots []string) (*code, error) {
	out, _, err := goCommand(folder, nil, append([]string{"list", "-deps", "-export", "-json=ImportPath,Dir,GoFiles,Export,Module"}, roots...)...)
	if err != nil {
		return nil, err
	}
	c, set, exports := &code{folder: folder}, token.NewFileSet(), make(map[string]string)
	config := types.Config{Importer: importer.ForCompiler(set, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	for listing := json.NewDecoder(bytes.NewReader(out)); listing.More(); {
		var p struct {
			ImportPath, Dir, Export string
			GoFiles                 []string
			Module                  struct{ Main bool }
		}
		if err := listing.Decode(&p); err != nil {
			return nil, err
		}
		if exports[p.ImportPath] = p.Export; !p.Module.Main {
			continue
		}
		info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{}}
		var trees []*ast.File
		for _, name := range p.GoFiles {
			f := &file{path: filepath.Join(p.Dir, name), pkg: p.ImportPath, info: info}
			if f.text, err = os.ReadFile(f.path); err != nil {
				return nil, err
			}
			if f.syntax, err = parser.ParseFile(set, f.path, f.text, parser.ParseComments); err != nil {
				return nil, err
			}
			f.places, trees, c.files = set.File(f.syntax.Package), append(trees, f.syntax), append(c.files, f)
		}
		if _, err := config.Check(p.ImportPath, set, trees, info); err != nil {
			return nil, err
		}
		c.packages = append(c.packages, p.ImportPath)
	}
	return c, nil
}

func (f *file) exempts(line int) bool {
	if f.syntax == nil {
		return false
	}
	for _, group := range f.syntax.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text, "//repeatable:exempt ") && (c.Pos() < f.syntax.Package || f.places.Line(c.Pos()) == line) {
				return true
			}
		}
	}
	return false
}

// is reports whether an expression is a variable number of a kind, such as types.IsFloat.
func (f *file) is(e ast.Expr, kind types.BasicInfo) bool {
	t := f.info.TypeOf(e)
	if t == nil || f.info.Types[e].Value != nil {
		return false
	}
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

func (f *file) source(n ast.Node) string {
	return string(f.text[f.places.Offset(n.Pos()):f.places.Offset(n.End())])
}
