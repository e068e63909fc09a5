package acopf

import (
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Block is the base case of one period. Its variables are in per unit.
type Block struct {
	ID nlp.BlockID
	Period
	// Power has the variable of each generator's active power, and Controls that of each control.
	Power, Controls []nlp.Var
	// Reactive has the variable of what each bus's sources generate together, or None.
	Reactive []nlp.Var

	terminals []terminal
	// sources has, for each bus, the variable that limits each of its sources: the
	// bus's reactive power, or its own where they share at least cost.
	sources    [][]nlp.Var
	injections []nlp.Var
	// shunt goes by bus, and the others by branch. They are None without a control.
	shunt, tap, shift []nlp.Var
	resistive         []bool // by bus
	network           *network
}

func addBlock(b *nlp.Builder, t int, period Period) Block {
	block := Block{ID: nlp.BlockID{Period: t, Scenario: baseCase}, Period: period, resistive: resistive(period.Model)}
	block.addVoltages(b)
	block.addPowers(b)
	block.addSources(b)
	block.addControls(b)
	block.addBalances(b)
	block.addShares(b)
	block.addBounds(b)
	block.network = block.newNetwork(block.terminals, nil)
	block.addInjections(b, block.terminals, nil)
	return block
}

func absent(count int) []nlp.Var { return slices.Repeat([]nlp.Var{nlp.None}, count) }

func (k *Block) addVoltages(b *nlp.Builder) {
	k.terminals = make([]terminal, len(k.Model.Buses))
	for i := range k.terminals {
		bus, t := &k.Model.Buses[i], &k.terminals[i]
		t.angle = b.Var(k.ID.Key(angle, i), -inf, inf)
		if bus.Type == grid.Reference {
			b.SetRange(t.angle, bus.Va, bus.Va)
		}
		t.magnitude = b.Var(k.ID.Key(magnitude, i), 0, inf)
	}
}

func (k *Block) addPowers(b *nlp.Builder) {
	for u := range k.Model.Generators {
		k.Power = append(k.Power, b.Var(k.ID.Key(activePower, u), -inf, inf))
	}
	for n, in := range k.Model.Injections {
		k.injections = append(k.injections, b.Var(k.ID.Key(injection, n), in.Min, in.Max))
	}
}

func (k *Block) addSources(b *nlp.Builder) {
	k.Reactive = absent(len(k.Model.Buses))
	k.sources = make([][]nlp.Var, len(k.Model.Buses))
	for i := range k.Model.Buses {
		if bus := &k.Model.Buses[i]; bus.Type != grid.PQ {
			k.Reactive[i] = b.Var(k.ID.Key(busReactive, i), -inf, inf)
			k.sources[i] = slices.Repeat(k.Reactive[i:i+1], len(bus.Sources))
		}
	}
}

func (k *Block) addControls(b *nlp.Builder) {
	m := k.Model
	k.shunt = absent(len(m.Buses))
	k.tap = absent(len(m.Branches))
	k.shift = absent(len(m.Branches))
	for _, c := range m.Controls {
		own := func(kind nlp.Kind, variables []nlp.Var) nlp.Var {
			variables[c.Index] = b.Var(k.ID.Key(kind, c.Index), -inf, inf)
			return variables[c.Index]
		}
		var v nlp.Var
		switch c.Kind {
		case model.Power:
			v = k.Power[c.Index]
		case model.Voltage:
			v = k.terminals[c.Index].magnitude
		case model.Transfer, model.Reactive:
			v = k.injections[c.Index]
		case model.Tap:
			v = own(tapRatio, k.tap)
		case model.Shunt:
			v = own(susceptance, k.shunt)
		case model.Shift:
			v = own(phaseShift, k.shift)
		}
		k.Controls = append(k.Controls, v)
	}
}

// addBalances adds each bus's two balances, with what its generators inject.
func (k *Block) addBalances(b *nlp.Builder) {
	for i := range k.terminals {
		bus, t := &k.Model.Buses[i], &k.terminals[i]
		active, reactive := t.angle, t.magnitude
		if bus.Type == grid.Reference {
			active = k.Power[bus.Generators[0]]
		} else if k.resistive[i] && bus.Vmin < bus.Vmax {
			active, reactive = reactive, active
		}
		if bus.Vmin == bus.Vmax && bus.Type != grid.PQ && !bus.LeastCost {
			reactive = k.Reactive[i] // a fixed voltage is no pivot
		}
		t.addBalances(b, k.ID, i, active, reactive)
		for _, u := range bus.Generators {
			k.addOutput(b, *t, u)
		}
		if k.Reactive[i] != nlp.None {
			inject(b, t.reactive, k.Reactive[i], 1)
		}
	}
}

// addOutput injects a generator's active power, and the reactive power that is tied to it.
func (k *Block) addOutput(b *nlp.Builder, t terminal, generator int) {
	inject(b, t.active, k.Power[generator], 1)
	if unit := &k.Model.Generators[generator]; unit.QPerP != 0 {
		inject(b, t.reactive, k.Power[generator], unit.QPerP)
	}
}

// addInjections feeds the period's injections into some terminals, but for those that are lost.
func (k *Block) addInjections(b *nlp.Builder, terminals []terminal, lost []int) {
	for n, in := range k.Model.Injections {
		if slices.Contains(lost, n) {
			continue
		}
		for _, feed := range in.Feeds {
			if feed.P != 0 {
				inject(b, terminals[feed.Bus].active, k.injections[n], feed.P)
			}
			if feed.Q != 0 {
				inject(b, terminals[feed.Bus].reactive, k.injections[n], feed.Q)
			}
		}
	}
}

// addShares splits the reactive power of each bus whose sources have costs.
func (k *Block) addShares(b *nlp.Builder) {
	m, count := k.Model, 0
	for i := range m.Buses {
		if !m.Buses[i].LeastCost {
			continue
		}
		whole, row := k.Reactive[i], b.Row(k.ID.Key(reactiveSharing, i), 0, 0)
		b.Pivot(row, whole)
		b.Add(row, whole, -1)
		var shares []nlp.Var
		for range m.Buses[i].Sources {
			v := b.Var(k.ID.Key(sourceReactive, count), -inf, inf)
			b.Add(row, v, 1)
			shares = append(shares, v)
			count++
		}
		k.sources[i] = shares
		share := func(x []float64) {
			for n, v := range shares {
				x[v] = m.SourceQ(i, n, x[whole])
			}
		}
		b.OnStart(share)
		b.OnSolved(share)
	}
}

// source returns the variable that limits a generator's reactive power, or None if it is no source.
func (k *Block) source(generator int) nlp.Var {
	bus := k.Model.Generators[generator].Bus
	if n := slices.IndexFunc(k.Model.Buses[bus].Sources, func(s model.Source) bool { return s.Generator == generator }); n >= 0 {
		return k.sources[bus][n]
	}
	return nlp.None
}

// ControlsAt returns the period's controls in the user's units.
func (k *Block) ControlsAt(x []float64) []float64 {
	controls := make([]float64, len(k.Controls))
	for i, v := range k.Controls {
		c := &k.Model.Controls[i]
		controls[i] = min(max(x[v]*k.Model.Base(c), c.Min), c.Max)
	}
	return controls
}

// pairControls has a generator bus's voltage and power eliminated together. All
// contingency blocks meet at these, so the factors end in a dense part with a row for
// each pivot pair. Left with other pivots or none, it would be twice as wide.
func (k *Block) pairControls(b *nlp.Builder) {
	for i, t := range k.terminals {
		var loose []nlp.Var
		if k.Reactive[i] != nlp.None && b.PivotOf(t.reactive) == t.magnitude && !b.IsPivot(k.Reactive[i]) {
			b.Pivot(t.reactive, k.Reactive[i])
			loose = append(loose, t.magnitude)
		}
		for _, u := range k.Model.Buses[i].Generators {
			if !b.IsPivot(k.Power[u]) {
				loose = append(loose, k.Power[u])
			}
		}
		for ; len(loose) > 1; loose = loose[2:] {
			b.Pair(loose[0], loose[1])
		}
	}
}
