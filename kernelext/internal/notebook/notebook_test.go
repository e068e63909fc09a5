package notebook

import (
	"bytes"
	"image/png"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
)

func TestANotebookGetsTwoPixelsForEachOfItsOwn(t *testing.T) {
	d := NewDisplay().With(testkit.Must(Shoot(chart.Page{Figure: chart.Single(chart.NewPlot("title", "x", "y"))})))
	pixels := testkit.Must(png.DecodeConfig(bytes.NewReader(d.Data["image/png"].([]byte)))).Width
	if shown := d.Metadata["image/png"].(map[string]int)["width"]; shown < 500 || pixels < 2*shown {
		t.Errorf("%d pixels are shown %d wide", pixels, shown)
	}
}
