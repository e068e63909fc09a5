package cache

import (
	"os"
	"testing"
	"testing/fstest"
	"time"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestTheDigestFollowsTheEnginesSource(t *testing.T) {
	built := time.Now()
	module := fstest.MapFS{"go.mod": {}, "arrowio/front.go": {}, "internal/team/team.go": {}, "opf/solve.go": {}, "opf/systems/data/ieee30.m": {}}
	for name, matters := range map[string]bool{
		"opf/solve.go": true, "opf/systems/data/ieee30.m": true, "internal/team/new.go": true, "go.mod": true,
		"opf/solve_test.go": false, "kernelext/style.go": false, "README.md": false,
	} {
		before := testkit.Must(sourceDigest(module, built))
		module[name] = &fstest.MapFile{Data: []byte("edited")}
		if changed := testkit.Must(sourceDigest(module, built)) != before; changed != matters {
			t.Errorf("after an edit of %s, changed is %t", name, changed)
		}
	}
	module["opf/solve.go"].ModTime = built.Add(time.Second)
	_, err := sourceDigest(module, built)
	testkit.Fails(t, err, "opf/solve.go has changed since")
}

func TestEntriesAreKeyedByThisCheckout(t *testing.T) {
	t.Setenv("GRIDFRONT_CACHE", t.TempDir())
	testkit.Contains(t, testkit.Must(EntryPath("key")), testkit.Must(sourceDigest(os.DirFS(testkit.Path()), time.Now())))
}
