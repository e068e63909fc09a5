package planning

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/acopf"
	"github.com/gridfront/gridfront/opf/internal/evaluate"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/schedule"
)

// With the layout and the sites' buses given, what is left is smooth. Each site has a size
// s for all periods, and in each period, with the available share a and the ratio k:
//
//	a generator   0 ≤ P ≤ a s, or P = a s if it must give all;   Q = k P
//	a capacitor   B = the bus's own B + s
//	a store       charge + discharge ≤ s;   level ≤ hours × s
//
// All are in per unit, and the element is the site.
var (
	siteSize     = nlp.NewKind("site's size")
	siteOutput   = nlp.NewKind("site's limit on power")
	siteReactive = nlp.NewKind("site's reactive power")
	siteEnergy   = nlp.NewKind("site's limit on energy")
)

// sizing is that problem. It implements acopf.Coupling.
type sizing struct {
	*Problem
	*built
	held schedule.Held
	// row has the discrete choices, and design each site's greatest size.
	row    []float64
	design design
	// relaxed lets controls with steps leave them.
	relaxed bool
}

func (p *Problem) newSizing(row []float64, relaxed bool) (*sizing, error) {
	z := &sizing{Problem: p, row: row, design: p.read(row, p.newDesign()), relaxed: relaxed}
	for i := range p.sites {
		if z.isFree(i) {
			z.design.sizes[i] = p.sites[i].Max
		}
	}
	var err error
	z.built, err = p.build(z.design, forSizing)
	if err != nil {
		return nil, err
	}
	z.held = schedule.Held{Day: z.Day, On: z.Given()}
	z.held.Compiled, err = z.Compile(z.held.On)
	return z, err
}

// isFree reports whether a site's size is to be found.
func (z *sizing) isFree(i int) bool {
	return z.design.sizes[i] > 0 && (z.sites[i].Step == 0 || z.relaxed)
}

// varies reports whether the solve can change a quantity.
func (z *sizing) varies(q evaluate.Quantity) bool {
	for _, part := range q.Builtin.AsParts() {
		for i := range z.sites {
			if _, perSize := z.sites[i].figures(part.Builtin); perSize != 0 && z.isFree(i) {
				return true
			}
		}
	}
	return !ofDesignAlone(q)
}

// spec leaves out the caps that the solve cannot change.
func (z *sizing) spec(objectives []evaluate.Quantity) acopf.Spec {
	caps := slices.DeleteFunc(slices.Clone(z.caps), func(c evaluate.Cap) bool { return !z.varies(c.Quantity) })
	spec := z.held.Spec(objectives, caps)
	spec.Couplings = append(spec.Couplings, z)
	return spec
}

// Link implements acopf.Coupling.
func (z *sizing) Link(b *nlp.Builder, blocks []acopf.Block) {
	base := z.Network.BaseMVA
	sizes := make([]nlp.Var, len(z.sites))
	for i, most := range z.design.sizes {
		least := most
		if z.isFree(i) {
			least = z.sites[i].smallest()
		}
		sizes[i] = b.Var(nlp.Global.Key(siteSize, i), least/base, most/base)
		for _, o := range objective.OfDesign {
			if perSite, perSize := z.sites[i].figures(o); most > 0 {
				b.Account(o.Name).Constant += perSite
				b.Account(o.Name).Add(sizes[i], perSize*base)
			}
		}
	}
	b.Account(objective.Switching.Name).Constant += float64(z.changes(z.design.closed))
	for t := range blocks {
		variables := z.pin(b, &blocks[t], t)
		for i := range z.sites {
			switch kind := z.sites[i].Build; {
			case z.design.sizes[i] == 0:
			case kind == grid.GeneratorPlant:
				z.linkGenerator(b, blocks[t].ID, i, sizes[i], variables)
			case kind == grid.StoragePlant:
				z.linkStore(b, blocks[t].ID, i, sizes[i])
			default:
				z.linkCapacitor(b, &blocks[t], i, sizes[i])
			}
		}
	}
}

// pin fixes the controls that are held, or are on steps. It returns each column's variable.
func (z *sizing) pin(b *nlp.Builder, block *acopf.Block, t int) []nlp.Var {
	variables := slices.Repeat([]nlp.Var{nlp.None}, len(z.Columns))
	for n, v := range block.Controls {
		c := &block.Model.Controls[n]
		column := z.Column(c.Name)
		variables[column] = v
		pin := func(value float64) { b.SetRange(v, value/block.Model.Base(c), value/block.Model.Base(c)) }
		switch outer := z.outer[column]; {
		case outer >= 0 && c.Step != 0 && !z.relaxed:
			pin(z.whole.Row(z.row, t)[outer])
		case outer < 0 && c.Kind != model.Shunt && !slices.Contains(z.active, column) && !slices.Contains(z.reactive, column):
			pin(c.Value)
		}
	}
	return variables
}

// linkGenerator frees each variable that a row binds, so that no two limits share one price.
func (z *sizing) linkGenerator(b *nlp.Builder, id nlp.BlockID, i int, size nlp.Var, variables []nlp.Var) {
	s := &z.sites[i]
	p, share := variables[z.active[i]], s.share(id.Period)
	if s.available != nil {
		// The model counts all that the greatest size would give as available.
		curtailed, counted := b.Account(objective.Curtailment.Name), z.Counted(id.Period)*share
		curtailed.Constant -= float64(counted * z.design.sizes[i])
		curtailed.Add(size, counted*z.Network.BaseMVA)
	}
	switch most := b.Range(p).Upper; {
	case share == 0:
	case !z.isFree(i) && z.holdsUse(s):
		b.SetRange(p, most, most)
	case z.holdsUse(s):
		b.SetRange(p, -inf, inf)
		tie(b, id.Key(siteOutput, i), p, size, share)
	case z.isFree(i):
		b.SetRange(p, 0, inf)
		row := b.Row(id.Key(siteOutput, i), -inf, 0)
		b.Add(row, p, 1)
		b.Add(row, size, -share)
		b.OnStart(func(x []float64) { x[p] = share * x[size] / 2 })
	}
	if ratio := s.reactiveRatio(); ratio != 0 {
		q := variables[z.reactive[i]]
		b.SetRange(q, -inf, inf)
		tie(b, id.Key(siteReactive, i), q, p, ratio)
	}
}

// tie adds the row follower = factor × leader.
func tie(b *nlp.Builder, key nlp.Key, follower, leader nlp.Var, factor float64) {
	row := b.Row(key, 0, 0)
	b.Pivot(row, follower)
	b.Add(row, follower, 1)
	b.Add(row, leader, -factor)
	b.OnStart(func(x []float64) { x[follower] = factor * x[leader] })
}

// linkCapacitor adds to the row of the first capacitor at the bus.
func (z *sizing) linkCapacitor(b *nlp.Builder, block *acopf.Block, i int, size nlp.Var) {
	m, first := block.Model, 0
	for z.sites[first].Build != grid.CapacitorPlant || z.design.sizes[first] == 0 || z.design.buses[first] != z.design.buses[i] {
		first++
	}
	key := block.ID.Key(siteReactive, first)
	if first == i {
		n := slices.IndexFunc(m.Controls, func(c model.Control) bool { return c.Kind == model.Shunt && m.BusNumber(c.Index) == z.design.buses[i] })
		own, shunt := m.Controls[n].Min/z.Network.BaseMVA, block.Controls[n]
		row := b.Row(key, own, own)
		b.SetRange(shunt, -inf, inf)
		b.Pivot(row, shunt)
		b.Add(row, shunt, 1)
	}
	b.Add(b.FindRow(key), size, -1)
}

func (z *sizing) linkStore(b *nlp.Builder, id nlp.BlockID, i int, size nlp.Var) {
	if !z.isFree(i) {
		return
	}
	charge, discharge, level := schedule.StoreVariables(b, id, z.rows[i])
	power := b.Row(id.Key(siteOutput, i), -inf, 0)
	b.Add(power, charge, 1)
	b.Add(power, discharge, 1)
	b.Add(power, size, -1)
	energy := b.Row(id.Key(siteEnergy, i), -inf, 0)
	b.Add(energy, level, 1)
	b.Add(energy, size, -z.sites[i].Hours)
}

// point returns the point of a solution.
func (z *sizing) point(solver *acopf.Solver, solution nlp.Point) []float64 {
	var ofModels []float64
	for _, block := range solver.Blocks() {
		ofModels = append(ofModels, block.ControlsAt(solution.X)...)
	}
	row, inner := slices.Clone(z.row), z.held.Schedule(ofModels)
	z.takeOperation(z.built, inner, row)
	for i := range z.operating {
		row[i] = z.controls[i].Snap(row[i])
	}
	for i := range z.sites {
		s := &z.sites[i]
		if z.isFree(i) {
			row[s.sizeAt] = s.nearestSize(max(solution.Value(nlp.Global.Key(siteSize, i))*z.Network.BaseMVA, s.smallest()))
		}
		for t := 0; s.useAt >= 0 && t < z.Periods(); t++ {
			use := &z.controls[s.useAt+t]
			row[s.useAt+t] = use.Value
			if available := row[s.sizeAt] * s.share(t); available > 0 && !z.holdsUse(s) {
				row[s.useAt+t] = use.Snap(z.Row(inner, t)[z.active[i]] / available)
			}
		}
	}
	return row
}

// trimmed returns a point in which no size is greater than its use needs, and the sites
// that the barrier alone keeps above 0 are not built. It returns nil if that changes nothing.
func (p *Problem) trimmed(row []float64) []float64 {
	const negligible = 1e-4 // of a site's usual size
	trimmed := slices.Clone(row)
	for i := range p.sites {
		s := &p.sites[i]
		size := row[s.sizeAt]
		if s.Step != 0 || size == 0 {
			continue
		}
		if !p.holdsUse(s) && !p.has(objective.Hosting) {
			uses, needed := trimmed[s.useAt:][:p.whole.Periods()], s.Min/size
			for t, use := range uses {
				needed = max(needed, math.Abs(use)*flag(s.share(t) > 0))
			}
			if s.Build == grid.StoragePlant {
				needed = min(max(needed, p.cycleOf(s, row).swing/s.Hours), 1)
			}
			for t := range uses {
				uses[t] = min(uses[t]/cmp.Or(needed, 1), 1)
			}
			trimmed[s.sizeAt] = max(size*needed, s.Min)
		}
		if s.Min == 0 && trimmed[s.sizeAt] < negligible*p.usualSize(s) {
			trimmed[s.sizeAt] = 0
		}
	}
	if slices.Equal(trimmed, row) {
		return nil
	}
	return trimmed
}
