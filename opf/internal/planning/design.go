package planning

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// design is what a point builds and switches.
type design struct {
	closed []bool // by switch
	// These go by site. One that is not built has the size 0.
	buses []int
	sizes []float64
}

func (p *Plan) newDesign() design {
	return design{make([]bool, len(p.switches)), make([]int, len(p.sites)), make([]float64, len(p.sites))}
}

// read fills in a point's design. It takes each bus and switch to its nearest value, and sizes as they are.
func (p *Plan) read(row []float64, d design) design {
	for k, x := range row[p.firstSwitch:] {
		d.closed[k] = x >= 0.5
	}
	for i := range p.sites {
		s := &p.sites[i]
		d.sizes[i] = max(row[s.sizeAt], 0)
		d.buses[i] = s.buses[0]
		if s.busAt >= 0 {
			d.buses[i] = repeatable.Int(s.nearestBus(row[s.busAt]))
		}
	}
	return d
}

// figure returns the value of an objective of the design alone.
func (p *Plan) figure(b *objective.Builtin, d design) (sum float64) {
	if b == objective.Switching {
		return float64(p.changes(d.closed))
	}
	for i, size := range d.sizes {
		if size > 0 {
			perSite, perSize := p.sites[i].figures(b)
			sum += perSite + float64(perSize*size)
		}
	}
	return tidy(sum)
}

// figures returns what building the site adds to an objective of the design, and what each unit of its size does.
func (s *site) figures(b *objective.Builtin) (perSite, perSize float64) {
	switch {
	case b == objective.Investment:
		return s.SiteCost, s.SizeCost
	case b == objective.Sites:
		return 1, 0
	case b == objective.Hosting && s.Build == grid.GeneratorPlant:
		return 0, 1
	}
	return 0, 0
}

// sharesBus reports whether an earlier site of the same candidate is built at a bus.
func (p *Plan) sharesBus(d design, i, bus int) bool {
	for k := i - 1; k >= 0 && p.sites[k].candidate == p.sites[i].candidate; k-- {
		if d.sizes[k] > 0 && d.buses[k] == bus {
			return true
		}
	}
	return false
}

// flaws lists what a point breaks of the rules for a design. The forest is work space.
func (p *Plan) flaws(row []float64, d design, f forest) (limits []posed.Limit) {
	count := func(element, quantity string, n int) {
		if n > 0 {
			limits = append(limits, posed.Limit{Element: element, Kind: "control", Quantity: quantity, Base: 1, Value: float64(n), Lower: math.Inf(-1)})
		}
	}
	for i := p.operating; i < len(row); i++ {
		c := &p.controls[i]
		if row[i] == c.Value {
			continue
		}
		if nearest := c.Snap(row[i]); math.Abs(row[i]-nearest) > model.Tolerance {
			limits = append(limits, posed.Limit{Element: c.Name, Kind: "control", Row: i, Quantity: "its value", Base: 1, Value: row[i], Lower: nearest, Upper: nearest})
		}
	}
	for i, bus := range d.buses {
		if d.sizes[i] > 0 && p.sharesBus(d, i, bus) {
			count(fmt.Sprint("bus ", bus), "the number of further sites of one candidate", 1)
		}
	}
	loops, cutOff := p.faults(d.closed, f)
	count("the layout", "the number of loops", loops)
	count("the layout", "the number of parts without supply", cutOff)
	return limits
}

// describe returns a design as the user sees it.
func (p *Plan) describe(d design, b *built) *grid.Design {
	described, labels := &grid.Design{Case: p.data.Network}, p.data.Network.CandidateLabels()
	for i, s := range p.sites {
		if d.sizes[i] > 0 {
			described.Sites = append(described.Sites, grid.Site{
				Candidate: s.candidate + 1, Name: labels[s.candidate], Build: s.Build, Bus: d.buses[i], Size: d.sizes[i], Row: b.rows[i] + 1,
			})
		}
	}
	for k, s := range p.switches {
		if s.wasClosed && !d.closed[k] {
			described.Opened = append(described.Opened, s.Branch)
		} else if !s.wasClosed && d.closed[k] {
			described.Closed = append(described.Closed, s.Branch)
		}
	}
	slices.Sort(described.Opened)
	slices.Sort(described.Closed)
	return described
}

// sortSites gives the sites of each candidate one order: those that are built first, by
// their buses. Equal designs are then equal points.
func (p *Plan) sortSites(row []float64) {
	key := func(s *site) float64 {
		if row[s.sizeAt] > 0 {
			return row[s.busAt]
		}
		return math.Inf(1)
	}
	for i := range p.sites {
		s := &p.sites[i]
		if s.busAt < 0 {
			continue
		}
		if row[s.sizeAt] == 0 {
			row[s.busAt] = float64(s.buses[0])
		}
		for k := i; k > 0 && p.sites[k-1].candidate == s.candidate && key(&p.sites[k]) < key(&p.sites[k-1]); k-- {
			earlier, later := p.sites[k-1].busAt, p.sites[k].busAt
			for offset := range later - earlier {
				row[earlier+offset], row[later+offset] = row[later+offset], row[earlier+offset]
			}
		}
	}
}
