package frame

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestBatchesMakeOneTableInEachFormat(t *testing.T) {
	start := time.Date(2026, 1, 31, 23, 0, 0, 0, time.UTC)
	for _, name := range []string{"t.arrow", "t.csv", "t.xlsx"} {
		path := filepath.Join(t.TempDir(), name)
		w := testkit.Must(NewWriter(path))
		for batch := range 3 {
			f := &Frame{Rows: 2}
			AddTimes(f, "time", "", func(row int) time.Time { return start.Add(time.Duration(2*batch+row) * time.Hour) })
			Add(f, "x", func(row int) float64 { return float64(2*batch+row) / 4 })
			Add(f, "name", func(int) string { return "Zürich" })
			testkit.Check(t, w.Write(f))
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s appears before it is committed", name)
		}
		testkit.Check(t, w.Commit())
		w.Discard()
		read := testkit.Must(ReadSeries(path, []string{"time", "x"}))[0]
		values, times := testkit.Must(read.Floats(1)), testkit.Must(read.Times(0))
		if !slices.Equal(values, []float64{0, 0.25, 0.5, 0.75, 1, 1.25}) || !times[5].Equal(start.Add(5*time.Hour)) || read.Text(5, 2) != "Zürich" {
			t.Errorf("%s holds %v at %v", name, values, times)
		}
	}
}

func TestAFileOfPlainSeriesIsReadInPlaceAsArrowReadsIt(t *testing.T) {
	f := &Frame{Rows: 5}
	AddTimes(f, "time", "+01:00", func(row int) time.Time { return time.Unix(int64(900*row), 0) })
	Add(f, "x", func(row int) float64 { return 1 / float64(row+1) })
	data := testkit.Must(f.Encode())
	if got, want := decodeInPlace("t", data), testkit.Must(decode("t", data, (*Frame).appendSeries)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for cut := range data {
		damaged := slices.Clone(data)
		damaged[cut] ^= 0x7f
		if read := decodeInPlace("t", damaged); read != nil && read.Rows > len(data) {
			t.Errorf("with byte %d damaged it has %d rows", cut, read.Rows)
		}
	}
}
