package matlab

import (
	"io/fs"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

// agrees checks the pairs of language.m, which a Python test also runs in Octave.
func agrees(t *testing.T, c *Case) {
	t.Helper()
	pairs := 0
	for name, want := range c.Fields {
		if name, isWanted := strings.CutPrefix(name, "want."); isWanted {
			pairs++
			got := c.Fields["got."+name]
			if got == nil || !reflect.DeepEqual([]any{got.Rows, got.Cols, got.Numbers, got.Texts}, []any{want.Rows, want.Cols, want.Numbers, want.Texts}) {
				t.Errorf("%s is %+v, want %+v", name, got, want)
			}
		}
	}
	if pairs < 40 || len(c.Fields) != 2*pairs {
		t.Errorf("%d fields make %d pairs", len(c.Fields), pairs)
	}
}

func sample(name string) []byte { return testkit.Must(os.ReadFile("testdata/" + name)) }

func TestStatementsMeanWhatTheyDoInOctave(t *testing.T) {
	agrees(t, testkit.Must(Read("language.m", sample("language.m"), nil)))
}

// Octave saved the results of language.m in these files.
func TestMATFilesHoldTheSameAsTheirScript(t *testing.T) {
	script := testkit.Must(Read("language.m", sample("language.m"), nil))
	for _, name := range []string{"plain.mat", "compressed.mat"} {
		data := sample(name)
		c := testkit.Must(Read(name, data, nil))
		for field, v := range script.Fields {
			if strings.HasPrefix(field, "want.") {
				c.Fields[field] = v
			}
		}
		agrees(t, c)
		for _, length := range []int{0, 100, 130, len(data) / 2, len(data) - 9} {
			_, err := Read(name, data[:length], nil)
			testkit.Fails(t, err, name+": ", "truncated")
		}
	}
	_, err := Read("new.mat", []byte("MATLAB 7.3 MAT-file, Platform: GLNXA64"), nil)
	testkit.Fails(t, err, "7.3", "-v7")
}

func TestFieldsThatNoCaseUsesMayHoldAnything(t *testing.T) {
	c := testkit.Must(Read("x.m", []byte(`mpc.ids = [1 'G1'; 2 'G2']; mpc.units(2).name = 'b'; mpc.mixed = {1:3, {'a'}};
mpc.A = sparse([1 2], [1 90000], [1 -1], 50000, 90000); mpc.names = ["one"; "three"];
mpc.hook = @runpf; mpc.curve = @(p) p.^2;
return
not MATLAB at all: $ '`), nil))
	for _, name := range []string{"ids", "units", "mixed", "A", "hook", "curve"} {
		if v := c.Fields[name]; v == nil || !v.IsText() || v.Rows*v.Cols == 0 {
			t.Errorf("%s is %+v", name, v)
		}
	}
	if got := c.Fields["names"].Texts; !reflect.DeepEqual(got, []string{"one", "three"}) {
		t.Errorf("the names are %q", got)
	}
}

func TestRowsKeepTheirLines(t *testing.T) {
	c := testkit.Must(Read("x.m", []byte("mpc.a = [1 2\n3 4\n5 6];\nmpc.a(2, :) = [];\nmpc.a = [2 * mpc.a; 7 8];\nmpc.a(4, 1) = 9;"), nil))
	if got := c.Fields["a"].RowLines; !reflect.DeepEqual(got, []int{1, 3, 5, 6}) {
		t.Errorf("the rows are from the lines %v", got)
	}
}

func TestWhatCannotBeEvaluatedIsRefusedWithItsLine(t *testing.T) {
	for statement, cause := range map[string]string{
		"system('ls');":                "unsupported statement",
		"cd elsewhere":                 "unsupported statement",
		"f = @system; f('ls');":        "not computed with",
		"x = rand(2);":                 `"rand" is neither`,
		"x = A(3, 1);":                 "outside the 2×2 matrix",
		"x = A(0);":                    "0 is not a valid index",
		"A(7) = 1;":                    "cannot grow by one index",
		"A(1, 1) = [];":                "whole rows or whole columns",
		"A(1, :) = [1 2 3];":           "cannot store a 1×3",
		"A(1, 1) = 'a';":               "cannot be stored in one array",
		"x = A * [1 2 3];":             "does not fit",
		"x = A + [1 2 3];":             "does not fit",
		"x = A / A;":                   "not supported",
		"x = 'a' + 1;":                 "cannot be used as a number",
		"x = max(sqrt(-4), 1);":        "complex number",
		"x = (-8)^(1/3) > 0;":          "complex number",
		"system('ls') + 1;":            `"system" is neither`,
		"x = exist('A', 'file');":      "only with 'var'",
		"x = 2i;":                      "not a number",
		"s.a = 1; x = s.b;":            `no field "b"`,
		"clear A; x = A;":              `"A" is neither`,
		"for k = 1:2":                  `this "for" has no "end"`,
		"error('no such season');":     "no such season",
		"assert(A(1) == 2);":           "assertion fails",
		"x = sparse(1e5, 1e5) + 1;":    "not computed with",
		"x = zeros(1e5);":              "far more cells",
		"x = repmat(A, 1e9, 1e9);":     "far more cells",
		"A(1e9, 1e9) = 1;":             "far more cells",
		"for k = 1:1e9, end":           "far more cells",
		"x = ones(1400) * ones(1400);": "far more cells",
		"while true, end":              "far more cells",
		"while 1, A = {A, A}; end":     "far more cells",
		"x = loadcase('../other');":    "only this file's folder",
		"mpc = loadcase('case9');":     `needs the file "case9.m"`,
		"mpc = case9;":                 "put case9.m in the same folder",
		strings.Repeat("if 1, ", 1000): "nested deeper",
		"x = {":                        "never closed",
	} {
		_, err := Read("x.m", []byte("A = [1 2; 3 4];\n"+statement), nil)
		testkit.Fails(t, err, "x.m:2: ", cause)
	}
}

func TestLoadsCasesFromItsFolder(t *testing.T) {
	files := map[string]string{
		"base.m":   "function mpc = base\nmpc.version = '2';\nmpc.bus = [1 2];",
		"old.m":    "function [b, buses, units, lines] = old\nb = 100; buses = 5; units = 1:14; lines = 1:15;",
		"broken.m": "\nmpc.bus = [1 2; 3];",
		"ring.m":   "mpc = loadcase('ring');",
	}
	read := func(text string) (*Case, error) {
		return Read("x.m", []byte(text), func(name string) (string, []byte, error) {
			if files[name] == "" {
				return "", nil, fs.ErrNotExist
			}
			return name, []byte(files[name]), nil
		})
	}
	for _, loading := range []string{"base", "base()", "loadcase('base')", "loadcase('./base.m')", "loadcase(base)"} {
		c := testkit.Must(read("mpc = " + loading + "; mpc.bus(2) = 9; again = base; mpc.bus(3) = again.bus(2);"))
		if got := c.Fields["bus"].Numbers; !reflect.DeepEqual(got, []float64{1, 9, 2}) {
			t.Errorf("%s gives %v", loading, got)
		}
	}
	// In version 1, the columns after the status are a solution's.
	old := testkit.Must(read("mpc = loadcase('old');")).Fields
	if gen, branch := old["gen"], old["branch"]; gen.Cols != 21 || gen.Numbers[10] != 0 || !reflect.DeepEqual(branch.Numbers[10:], []float64{11, -360, 360}) {
		t.Errorf("the old case has %v and %v", gen.Numbers, branch.Numbers)
	}
	_, err := read("mpc = broken;")
	testkit.Fails(t, err, "x.m:1: broken.m:2: ")
	_, err = read("winter = base; summer = base;")
	testkit.Fails(t, err, "several cases, such as summer and winter")
	_, err = read("mpc = ring;")
	testkit.Fails(t, err, "ring.m loads itself")
}

func FuzzRead(f *testing.F) {
	for _, name := range []string{"language.m", "plain.mat", "compressed.mat"} {
		f.Add(sample(name))
	}
	f.Add([]byte("s(2).a{3} = [1 2; 3 4]'; s(1) = []; mpc.x = s(end).a{3}(:, 2); mpc.y(:, 2) = {'a', 1};"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := Read("x.m", data, nil)
		if err != nil {
			testkit.Contains(t, err.Error(), "x.m")
			return
		}
		for name, v := range c.Fields {
			if !v.IsText() && len(v.Numbers) != v.Rows*v.Cols {
				t.Errorf("%s is %d×%d, with %d numbers", name, v.Rows, v.Cols, len(v.Numbers))
			}
		}
	})
}
