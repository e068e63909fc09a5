package table

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/gridfront/gridfront/internal/testkit"
)

var known = []string{"bus", "pg_2_mw"}

func numbers(text string) ([][]float64, error) {
	t, err := ParseCSV("t.csv", []byte(text), known)
	if err != nil {
		return nil, err
	}
	return t.Numbers(known)
}

func TestEverySpellingGivesTheSameNumbers(t *testing.T) {
	for _, text := range []string{
		"bus,pg_2_mw\n1,1234.5\n2,-0.25",
		"Title, with a comma\r\n\r\nPG 2 (MW);Note;BUS\r\n1.234,5;\"a;b\";1\r\n;;\r\n−0,25;;2\r\n",
		"bus\tpg-2 [MW]\n1\t1 234.5\nbus\tpg_2_mw\n2\t-2.5E-1\n",
		"\uFEFFbus|pg_2_mw|\n 1 |\"1,234.5\"|\n2|-.25|",
	} {
		if got, err := numbers(text); err != nil || !reflect.DeepEqual(got, [][]float64{{1, 1234.5}, {2, -0.25}}) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestOtherCellsOrTheSeparatorSettleADecimalMark(t *testing.T) {
	for _, text := range []string{"bus,pg_2_mw\n1,1.500", "bus;pg_2_mw\n1;1,500", "bus;pg_2_mw\n1;1.500\n2;0.5"} {
		testkit.Near(t, text, testkit.Must(numbers(text))[0][1], 1.5, 0)
	}
}

func TestNothingIsGuessed(t *testing.T) {
	for text, want := range map[string]string{
		"bus;pg_2_mw\n1;1.500":             `t.csv:2: column pg_2_mw: "1.500" could be a fraction or a thousand`,
		"bus,pg_2_mw\n\n1,":                "t.csv:3: column pg_2_mw: the cell is empty",
		"bus,pg_2_mw\n1,NaN":               "not a number",
		"bus,pg_2_mw\n1,1e999":             "out of range",
		"bus,pg_2_mw\n1,2,5":               "decimal comma",
		"bus,pg_2_mw\n1,\"2":               "t.csv:2:",
		"bus,pg_2_mw\n1,2\n2,3\n3,5":       "t.csv:4: this row is the total",
		"bus,pg_2_mw,PG 2 (MW)\n1,2,3":     "columns 2 and 3 both give pg_2_mw",
		"bus\n1":                           "missing column: pg_2_mw",
		"a,b":                              "no header row",
		"PAR1\x15\x00":                     "Parquet",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\x00": "old or encrypted workbook",
	} {
		_, err := numbers(text)
		testkit.Fails(t, err, want)
	}
}

func TestASheetsRowsKeepTheirNumbers(t *testing.T) {
	sheet := FromSheet("s", [][]string{{"bus"}, nil, {"", "Bus", "PG 2 MW"}, {"", " 7", "x", "a note"}, {}, {"", "8", ""}}, known,
		func(row, column int, cell string) string {
			if row == 5 && column == 2 {
				return "mended"
			}
			return cell
		})
	if !reflect.DeepEqual(sheet.Rows, [][]string{{"", "7", "x"}, {"", "8", "mended"}}) || sheet.Place(1) != "s:6" {
		t.Errorf("the table is %+v", sheet)
	}
}

func TestTimesAreReadInAnySpellingThatIsCertain(t *testing.T) {
	read := func(cells ...string) ([]time.Time, error) {
		return New("t.csv", []string{"time"}, slices.Collect(slices.Chunk(cells, 1))).Times(0)
	}
	first := time.Date(2026, time.March, 12, 23, 0, 0, 0, time.UTC)
	for _, cells := range [][]string{
		{"2026-03-12T23:00:00Z", "2026-03-13 01:00:00.000+01:00"}, {"2026/3/12 23:00", "2026/3/13"}, {"12.03.2026 23:00", "12.03.2026 24:00"},
		{"3/12/2026 11:00 pm", "3/13/2026 12:00 AM"}, {"12/03/2026 23:00", "13/03/2026 0:00"}, {"12-Mar-2026 23:00:00", "13-Mar-2026"},
	} {
		if got, err := read(cells...); err != nil || !got[0].Equal(first) || got[1].Sub(got[0]) != time.Hour {
			t.Errorf("%q gives %v, %v", cells, got, err)
		}
	}
	if got := testkit.Must(read("23:45", "24:00:00")); got[1].Sub(got[0]) != 15*time.Minute {
		t.Errorf("the times of day are %v", got)
	}
	_, err := read("1/1/2026", "1/2/2026")
	testkit.Fails(t, err, "row 2", "the day or the month")
	_, err = read("2026-02-28", "2026-02-29")
	testkit.Fails(t, err, "row 2", "is no time")
}
