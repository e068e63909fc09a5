package arrowio

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func FuzzDecode(f *testing.F) {
	f.Add([]byte(testkit.Text("format1", "front.arrow")))
	f.Add([]byte(testkit.Text("format1", "rates.arrow")))
	f.Fuzz(func(t *testing.T, data []byte) {
		result, _, err := decode("front.arrow", data)
		if err != nil {
			testkit.Contains(t, err.Error(), "front.arrow")
		} else if best := result.Compromise(); best >= len(result.Points) {
			t.Errorf("the compromise is point %d of %d", best, len(result.Points))
		}
	})
}
