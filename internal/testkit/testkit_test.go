package testkit

import (
	"errors"
	"math"
	"testing"
)

// recorder notes a failure, and lets the test go on.
type recorder struct {
	testing.TB
	failed bool
}

func (r *recorder) Errorf(string, ...any) { r.failed = true }
func (r *recorder) Fatal(...any)          { r.failed = true }

// A check that cannot fail would make every test that uses it pass.
func TestEachCheckFailsWhenItShould(t *testing.T) {
	for name, c := range map[string]struct {
		check func(testing.TB)
		fails bool
	}{
		"near":             {func(t testing.TB) { Near(t, "x", 1.5, 1, 0.5) }, false},
		"too high":         {func(t testing.TB) { Near(t, "x", 1.6, 1, 0.5) }, true},
		"too low":          {func(t testing.TB) { Near(t, "x", 0.4, 1, 0.5) }, true},
		"not a number":     {func(t testing.TB) { Near(t, "x", math.NaN(), 1, 0.5) }, true},
		"all parts":        {func(t testing.TB) { Contains(t, "bus 3", "bus", "3") }, false},
		"a part missing":   {func(t testing.TB) { Contains(t, "bus 3", "bus", "4") }, true},
		"the error":        {func(t testing.TB) { Fails(t, errors.New("bus 3"), "bus") }, false},
		"no error":         {func(t testing.TB) { Fails(t, nil) }, true},
		"another error":    {func(t testing.TB) { Fails(t, errors.New("bus 3"), "branch") }, true},
		"an error's lines": {func(t testing.TB) { Fails(t, errors.New("bus\n3"), "bus") }, true},
		"a checked error":  {func(t testing.TB) { Check(t, errors.New("bus 3")) }, true},
	} {
		r := &recorder{TB: t}
		c.check(r)
		if r.failed != c.fails {
			t.Errorf("%s: failed is %v", name, r.failed)
		}
	}
}

func TestFillLeavesNothingZeroOrAlike(t *testing.T) {
	var v struct {
		On   bool
		Name string
		List []*struct{ X float64 }
	}
	Fill(&v)
	if !v.On || v.Name == "" || len(v.List) != 2 || v.List[0].X == 0 || v.List[0].X == v.List[1].X {
		t.Errorf("it is filled as %+v", v)
	}
}
