package arrowio_test

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
)

func TestControlsFromPolarsComeBackFromEveryFormat(t *testing.T) {
	problem := testkit.Must(opf.Open(testkit.Path("testdata", "four_bus.m")))
	rows := testkit.Must(arrowio.ReadControls(testkit.Path("testdata", "four_bus_polars_lz4.arrow"), problem))
	if want := slices.Repeat([][]float64{{50, 1.03, 1.02}}, 9); !reflect.DeepEqual(rows, want) { // as pyarrow reads them
		t.Fatalf("read %v", rows)
	}
	result := testkit.Must(opf.Evaluate(t.Context(), problem, rows))
	for _, name := range []string{"f.csv", "f.xlsx"} {
		path := filepath.Join(t.TempDir(), name)
		testkit.Check(t, arrowio.WriteFile(path, result))
		if again := testkit.Must(arrowio.ReadControls(path, problem)); !reflect.DeepEqual(again, rows) {
			t.Errorf("%s holds %v", name, again)
		}
		_, err := arrowio.ReadFile(path)
		testkit.Fails(t, err, "only an .arrow file keeps the problem")
	}
}

func TestEachSheetOfAWorkbookAddsItsData(t *testing.T) {
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "data.xlsx")
	defer book.Close()
	for sheet, rows := range map[string][2][]any{
		"Emission": {{"Bus", "t/MWh"}, {20, 0.4}}, "Taps": {{"branch", "min", "max"}, {4, 0.9, 1.125}}, "Notes": {{"bus"}, {"ask about 45"}},
	} {
		testkit.Must(book.NewSheet(sheet))
		testkit.Check(t, book.SetSheetRow(sheet, "A1", &rows[0]))
		testkit.Check(t, book.SetSheetRow(sheet, "A2", &rows[1]))
	}
	testkit.Check(t, book.SaveAs(path))
	net := testkit.Must(opf.Load(testkit.Path("testdata", "four_bus.m")))
	testkit.Check(t, arrowio.AddData(net, path))
	testkit.Near(t, "the emission at 50 MW", net.Generators[1].Emission.At(50, 100), 20, 1e-12)
	testkit.Near(t, "the highest tap", net.Taps[0].Max, 1.125, 0)
	testkit.Contains(t, strings.Join(net.Warnings, ""), "[Notes]: this sheet is not used")
}
