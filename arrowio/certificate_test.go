package arrowio_test

import (
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

// The samples are never written again: a dual point must check in every later release.
func TestStoredCertificatesHold(t *testing.T) {
	for name, want := range map[string]float64{"standard": 774.41, "tight": 798.915} {
		r := testkit.Must(arrowio.ReadIntact(testkit.Path("testdata", "certificates", name+".arrow")))
		if flaw := testkit.Must(opf.CheckCertificate(t.Context(), r)); flaw != "" {
			t.Errorf("%s: %s", name, flaw)
		}
		testkit.Near(t, "the first bound of "+name, r.Certificate.Proofs[0].Least, want, 0.01)
	}
}

func TestCertificateComesBackWhole(t *testing.T) {
	r := &opf.Result{Problem: testkit.Must(opf.Open("ieee30"))}
	r = testkit.Must(opf.Certify(t.Context(), r, opf.CertifySettings{Claims: [][]float64{{795, 5}, {math.Inf(1), 4}}}))
	path := filepath.Join(t.TempDir(), "proven.arrow")
	testkit.Check(t, arrowio.WriteFile(path, r))
	if again := testkit.Must(arrowio.ReadIntact(path)); !reflect.DeepEqual(again.Certificate, r.Certificate) {
		t.Errorf("the claims come back as %+v", again.Certificate.Claims)
	}
	for old, damaged := range map[string]string{
		`"weights":[1,0]`: `"weights":[1]`, `"weights":[0,1]`: `"weights":[-1,1]`, `"impossible"`: `"maybe"`, `[795,5]`: `[]`, `"dual":"`: `"dual":"!`,
	} {
		f, spoiled := testkit.Must(frame.ReadFile(path)), filepath.Join(t.TempDir(), "spoiled.arrow")
		f.Metadata["gridfront.certificate"] = strings.Replace(f.Metadata["gridfront.certificate"], old, damaged, 1)
		testkit.Check(t, f.WriteFile(spoiled))
		_, err := arrowio.ReadFile(spoiled)
		testkit.Fails(t, err, "its certificate is damaged")
	}
}
