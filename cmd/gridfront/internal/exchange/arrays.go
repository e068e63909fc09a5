package exchange

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"math"

	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// message goes to Python on standard error, between the warnings and the progress:
// a line of JSON, and then its rows as raw numbers.
type message struct {
	Rows  int `json:"rows"` // first, as Python knows a message by it
	Width int `json:"width"`
	// Function is the one to call. Without it, the rows answer a request.
	Function string  `json:"function,omitempty"`
	Layout   *layout `json:"layout,omitempty"`
	Error    string  `json:"error,omitempty"`
}

// send writes once, so that no other line can come in between.
func (m message) send(out io.Writer, rows [][]float64) error {
	if m.Rows = len(rows); m.Rows > 0 {
		m.Width = len(rows[0])
	}
	line, err := json.Marshal(m)
	if err != nil {
		return err
	}
	data := append(append(make([]byte, 0, len(line)+1+8*m.Rows*m.Width), line...), '\n')
	for _, row := range rows {
		for _, x := range row {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
	}
	_, err = out.Write(data)
	return err
}

// layout tells how to cut the row of a state into the arrays of gridfront.States.
type layout struct {
	Buses      []int  `json:"buses"`
	Generators int    `json:"generators"`
	Branches   int    `json:"branches"`
	Origin     string `json:"origin"`
}

func layoutOf(net *grid.Network) *layout {
	l := &layout{Generators: len(net.Generators), Branches: len(net.Branches), Origin: net.Origin}
	for _, b := range net.Buses {
		l.Buses = append(l.Buses, b.Number)
	}
	return l
}

func stateWidth(buses, generators, branches int) int { return 3*buses + 2*generators + 7*branches }

func (l *layout) width() int { return stateWidth(len(l.Buses), l.Generators, l.Branches) }

// stateRow has the order that python/gridfront/_states.py expects.
func stateRow(s *opf.State) []float64 {
	row := make([]float64, 0, stateWidth(len(s.Buses), len(s.Generators), len(s.Branches)))
	for _, b := range s.Buses {
		if !b.Live {
			b.Vm, b.Va = math.NaN(), math.NaN()
		}
		row = append(row, b.Vm, b.Va, b.Bs)
	}
	for _, g := range s.Generators {
		row = append(row, g.Pg, g.Qg)
	}
	for k, b := range s.Branches {
		loading := 0.0
		if rating := s.Network.Branches[k].Rating; rating > 0 {
			loading = 100 * b.RatedFlow / rating
		}
		row = append(row, b.Ratio, b.Pf, b.Qf, b.Pt, b.Qt, b.Pf+b.Pt, loading)
	}
	return row
}
