package casefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gridfront/gridfront/opf/grid"
)

// usualStorageHours is the duration of most grid batteries that are built today.
const usualStorageHours = 4

// addCandidate reads a row of a table with the column build. A row replaces the candidate of its name.
func (d *dataReader) addCandidate() {
	optional := func(name string) float64 {
		if !d.given(name) {
			return 0
		}
		return d.number(name)
	}
	// In a grid.Candidate, 0 stands for the default of these.
	notZero := func(name string) float64 {
		x := optional(name)
		if x == 0 && d.given(name) {
			d.fail("%s cannot be 0: leave it empty for its default", name)
		}
		return x
	}
	c := grid.Candidate{
		Name: d.text("name"), Build: grid.Plant(strings.ToLower(d.text("build"))), Buses: d.candidateBuses(),
		Min: optional("min"), Max: d.number("max"), Step: optional("step"), SizeCost: optional("size_cost"), SiteCost: optional("site_cost"),
		PowerFactor: notZero("power_factor"), Price: optional("c1"), Factor: optional("factor"),
		Hours: notZero("hours"), ChargeEfficiency: notZero("charge_efficiency"), DischargeEfficiency: notZero("discharge_efficiency"),
	}
	if notZero("count") != 0 {
		c.Count = d.integer("count")
	}
	if c.Build == grid.StoragePlant && c.Hours == 0 {
		c.Hours = usualStorageHours
		d.net.Warnings = append(d.net.Warnings, fmt.Sprintf("%s: the store has no hours, and is taken to hold %d MWh for each MW", d.table.Place(d.row), usualStorageHours))
	}
	d.claim("candidate", put(&d.net.Candidates, c, func(other grid.Candidate) bool { return c.Name != "" && other.Name == c.Name }))
}

// candidateBuses reads a cell such as "18", "6 18 30", "[6, 18]" or "any".
func (d *dataReader) candidateBuses() (buses []int) {
	text := d.text("bus")
	if strings.EqualFold(text, "any") {
		return nil
	}
	fields := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;[]()", r) })
	for _, field := range fields {
		// A table from pandas may write a whole number so.
		bus, err := strconv.Atoi(strings.TrimSuffix(field, ".0"))
		if err != nil {
			fields = nil
		}
		buses = append(buses, bus)
	}
	if len(fields) == 0 {
		d.fail("column bus: %.40q is not a bus, several such as \"6 18 30\", or any", text)
	}
	return slices.Clip(buses)
}
