package newton

import (
	"github.com/gridfront/gridfront/internal/elementwise"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/lanes/slot"
	"github.com/gridfront/gridfront/opf/internal/model"
)

// setting is how the lanes get their controls at one start.
type setting struct {
	program lanes.Program
	// singly lists the controls that the program leaves out. They come last in the model's order.
	singly []int
}

// SetControls gives the first lanes the values of the model's controls, in their own units,
// once after each Reset. There is a row for each lane, and the other lanes repeat the last.
func (b *Batch) SetControls(rows [][]float64) {
	p, m := b.plan, b.plan.model
	b.setVectors(p.controls, len(m.Controls), rows)
	b.start.setting.program.Run(b.memory)
	for _, i := range b.start.setting.singly {
		c, values := &m.Controls[i], b.vector(p.controls+i)
		scale := 1 / m.Base(c)
		if c.Kind == model.Shift {
			b.setShifts(p.shifterOf[c.Index], values, scale)
			continue
		}
		for lane, x := range values {
			b.SetInjection(lane, c.Index, float64(x*scale))
		}
	}
}

// setVectors makes a vector of each column of some rows, from a place in memory on. Lanes
// without a row repeat the last.
func (b *Batch) setVectors(at, columns int, rows [][]float64) {
	var byLane [lanes.MaxWidth][]float64
	for lane := range b.width {
		byLane[lane] = rows[min(lane, len(rows)-1)]
	}
	elementwise.Transpose(b.memory[at*b.width:][:columns*b.width], byLane[:b.width])
}

// addition adds a multiple of one vector to another.
type addition struct {
	sum, value int
	factor     float64
}

// newSetting mirrors the kernel Controls. A bus keeps the angle that it has at the start.
func (p *Plan) newSetting(start *Start) (s setting) {
	m := p.model
	var voltages, taps []int
	var additions []addition
	for i := range m.Controls {
		c, value := &m.Controls[i], p.controls+i
		scale := 1 / m.Base(c)
		switch c.Kind {
		case model.Power:
			generator := &m.Generators[c.Index]
			additions = append(additions, addition{p.busAt(p.position[generator.Bus]) + slot.PSet, value, scale})
			if generator.QPerP != 0 {
				additions = append(additions, addition{p.reactiveAt(generator.Bus), value, scale * generator.QPerP})
			}
		case model.Voltage:
			voltages = append(voltages, i)
		case model.Tap:
			taps = append(taps, i)
			additions = append(additions, p.taps[c.Index].additions(value)...)
		case model.Shunt:
			additions = append(additions, addition{p.own[p.entry(c.Index, c.Index)] + 1, value, scale})
		case model.Transfer, model.Reactive, model.Shift:
			s.singly = append(s.singly, i)
		}
	}
	w := p.program(lanes.Controls)
	w.Count(len(voltages))
	for _, i := range voltages {
		bus := p.busAt(p.position[m.Controls[i].Index])
		fields := start.values[bus-p.buses:]
		w.Address(bus, p.controls+i)
		w.Wide(fields[slot.E]/fields[slot.Vm], fields[slot.F]/fields[slot.Vm])
	}
	w.Count(len(taps))
	for _, i := range taps {
		w.Address(p.controls+i, p.taps[m.Controls[i].Index].inverseRatio)
	}
	w.Count(len(additions))
	for _, a := range additions {
		w.Address(a.sum, a.value)
		w.Wide(a.factor)
	}
	s.program = w
	return s
}

// additions connect a controlled branch, given the vector with its ratio's inverse square.
func (t *Tap) additions(inverseSquare int) []addition {
	return []addition{
		{t.ff, inverseSquare, real(t.yff)}, {t.ff + 1, inverseSquare, imag(t.yff)},
		{t.ft, t.inverseRatio, real(t.yft)}, {t.ft + 1, t.inverseRatio, imag(t.yft)},
		{t.tf, t.inverseRatio, real(t.ytf)}, {t.tf + 1, t.inverseRatio, imag(t.ytf)},
	}
}
