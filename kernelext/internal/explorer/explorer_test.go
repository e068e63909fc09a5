package explorer

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func TestThePageRunsOnlyItsOwnScript(t *testing.T) {
	page := string(HTML("</title><script>", "", ""))
	_, code, _ := strings.Cut(page, `<script type="module">`)
	code, _, _ = strings.Cut(code, "</script>")
	digest := sha256.Sum256([]byte(code))
	testkit.Contains(t, page, "'sha256-"+base64.StdEncoding.EncodeToString(digest[:])+"'", "<title>&lt;/title&gt;&lt;script&gt;</title>")
}

func TestWhatIsProvenComesWithItsCaveats(t *testing.T) {
	problem := testkit.Must(opf.Open(testkit.Path("testdata", "four_bus.m"), opf.Cost))
	problem.Network.Warnings = []string{"a DC grid is left out"}
	result := testkit.Must(opf.Solve(t.Context(), problem, opf.Settings{Algorithm: opf.IPM}))
	result = testkit.Must(opf.Certify(t.Context(), result, opf.CertifySettings{}))
	page := Page{Runs: []Run{{Result: result, Rates: [][]float64{nil}}}, Unit: func(unit string) string { return unit }}
	packed := strings.NewReader(testkit.Must(page.Pack(t.Context())))
	data := testkit.Must(io.ReadAll(testkit.Must(gzip.NewReader(base64.NewDecoder(base64.StdEncoding, packed)))))
	testkit.Contains(t, string(data), `"hasCaveats":true`, "a DC grid is left out", "no feasible point as modelled")
}
