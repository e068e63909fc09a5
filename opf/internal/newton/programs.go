package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// Each program here mirrors its kernel in lanes/generate, word by word.
type programs struct {
	mismatch, factorise, substitute, update, boundExcess, flowExcess, stability, halfStability, angles lanes.Program
}

const header = 0

func (p *Plan) writePrograms() {
	p.mismatch = p.mismatchProgram()
	p.writeStepPrograms()
	p.boundExcess, p.flowExcess = p.excessPrograms()
	p.stability = p.stabilityProgram()
	p.halfStability = p.strainProgram(p.sendingVoltage, halfWayToFold)
	p.angles = p.strainProgram(p.fromVoltage, (*model.Branch).AngleArc)
}

func (p *Plan) stabilityProgram() lanes.Program {
	return p.strainProgram(p.sendingVoltage, func(b *model.Branch) (_, _ float64) { return b.Shift - math.Pi/2, b.Shift + math.Pi/2 })
}

func (p *Plan) writeStepPrograms() {
	p.factorise = p.factoriseProgram()
	p.substitute = p.substituteProgram(nil)
	p.update = p.program(lanes.Update, header, p.buses, p.free, p.steps)
	p.update.Count(len(p.position) - 1) // a network without buses takes no step
}

func (p *Plan) program(op lanes.Op, addresses ...int) lanes.Program {
	program := lanes.Program{Op: op, Kernel: p.kernel}
	program.Address(addresses...)
	return program
}

func (p *Plan) loadsProgram() lanes.Program {
	w := p.program(lanes.Loads, p.busAt(len(p.position)))
	w.Count(len(p.loads))
	for _, i := range p.loads {
		bus := &p.model.Buses[i]
		w.Address(p.busAt(p.position[i]))
		w.Wide(bus.Zp, -bus.Zq, bus.Ip, -bus.Iq)
	}
	return w
}

// term is an entry of Ybus, or a load as one: its column, and its value or its place.
type term struct {
	column int32
	y      complex128
	at     int
}

// terms sorts the entries of a row, from the first or from the second on, into
// those that the lanes share and their own. It reuses the room of both.
func (p *Plan) terms(i, first int, shared, own []term) (_, _ []term) {
	shared, own = shared[:0], own[:0]
	for k := first; k <= len(p.neighbours[i]); k++ {
		t := term{int32(i), p.ybus[p.rows[i]+k], p.own[p.rows[i]+k]}
		if k > 0 {
			t.column = p.neighbours[i][k-1]
		}
		if t.at == 0 {
			shared = append(shared, t)
		} else {
			own = append(own, t)
		}
	}
	return shared, own
}

func (p *Plan) mismatchProgram() lanes.Program { return p.rowsProgram(header, 0, len(p.neighbours)) }

// rowsProgram is the mismatch of the positions from first up to end. It leaves two vectors at sums.
func (p *Plan) rowsProgram(sums, first, end int) lanes.Program {
	w := p.program(lanes.Mismatch, sums, p.busAt(first), p.powers+slot.PerPower*first, p.pairAt(p.free, first), p.pairAt(p.steps, first))
	w.Grow(5*(p.rows[end]-p.rows[first]) + 4*(end-first))
	w.Count(end - first)
	var shared, own []term
	for i := first; i < end; i++ {
		shared, own = p.terms(i, 0, shared, own)
		if p.load[i] != 0 {
			own = append(own, term{column: int32(i), at: p.load[i] + slot.G})
		}
		w.Count(len(shared))
		for _, t := range shared {
			w.Address(p.busAt(int(t.column)))
			w.Wide(real(t.y), imag(t.y))
		}
		w.Count(len(own))
		for _, t := range own {
			w.Address(p.busAt(int(t.column)), t.at)
		}
	}
	return w
}

func (p *Plan) factoriseProgram() lanes.Program {
	w := p.program(lanes.Factorise, p.buses, p.rounded)
	w.Grow(2*p.products() + 3*p.blocks() + 4*len(p.ybus) + 8*len(p.position))
	w.Count(len(p.neighbours))
	w.Address(p.rounded, p.free, p.lowerRow[0], p.upperRow[0], p.steps)
	w.Count(len(p.neighbours))
	var shared, own []term
	products := make([][]int, len(p.neighbours)) // by column, the places of their factors
	subtractProducts := func(j int32) {
		w.Count(len(products[j]) / 2)
		w.Address(products[j]...)
		products[j] = products[j][:0]
	}
	eliminate := func(i int, j int32) {
		if _, inYbus := slices.BinarySearch(p.neighbours[i], j); inYbus {
			w.Address(p.blockAt(i, j))
		} else {
			w.Address(p.zeros)
		}
		subtractProducts(j)
	}
	var waiting []int32 // the row of U before this one; the last is empty
	for i := range p.neighbours {
		shared, own = p.terms(i, 1, shared, own)
		w.Count(len(shared))
		for _, t := range shared {
			w.Narrow(real(t.y), imag(t.y))
			w.Address(p.pairAt(p.rounded, int(t.column)), p.blockAt(i, t.column))
		}
		w.Count(len(own))
		for _, t := range own {
			w.Address(t.at, p.pairAt(p.rounded, int(t.column)), p.blockAt(i, t.column))
		}
		p.writeDiagonal(&w, i)
		w.Count(len(waiting))
		for _, j := range waiting {
			eliminate(i-1, j)
		}
		waiting = p.upper[i]
		for n, k := range p.lower[i] {
			for at, j := range p.upper[k] {
				products[j] = append(products[j], p.pairAt(p.lowerRow[i], 2*n), p.pairAt(p.upperRow[k], 2*at))
			}
		}
		w.Count(len(p.lower[i]))
		for _, j := range p.lower[i] {
			eliminate(i, j)
			w.Address(p.pairAt(p.steps, int(j)))
		}
		subtractProducts(int32(i))
	}
	w.Address(header)
	p.writeBackSubstitution(&w, nil)
	return w
}

func (p *Plan) writeDiagonal(w *lanes.Program, i int) {
	y, own := p.ybus[p.rows[i]], make([]int, 0, 2)
	if at := p.own[p.rows[i]]; at != 0 {
		y = 0
		own = append(own, at)
	}
	if p.load[i] != 0 {
		own = append(own, p.load[i]+slot.TangentG)
	}
	w.Narrow(real(y), imag(y))
	w.Count(len(own))
	w.Address(own...)
	w.Address(p.blockAt(i, int32(i)))
}

// substituteProgram gives all lanes the factors in lane 0 of a batch, unless that is nil.
func (p *Plan) substituteProgram(shared *Batch) lanes.Program {
	w := p.program(lanes.Substitute, header, p.steps)
	w.Grow(p.blocks() + 3*len(p.position))
	if shared != nil {
		w.Op = lanes.SubstituteShared
	} else {
		w.Address(p.lowerRow[0])
	}
	w.Count(len(p.lower))
	for i, row := range p.lower {
		p.writeRow(&w, shared, p.lowerRow[i], row)
		p.writeBlock(&w, shared, p.lowerRow[i], len(row))
	}
	p.writeBackSubstitution(&w, shared)
	return w
}

func (p *Plan) writeBackSubstitution(w *lanes.Program, shared *Batch) {
	w.Count(len(p.upper))
	for i, row := range slices.Backward(p.upper) {
		if shared == nil {
			w.Address(p.upperRow[i])
		}
		p.writeRow(w, shared, p.upperRow[i], row)
	}
}

func (p *Plan) writeRow(w *lanes.Program, shared *Batch, row int, columns []int32) {
	w.Count(len(columns))
	for k, j := range columns {
		w.Address(p.pairAt(p.steps, int(j)))
		p.writeBlock(w, shared, row, k)
	}
}

// writeBlock writes the k-th block of a row of factors, if all lanes share them.
func (p *Plan) writeBlock(w *lanes.Program, shared *Batch, row, k int) {
	for n := 0; shared != nil && n < 4; n++ {
		w.Narrow(p.kernel.Narrow(shared.memory, row, 4*k+n, 0))
	}
}

// excessPrograms hold the state against the limits that Excess sums.
func (p *Plan) excessPrograms() (bounds, flows lanes.Program) {
	type bound struct {
		at           int
		lower, upper float64
	}
	var bounded []bound
	var rated []model.Limit
	for l := range p.model.Limits() {
		switch l.Kind {
		case model.VoltageLimit:
			if l.OnState {
				bounded = append(bounded, bound{p.busAt(p.position[l.Index]) + slot.Vm, l.Lower, l.Upper})
			}
		case model.ReactiveLimit:
			load := p.model.Buses[l.Index].Qd
			bounded = append(bounded, bound{p.powers + slot.PerPower*p.position[l.Index] + slot.Q, l.Lower - load, l.Upper - load})
		case model.FlowLimit:
			rated = append(rated, l)
		case model.PowerLimit, model.SourceLimit, model.AngleLimit, model.RangeLimit:
			// Package evaluate sees to these.
		}
	}
	bounds = p.program(lanes.BoundExcess, header)
	bounds.Count(len(bounded))
	for _, b := range bounded {
		bounds.Address(b.at)
		bounds.Wide(b.lower, b.upper)
	}
	flows = p.program(lanes.FlowExcess, header)
	flows.Count(len(rated))
	for _, l := range rated {
		p.writeFlow(&flows, l.Index)
		flows.Wide(l.Upper)
	}
	return bounds, flows
}

// strainProgram holds the angle between the voltage at from and the To bus within limits.
func (p *Plan) strainProgram(from func(branch int) int, limits func(*model.Branch) (lower, upper float64)) lanes.Program {
	var limited []int
	for k := range p.model.Branches {
		if lower, upper := limits(&p.model.Branches[k]); upper-lower < 2*math.Pi {
			limited = append(limited, k)
		}
	}
	w := p.program(lanes.Strain, header)
	w.Count(len(limited))
	w.Grow(8 * len(limited))
	for _, k := range limited {
		b := &p.model.Branches[k]
		lower, upper := limits(b)
		sin, cos := repeatable.Sincos((lower + upper) / 2)
		w.Address(from(k), p.busAt(p.position[b.To]))
		w.Wide(cos, sin, repeatable.Cos(max(upper-lower, 0)/2))
	}
	return w
}

// squaresProgram stores a vector for each of some branches.
func (p *Plan) squaresProgram(at int, branches []int) lanes.Program {
	w := p.program(lanes.SquaredFlows, at)
	w.Count(len(branches))
	w.Grow(31 * len(branches))
	for _, k := range branches {
		p.writeFlow(&w, k)
	}
	return w
}

func (p *Plan) writeFlow(w *lanes.Program, branch int) {
	b := &p.model.Branches[branch]
	ratio, inverseRatio := p.ratioOf(branch)
	ofVoltage := 1.0
	if b.RatesCurrent {
		ofVoltage = 0
	}
	w.Address(p.sendingVoltage(branch), p.busAt(p.position[b.To]), inverseRatio)
	yff, yft, ytf, ytt := behindTap(*b, ratio)
	w.Wide(real(yff), imag(yff), real(yft), imag(yft), real(b.ShuntFrom), imag(b.ShuntFrom), ofVoltage, 1-ofVoltage)
	w.Wide(real(ytf), imag(ytf), real(ytt), imag(ytt), ofVoltage, 1-ofVoltage)
}
