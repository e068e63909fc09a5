package frame

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gridfront/gridfront/internal/testkit"
)

func sample() *Frame {
	return &Frame{Rows: 3, Metadata: map[string]string{"key": "value"}, Columns: []Column{
		{Name: "bus", Values: []int64{1, 20, 300}},
		{Name: "name", Values: []string{"=1+1", "Küste, \"east\"", "@SUM(A1)"}},
		{Name: "mw", Values: []float64{1.234, 0.1, -1e-300}},
		{Name: "limit", Values: []float64{5, math.NaN(), math.Inf(1)}},
		{Name: "+live", Values: []bool{true, false, true}},
	}}
}

func written(t *testing.T, f *Frame, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testkit.Check(t, f.WriteFile(path))
	return path
}

func TestTheExtensionChoosesTheFormatAndNumbersKeepEveryBit(t *testing.T) {
	f := sample()
	f.Columns[2].Values.([]float64)[1] = math.Nextafter(0.1, 1)
	for name, start := range map[string]string{"t.arrow": "ARROW1", "t": "ARROW1", "t.CSV": "\uFEFFbus,", "t.tsv": "\uFEFFbus\t", "t.xlsx": "PK"} {
		path := written(t, f, name)
		if got := string(testkit.Must(os.ReadFile(path))[:len(start)]); got != start || (Caveat(path) == "") != (start == magic) {
			t.Errorf("%s starts with %q, and its caveat is %q", name, got, Caveat(path))
		}
		names := []string{"bus", "mw"}
		got := testkit.Must(testkit.Must(ReadTable(path, names)).Numbers(names))
		if want := [][]float64{{1, 1.234}, {20, math.Nextafter(0.1, 1)}, {300, -1e-300}}; !reflect.DeepEqual(got, want) {
			t.Errorf("%s holds %v", name, got)
		}
	}
	if path := written(t, f, "t.json"); !IsArrow(path) || Misnomer(path) == "" || Misnomer(written(t, f, "t.arrow")) != "" {
		t.Errorf("t.json must be Arrow, with a warning, but has %q", Misnomer(path))
	}
	_, err := ReadFile(written(t, f, "t.csv"))
	testkit.Fails(t, err, "only an .arrow file keeps the problem")
}

func TestTextStaysTextAlsoByWayOfArrow(t *testing.T) {
	f := testkit.Must(ReadFile(written(t, sample(), "t.arrow")))
	want := "\uFEFFbus,name,mw,limit,'+live\n1,'=1+1,1.234,5.0,true\n20,\"Küste, \"\"east\"\"\",0.1,,false\n300,'@SUM(A1),-1e-300,inf,true\n"
	if got := string(testkit.Must(os.ReadFile(written(t, f, "t.csv")))); got != want || f.Metadata["key"] != "value" {
		t.Errorf("wrote %q from a frame with %v", got, f.Metadata)
	}
	book := testkit.Must(excelize.OpenFile(written(t, f, "t.xlsx")))
	defer book.Close()
	if text, formula := testkit.Must(book.GetCellValue("Sheet1", "B2")), testkit.Must(book.GetCellFormula("Sheet1", "B2")); text != "=1+1" || formula != "" {
		t.Errorf("the cell has the text %q and the formula %q", text, formula)
	}
}

func TestATableTooWideForASheetIsRefused(t *testing.T) {
	f := &Frame{}
	for i := range excelize.MaxColumns + 1 {
		Add(f, string(rune('一'+i)), func(int) bool { return true })
	}
	testkit.Fails(t, f.WriteFile(filepath.Join(t.TempDir(), "t.xlsx")), "do not fit a sheet")
}

func TestWorkbooksAsPeopleMakeThem(t *testing.T) {
	names := []string{"bus", "max"}
	read := func(edit func(*excelize.File) error) ([][]float64, error) {
		book := excelize.NewFile()
		defer book.Close()
		testkit.Must(book.NewSheet("Taps"))
		for cell, value := range map[string]any{"A1": "Our taps", "B3": "Bus", "C3": "Max", "B4": 7, "C4": 1.125, "B6": "8", "C6": "0,95", "E6": "ask"} {
			testkit.Check(t, book.SetCellValue("Taps", cell, value))
		}
		testkit.Check(t, edit(book))
		path := filepath.Join(t.TempDir(), "t.xlsx")
		testkit.Check(t, book.SaveAs(path))
		found, err := ReadTable(path, names)
		if err != nil {
			return nil, err
		}
		return found.Numbers(names)
	}
	style := func(b *excelize.File, format int) error {
		return b.SetCellStyle("Taps", "C4", "C4", testkit.Must(b.NewStyle(&excelize.Style{NumFmt: format})))
	}
	// The cell shows 1.13, but holds more.
	if got := testkit.Must(read(func(b *excelize.File) error { return style(b, 2) })); !reflect.DeepEqual(got, [][]float64{{7, 1.125}, {8, 0.95}}) {
		t.Errorf("read %v", got)
	}
	for want, edit := range map[string]func(*excelize.File) error{
		`t.xlsx[Taps]:4: column max: "2025-05-01" is a date or a time`: func(b *excelize.File) error {
			testkit.Check(t, b.SetCellValue("Taps", "C4", 45778))
			return style(b, 16)
		},
		"never calculated": func(b *excelize.File) error {
			testkit.Check(t, b.SetCellValue("Taps", "B5", 9))
			return b.SetCellFormula("Taps", "C5", "C4*2")
		},
		"fraction or a thousand": func(b *excelize.File) error { return b.SetCellValue("Taps", "C4", "1.125") },
		"both hold such a table": func(b *excelize.File) error { return b.SetSheetRow("Sheet1", "A1", &names) },
		"no header row":          func(b *excelize.File) error { return b.RemoveRow("Taps", 3) },
	} {
		_, err := read(edit)
		testkit.Fails(t, err, want)
	}
}

func TestASmallWorkbookThatSpansTooMuchIsRefused(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	w := testkit.Must(book.NewStreamWriter("Sheet1"))
	for row := range 700 {
		testkit.Check(t, w.SetRow(fmt.Sprint("XFD", row+1), []any{""}))
	}
	testkit.Check(t, w.Flush())
	_, err := decodeWorkbook("t.xlsx", testkit.Must(book.WriteToBuffer()).Bytes(), []string{"bus"})
	testkit.Fails(t, err, "t.xlsx", "span more than")
}

func TestEveryDateOrTimeFormatGivesATimeAndNoOtherDoes(t *testing.T) {
	for _, c := range []struct {
		format any
		stored float64
		want   string
	}{
		{14, 46143, "2026-05-01"}, {22, 46143, "2026-05-01 00:00:00"}, {14, 46143.5, "2026-05-01 12:00:00"}, {14, 1, "1900-01-01"},
		{20, 65.0 / 1440, "01:05:00"}, {46, 1.0625, "25:30:00"}, {31, 46143, "2026-05-01"}, {20, 46143.25, "2026-05-01 06:00:00"},
		{`yyyy"年"m"月"d"日"`, 46143, "2026-05-01"}, {"[$-F800]dddd", 46143, "2026-05-01"}, {"mmm", 46143, "2026-05-01"},
		{"[mm]:ss", 0.5, "12:00:00"}, {"yyyy-mm-dd hh:mm", 46143.0416666666, "2026-05-01 01:00:00"},
		{`0.0 "MWh"`, 1.5, "1.5"}, {`0\ \m`, 7, "7"}, {"[Red]0.00E+00", 2.5, "2.5"}, {"General", 46143, "46143"},
	} {
		book := excelize.NewFile()
		style := &excelize.Style{}
		switch format := c.format.(type) {
		case int:
			style.NumFmt = format
		case string:
			style.CustomNumFmt = &format
		}
		testkit.Check(t, book.SetSheetRow("Sheet1", "A1", &[]string{"bus", "when"}))
		testkit.Check(t, book.SetSheetRow("Sheet1", "A2", &[]float64{1, c.stored}))
		testkit.Check(t, book.SetCellStyle("Sheet1", "B2", "B2", testkit.Must(book.NewStyle(style))))
		tables := testkit.Must(decodeWorkbook("t.xlsx", testkit.Must(book.WriteToBuffer()).Bytes(), []string{"bus"}))
		if got := tables[0].Text(0, 1); got != c.want {
			t.Errorf("%g in the format %v is %q, want %q", c.stored, c.format, got, c.want)
		}
		testkit.Check(t, book.Close())
	}
}

func FuzzWorkbook(f *testing.F) {
	f.Add(testkit.Must(sample().encoder("t.xlsx")()))
	f.Add([]byte("PK\x03\x04"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if tables, err := decodeWorkbook("t.xlsx", data, []string{"bus"}); err != nil {
			testkit.Fails(t, err, "t.xlsx")
		} else if tables[0].Count([]string{"bus"}) == 0 {
			t.Errorf("the table has the columns %q", tables[0].Names)
		}
	})
}
