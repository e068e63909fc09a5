package profilefile

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
)

func town() *grid.Network {
	return &grid.Network{
		BaseMVA:    100,
		Buses:      []grid.Bus{{Number: 1, Area: 1}, {Number: 2, Name: "Mill Lane", Area: 1, Pd: 10}},
		Generators: []grid.Generator{{Bus: 1, Pmax: 90}, {Bus: 2, Name: "309_WIND_1", Pmax: 30}, {Bus: 2, Name: "Roof (PV)", Pmax: 9}},
	}
}

// read takes each table's text, after "QUANTITY=" if it has one. The tables are named a, b and so on.
func read(net *grid.Network, texts ...string) (*grid.Profile, error) {
	files := make(map[string]string)
	var sources []string
	for i, text := range texts {
		name := string(rune('a' + i))
		quantity, body, found := strings.Cut(text, "=")
		if found {
			sources = append(sources, quantity+"="+name)
			files[name] = body
		} else {
			sources = append(sources, name)
			files[name] = text
		}
	}
	return Read(net, func(path string, known []string) ([]*table.Table, error) {
		t, err := table.ParseCSV(path, []byte(files[path]), known)
		return []*table.Table{t}, err
	}, sources...)
}

func TestEveryShapeOfTableGivesTheSameProfile(t *testing.T) {
	want := []grid.Series{
		{Quantity: grid.MaxOutput, Element: 2, Values: []float64{0, 12.5}},
		{Quantity: grid.MaxOutput, Element: 3, Values: []float64{0, 1}},
		{Quantity: grid.ActiveLoad, Element: 2, Values: []float64{2, 2}},
	}
	for _, texts := range [][]string{
		{"time,pmax_2_mw,pmax_2_2_mw,pd_2_mw\n2020-01-13 00:00,0,0,2\n2020-01-13 01:00,12.5,1,2\n"},
		{"A winter's day\nTime;Pmax 2 (MW);Pmax Roof PV (MW);Pd 2 (MW)\n13.01.2020 00:00;0;0;2\n13.01.2020 01:00;12,5;1;2\n"},
		{"pmax=Year,Month,Day,Period,309_WIND_1,Roof (PV)\n2020,1,13,1,0,0\n2020,1,13,2,12.5,1\n", "pd=2\n2\n2\n"},
		{"pmax_mw=,2,2_2\n0,0,0\n1,12.5,1\n", "pd=snapshot,Mill Lane\n2020-01-13T00:00:00,2\n2020-01-13T01:00:00,2\n"},
		{"date,time,pmax_2_mw,pmax_2_2_mw\n1/13/2020,0:00,0,0\n1/13/2020,1:00,12.5,1\n", "period,pd_2_mw\n1,2\n2,2\n"},
	} {
		p, err := read(town(), texts...)
		if err != nil {
			t.Errorf("%q: %v", texts, err)
		} else if !reflect.DeepEqual(p.Series, want) || !slices.Equal(p.Hours, []float64{1, 1}) || p.Label(1) != "2020-01-13 01:00" {
			t.Errorf("%q gives %+v", texts, p)
		}
	}
}

// stamped returns a table with a row for each time.
func stamped(times ...string) string { return "time,load\n" + strings.Join(times, ",1\n") + ",1\n" }

func TestEachPeriodLastsUntilTheNext(t *testing.T) {
	for _, c := range []struct {
		text     string
		hours    []float64
		warnings int
	}{
		{stamped("2026-03-29 01:00+01:00", "2026-03-29 03:00+02:00", "2026-03-29 04:00+02:00"), []float64{1, 1, 1}, 0},
		{stamped("2026-10-25 01:00", "2026-10-25 02:00", "2026-10-25 02:00", "2026-10-25 03:00"), []float64{1, 1, 1, 1}, 0},
		{stamped("2026-03-29 00:00", "2026-03-29 01:00", "2026-03-29 03:00", "2026-03-29 04:00"), []float64{1, 1, 1, 1}, 1},
		{stamped("23:00", "23:30", "00:00", "01:00", "02:00", "06:00"), []float64{0.5, 0.5, 1, 1, 4, 4}, 1},
		{"time,hours,weight,load\n2026-01-14 12:00,12,90,1\n2026-07-14 12:00,12,92,1\n", []float64{12, 12}, 0},
		{"period,load\npeak,1\nnight,0.5\n", []float64{1, 1}, 0},
	} {
		net := town()
		p, err := read(net, c.text)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if !slices.Equal(p.Hours, c.hours) || len(net.Warnings) != c.warnings {
			t.Errorf("%q lasts %v, with the warnings %q", c.text, p.Hours, net.Warnings)
		}
	}
}

func TestAYearOfLocalTimesHasItsShortAndItsLongDay(t *testing.T) {
	var stamps []string
	summer, winter := time.Date(2016, 3, 27, 1, 0, 0, 0, time.UTC), time.Date(2016, 10, 30, 1, 0, 0, 0, time.UTC)
	for at := summer.Add(-day); at.Before(winter.Add(day)); at = at.Add(15 * time.Minute) {
		offset := time.Hour
		if !at.Before(summer) && at.Before(winter) {
			offset = 2 * time.Hour
		}
		stamps = append(stamps, at.Add(offset).Format("02.01.2006 15:04"))
	}
	net := town()
	p := testkit.Must(read(net, stamped(stamps...)))
	if slices.Min(p.Hours) != 0.25 || slices.Max(p.Hours) != 0.25 || net.Warnings != nil {
		t.Errorf("the periods last from %g to %g hours, with the warnings %q", slices.Min(p.Hours), slices.Max(p.Hours), net.Warnings)
	}
	for _, row := range []int{1, 5000, len(stamps) - 2} {
		_, err := read(net, stamped(slices.Delete(slices.Clone(stamps), row, row+1)...))
		testkit.Fails(t, err, fmt.Sprintf("a:%d: there is a gap", row+2))
	}
}

func TestAFaultNamesItsPlace(t *testing.T) {
	for want, texts := range map[string][]string{
		"a:4: there is a gap between 2026-06-02 01:00 and": {stamped("2026-06-02 00:00", "2026-06-02 01:00", "2026-06-02 03:00", "2026-06-02 04:00")},
		"a:4: there is a gap between the periods 2 and 4":  {"period,load\n1,1\n2,1\n4,1\n5,1\n"},
		"a:3: there is a gap":                              {"load\n1\n\n1\n"},
		"a:3: column load: the cell is empty":              {"period,load\n1,1\n2,\n"},
		"a:3: the times must rise":                         {stamped("2026-06-02 01:00", "2026-06-02 01:00")},
		"could start with the day or the month":            {stamped("01/02/2026 00:00", "01/02/2026 01:00")},
		"a:3: column time: some times have an offset":      {stamped("2026-06-02 00:00Z", "2026-06-02 01:00")},
		"b:3: the tables do not line up: the time is":      {stamped("0:00", "1:00"), "pd=time,2\n0:00,1\n2:00,1\n"},
		"a and b do not line up: they have 2 and 1 rows":   {"load\n1\n1\n", "pd=2\n1\n"},
		"the times of only one have a time zone":           {stamped("2026-06-02 00:00Z"), "pd=time,2\n2026-06-02 00:00,1\n"},
		`a: unknown column 2, "laod"`:                      {"time,laod\n0:00,1\n"},
		"say what they hold, as in pmax=FILE":              {"time,309_WIND_1\n0:00,1\n"},
		`a: column 1, "pd_9_mw": unknown bus "9"`:          {"pd_9_mw\n1\n"},
		`unknown generator "hydro"`:                        {"pmax=hydro\n1\n"},
		"b: column 2: it is given twice":                   {"pd_2_mw\n1\n", "pd=2\n1\n"},
		"a:3: column pmin_2_mw: 31 is above":               {"pmin_2_mw\n1\n31\n"},
		"a:2: column hours: 0 is not a positive number":    {"hours,load\n0,1\n"},
		"a:2: there is no day 30 in month 2":               {"year,month,day,load\n2020,2,30,1\n"},
		"choose from pd_area, pd":                          {"wind=2\n1\n"},
		"a:4: this row sums up":                            {"period,load\n1,1\n2,1\nTotal,2\n"},
		"a: the table has no rows":                         {"time,load\n"},
	} {
		_, err := read(town(), texts...)
		testkit.Fails(t, err, want)
	}
}

func FuzzProfile(f *testing.F) {
	f.Add(stamped("2026-10-25 02:00", "2026-10-25 02:00", "2026-10-25 03:00"))
	f.Add("pmax=Year,Month,Day,Period,309_WIND_1\n2020,1,13,1,0\n")
	f.Fuzz(func(t *testing.T, text string) {
		net := town()
		p, err := read(net, text)
		if err == nil {
			testkit.Check(t, p.Validate(net))
		}
	})
}
