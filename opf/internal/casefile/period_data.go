package casefile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/grid"
)

// This file reads the data of generators that link one period to the next, and emission by points.

var (
	rampColumns       = []string{"ramp", "ramp_up", "ramp_down"}
	commitmentColumns = []string{"commit", "start_cost", "start_emission", "min_up", "min_down", "initial_hours"}
	// pointColumns has the power and then the emission of each point.
	pointColumns = func() (names []string) {
		const mostPoints = 64
		for k := range mostPoints {
			names = append(names, fmt.Sprintf("emission_point%d_power", k), fmt.Sprintf("emission_point%d_emission", k))
		}
		return names
	}()
	periodColumns = slices.Concat(rampColumns, []string{"initial_mw"}, commitmentColumns, pointColumns)
)

// periodSpellings has each of those columns, and each of a store's, under its one name.
func periodSpellings() [][]string {
	return slices.Collect(slices.Chunk(slices.Concat(periodColumns, storeColumns), 1))
}

// numberOr is number for a cell that may be empty.
func (d *dataReader) numberOr(name string, otherwise float64) float64 {
	if !d.given(name) {
		return otherwise
	}
	return d.number(name)
}

// limit reads an empty cell as otherwise, and takes "inf" for no limit.
func (d *dataReader) limit(name string, otherwise float64) float64 {
	if strings.EqualFold(d.text(name), "inf") {
		return math.Inf(1)
	}
	return d.numberOr(name, otherwise)
}

// setRamp keeps the limit in a direction for which the table has no column.
func (d *dataReader) setRamp(g *grid.Generator) {
	if d.given(rampColumns...) && g.Ramp == nil {
		g.Ramp = &grid.Ramp{Up: math.Inf(1), Down: math.Inf(1)}
	}
	both := d.limit("ramp", math.Inf(1))
	if g.Ramp != nil && d.has("ramp", "ramp_up") {
		g.Ramp.Up = d.limit("ramp_up", both)
	}
	if g.Ramp != nil && d.has("ramp", "ramp_down") {
		g.Ramp.Down = d.limit("ramp_down", both)
	}
	if d.given("initial_mw") {
		g.InitialMW = new(d.number("initial_mw"))
	}
}

// setCommitment keeps what the row leaves empty.
func (d *dataReader) setCommitment(g *grid.Generator) {
	if g.Commitment == nil {
		g.Commitment = &grid.Commitment{}
	}
	c := g.Commitment
	if d.given("commit") {
		c.Commit = d.isTrue("commit")
	}
	c.StartCost = d.numberOr("start_cost", c.StartCost)
	c.StartEmission = d.numberOr("start_emission", c.StartEmission)
	c.MinUp = d.numberOr("min_up", c.MinUp)
	c.MinDown = d.numberOr("min_down", c.MinDown)
	c.InitialHours = d.numberOr("initial_hours", c.InitialHours)
}

func (d *dataReader) isTrue(name string) bool {
	switch strings.ToLower(d.text(name)) {
	case "true", "yes":
		return true
	case "false", "no":
		return false
	}
	x := d.number(name)
	if x != 0 && x != 1 {
		d.fail("column %s: %g is neither 0 nor 1", name, x)
	}
	return x == 1
}

// emissionByPoints takes the points that the row fills, in their order.
func (d *dataReader) emissionByPoints() *grid.Emission {
	if d.given("factor") || d.given(curveColumns...) {
		d.fail("emission is a factor, a curve or points, but this row has more than one of them")
	}
	var points grid.EmissionPoints
	for pair := range slices.Chunk(pointColumns, 2) {
		if !d.given(pair...) {
			continue
		}
		d.need("a point has both a power and an emission", pair...)
		if d.err == nil {
			points = append(points, grid.EmissionPoint{Power: d.number(pair[0]), Emission: d.number(pair[1])})
		}
	}
	return &grid.Emission{Unit: grid.MW, Points: &points}
}
