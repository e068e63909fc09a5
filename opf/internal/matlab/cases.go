package matlab

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/textfile"
)

// read returns a parsed file, and the struct that is its case.
func (s *session) read(source string, data []byte) (f file, mpc *value, err error) {
	defer func() {
		switch e := recover().(type) {
		case nil:
		case lineError:
			if e.line > 0 {
				source = fmt.Sprintf("%s:%d", source, e.line)
			}
			err = fmt.Errorf("%s: %s", source, e.cause)
		default:
			panic(e)
		}
	}()
	s.work += cellsPerByte * len(data)
	s.largest += cellsPerByte * len(data)
	m := &machine{session: s, variables: make(map[string]*value)}
	if isMAT(source, data) {
		m.readMAT(data)
		return f, m.result(nil), nil
	}
	text, err := textfile.Decode(source, data)
	if err != nil {
		return f, nil, err
	}
	f = parse(text)
	f.body.run(m)
	return f, m.result(f.outputs), nil
}

// version1 has the outputs of a case function in version 1 of the format.
var version1 = []string{"baseMVA", "bus", "gen", "branch", "areas", "gencost"}

// result finds the case among the variables that a file leaves behind.
func (m *machine) result(outputs []string) *value {
	name := "mpc"
	if len(outputs) > 0 {
		name = outputs[0]
	}
	if v := m.variables[name]; v != nil && v.isRecord() {
		return v
	}
	if len(outputs) == 0 {
		var cases []string
		for name, v := range m.variables {
			if v.isRecord() && v.fields()["bus"] != nil {
				cases = append(cases, name)
			}
		}
		if slices.Sort(cases); len(cases) == 1 {
			return m.variables[cases[0]]
		} else if len(cases) > 1 && m.variables["bus"] == nil {
			panic(failure(0, "there are several cases, such as %s and %s: name the one to read mpc", shorten(cases[0]), shorten(cases[1])))
		}
	}
	mpc := newRecord()
	for i, name := range outputs {
		field := name
		if len(outputs) >= 4 && i < len(version1) && !slices.Contains(version1, name) {
			field = version1[i]
		}
		if v := m.variables[name]; v != nil {
			mpc.fields()[field] = v
		}
	}
	if len(outputs) == 0 {
		mpc.items[0].record = m.variables
	}
	mpc.fields()["version"] = text("1")
	return mpc
}

// load returns the case in a file beside this one, or nil if it is not there.
func (m *machine) load(name string) *value {
	if m.folder == nil {
		return nil
	}
	path, data, err := m.folder(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		m.fail("%v", err)
	}
	const openingWork = 50_000
	m.spend(openingWork + len(data))
	mpc, known := m.loaded[path]
	switch {
	case known && mpc == nil:
		m.fail("%s loads itself, directly or through other files", name)
	case len(m.loaded) > maxNesting:
		m.fail("a case may load at most %d other files", maxNesting)
	case !known:
		m.loaded[path] = nil
		if _, mpc, err = m.read(path, data); err != nil {
			m.fail("%v", err)
		}
		mpc.forgetLines()
		m.loaded[path] = mpc
	}
	return mpc
}

func loadcase(c *call) *value {
	if c.count(1, 1); c.args[0].isRecord() {
		return c.version2(c.args[0])
	}
	name := strings.TrimPrefix(c.text(0), "./")
	candidates := []string{name + ".mat", name + ".m"} // in MATPOWER's order
	if extension := filepath.Ext(name); extension == ".m" || extension == ".mat" {
		candidates = []string{name}
	}
	for _, file := range candidates {
		if strings.ContainsAny(file, `/\:`) {
			c.fail("loadcase reads only this file's folder: copy %q here, and load it by its name alone", shorten(name))
		}
		if mpc := c.load(file); mpc != nil {
			return c.version2(mpc)
		}
	}
	panic(failure(c.line, "this case needs the file %q: put it in the same folder", shorten(candidates[len(candidates)-1])))
}

// version2 converts a case as MATPOWER's loadcase does, so that edits find their columns.
func (m *machine) version2(mpc *value) *value {
	version, gen, branch := mpc.fields()["version"], mpc.fields()["gen"], mpc.fields()["branch"]
	if gen == nil || branch == nil || gen.kind != numeric || branch.kind != numeric || gen.cols < 10 || branch.cols < 11 ||
		version == nil && gen.cols >= 21 || version != nil && !version.isText("1") {
		return mpc
	}
	widened := func(v *value, kept int, added []float64) *value {
		wide := m.newValue(numeric, v.rows, kept+len(added))
		for r := range v.rows {
			copy(wide.numbers[r*wide.cols:], v.numbers[r*v.cols:][:kept])
			copy(wide.numbers[r*wide.cols+kept:], added)
		}
		return wide
	}
	mpc = m.clone(mpc)
	mpc.fields()["gen"], mpc.fields()["branch"] = widened(gen, 10, make([]float64, 11)), widened(branch, 11, []float64{-360, 360})
	mpc.fields()["version"] = text("2")
	return mpc
}

// DCLinesOn is the field that MATPOWER's toggle_dcline sets to 1.
const DCLinesOn = "userfcn.status.dcline"

func toggleDCLine(c *call) *value {
	if c.count(2, 2); !c.args[0].isRecord() || !c.args[1].isText("on") && !c.args[1].isText("off") {
		c.fail("toggle_dcline needs a case, and 'on' or 'off'")
	}
	var path []accessor
	for field := range strings.SplitSeq(DCLinesOn, ".") {
		path = append(path, accessor{field: field})
	}
	return c.assignInto(c.clone(c.args[0]), path, scalar(one(c.args[1].isText("on"))))
}
