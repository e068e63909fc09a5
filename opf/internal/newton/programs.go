package newton

import (
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
)

// Each program here mirrors its kernel in lanes/generate/kernels.go, word by word.

const header = 0

func (p *Plan) writePrograms() {
	p.mismatch, p.factorise, p.substitute = p.mismatchProgram(), p.factoriseProgram(), p.substituteProgram(lanes.Substitute)
	p.boundExcess, p.flowExcess = p.boundProgram(), p.flowProgram()
	p.update = p.program(lanes.Update, header, p.voltages, p.steps, p.buses)
	p.update.Count(len(p.position))
}

func (p *Plan) program(op lanes.Op, addresses ...int) lanes.Program {
	program := lanes.Program{Op: op, Kernel: p.kernel}
	program.Address(addresses...)
	return program
}

// listPairs writes a loop over some columns of an array of vector pairs.
func listPairs(w *lanes.Program, array int, columns []int32) {
	w.Count(len(columns))
	for _, j := range columns {
		w.Address(array + 2*int(j))
	}
}

func (p *Plan) mismatchProgram() lanes.Program {
	w := p.program(lanes.Mismatch, header, p.ybusRow[0], p.voltages, p.steps, p.buses)
	w.Count(len(p.neighbours))
	for _, row := range p.neighbours {
		listPairs(&w, p.voltages, row)
	}
	return w
}

func (p *Plan) factoriseProgram() lanes.Program {
	w := p.program(lanes.Factorise, p.ybusRow[0], p.voltages, p.buses, p.lowerRow[0], p.upperRow[0])
	w.Count(len(p.neighbours))
	for i, row := range p.neighbours {
		w.Address(p.blockAt(i, int32(i)))
		w.Count(len(row))
		for _, j := range row {
			w.Address(p.voltageAt(int(j)), p.blockAt(i, j))
		}
		w.Count(len(p.lower[i]) + len(p.upper[i]) - len(row))
		for _, j := range slices.Concat(p.lower[i], p.upper[i]) {
			if _, inYbus := slices.BinarySearch(row, j); !inYbus {
				w.Address(p.blockAt(i, j))
			}
		}
		w.Count(len(p.lower[i]))
		for _, k := range p.lower[i] {
			w.Address(p.upperRow[k])
			w.Count(len(p.upper[k]))
			for _, j := range p.upper[k] {
				w.Address(p.blockAt(i, j))
			}
		}
		w.Count(len(p.upper[i]))
	}
	return w
}

func (p *Plan) substituteProgram(op lanes.Op) lanes.Program {
	w := p.program(op, header, p.steps)
	factorsAt := func(at int) {
		if op == lanes.Substitute {
			w.Address(at)
		}
	}
	factorsAt(p.lowerRow[0])
	w.Count(len(p.lower))
	for _, row := range p.lower {
		listPairs(&w, p.steps, row)
	}
	w.Count(len(p.upper))
	for i, row := range slices.Backward(p.upper) {
		factorsAt(p.upperRow[i])
		listPairs(&w, p.steps, row)
	}
	return w
}

// boundProgram checks the voltage of load buses and the reactive power of others.
func (p *Plan) boundProgram() lanes.Program {
	w := p.program(lanes.BoundExcess, header)
	w.Count(len(p.position))
	for i, bus := range p.model.Buses {
		if at := p.busAt(p.position[i]); bus.Type == grid.PQ {
			w.Address(at + slot.Vm)
			w.Scalars = append(w.Scalars, bus.Vmin, bus.Vmax)
		} else {
			w.Address(at + slot.Q)
			w.Scalars = append(w.Scalars, bus.Qmin-bus.Qd, bus.Qmax-bus.Qd)
		}
	}
	return w
}

func (p *Plan) flowProgram() lanes.Program {
	var rated []int
	for k, b := range p.model.Branches {
		if !math.IsInf(b.Rating, 1) {
			rated = append(rated, k)
		}
	}
	w := p.program(lanes.FlowExcess, header)
	w.Count(len(rated))
	for _, k := range rated {
		b := &p.model.Branches[k]
		ratio, inverseRatio := b.Ratio, header+slot.One
		if tap := p.taps[k]; tap != nil {
			ratio, inverseRatio = 1, tap.inverseRatio
		}
		w.Address(p.voltageAt(p.position[b.From]), p.voltageAt(p.position[b.To]), inverseRatio)
		yff, yft, ytf, ytt := b.Admittances(ratio)
		w.Scalars = append(w.Scalars, real(yff), imag(yff), real(yft), imag(yft), real(ytf), imag(ytf), real(ytt), imag(ytt), b.Rating)
	}
	return w
}
