package acopf

import (
	"slices"
	"sort"

	"github.com/gridfront/gridfront/opf/internal/lazy"
	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/nlp"
)

// Most rows of a large problem are branch limits that bind nowhere on its front.
// They cost time in every step, and steps in every solve. So the points of a front
// are solved with only the limits that some known point comes near.

// A limit is monitored from this share of its bound. The monitored limits are renewed,
// which takes a new analysis, only once another comes nearer still.
const monitorFrom, renewFrom = 0.7, 0.9

// branchLimit is the rating or the angle difference of a branch in one period's base case,
// or else a ramp, which is monitored in the same way.
type branchLimit struct {
	period, branch int
	isAngle        bool
	ramp           *Ramp
}

func (f *formulation) listBranchLimits(couplings []Coupling) []branchLimit {
	// There is room for a rating and an angle limit on each branch.
	limits := make([]branchLimit, 0, 2*len(f.blocks)*len(f.blocks[0].Model.Branches))
	for t := range f.blocks {
		for l := range f.blocks[t].Model.Limits() {
			if l.Kind == model.FlowLimit || l.Kind == model.AngleLimit {
				limits = append(limits, branchLimit{t, l.Index, l.Kind == model.AngleLimit, nil})
			}
		}
	}
	for _, coupling := range couplings {
		if ramper, has := coupling.(Ramper); has {
			for _, ramp := range ramper.Ramps() {
				limits = append(limits, branchLimit{ramp: &ramp})
			}
		}
	}
	return limits
}

// branchLimits is a lazy.Family. Copies may share a working set, which is replaced and never changed.
type branchLimits struct {
	blocks    []Block
	all       []branchLimit
	monitored []bool
	// near has the other limits that the checked points come near, and nearest the
	// greatest share of its bound that one of them reaches.
	near    []int
	nearest float64
	grown   bool
}

// pose adds the base cases' networks, with the monitored limits.
func (s *branchLimits) pose(b *nlp.Builder) {
	networks := make([]*network, len(s.blocks))
	for t := range networks {
		networks[t] = s.blocks[t].network.clone()
		b.AddFunction(networks[t])
	}
	var ramps []*Ramp
	for i, limit := range s.all {
		if !s.monitored[i] {
			continue
		}
		if limit.ramp != nil {
			ramps = append(ramps, limit.ramp)
			continue
		}
		id, n := s.blocks[limit.period].ID, networks[limit.period]
		data := &n.branches[limit.branch]
		if !limit.isAngle {
			for _, row := range n.limitFlow(b, id, limit.branch, data.Rating, float64(data.Rating/2)+leeway) {
				b.SoftenRow(row)
			}
			continue
		}
		row := b.Row(id.Key(angleDifference, limit.branch), data.AngleMin-leeway, data.AngleMax+leeway)
		b.SoftenRow(row)
		b.Add(row, data.ends[0].angle, 1)
		b.Add(row, data.ends[1].angle, -1)
	}
	poseRamps(b, ramps)
}

// reached returns the share of its bound that a limit has at x. A range of angles
// that leaves out 0 has no such share, and counts as broken.
func (s *branchLimits) reached(limit branchLimit, x []float64) float64 {
	if limit.ramp != nil {
		return limit.ramp.reached(x)
	}
	b := &s.blocks[limit.period].network.branches[limit.branch]
	if !limit.isAngle {
		return b.loading(x)
	}
	if b.AngleMin >= 0 || b.AngleMax <= 0 {
		return inf
	}
	difference := b.angleDifference(x)
	return max(difference/b.AngleMax, difference/b.AngleMin)
}

// measure finds the limits that some points come near, and that are not monitored.
func (s *branchLimits) measure(points ...nlp.Point) {
	s.near = nil
	s.nearest = 0
	for _, p := range points {
		for i, limit := range s.all {
			if s.monitored[i] {
				continue
			}
			share := s.reached(limit, p.X)
			s.nearest = max(s.nearest, share)
			if share > monitorFrom || limit.ramp != nil && limit.ramp.mayBind(p) {
				s.near = append(s.near, i)
			}
		}
	}
}

// withRampsFor returns the limits with the ramps that may bind in a solve from a start, and no others.
func (s branchLimits) withRampsFor(start nlp.Point) branchLimits {
	s.monitored = slices.Clone(s.monitored)
	for i := s.firstRamp(); i < len(s.all); i++ {
		s.monitored[i] = s.all[i].ramp.mayBind(start)
	}
	return s
}

// firstRamp returns the place from which the limits are ramps.
func (s *branchLimits) firstRamp() int {
	return sort.Search(len(s.all), func(i int) bool { return s.all[i].ramp != nil })
}

func (s *branchLimits) monitorNear() {
	s.monitored = slices.Clone(s.monitored)
	for _, i := range s.near {
		s.monitored[i] = true
	}
}

// Check implements lazy.Family.
func (s *branchLimits) Check(solution nlp.Point) lazy.Verdict {
	s.measure(solution)
	return lazy.Verdict{Broken: s.nearest > 1, Incomplete: s.nearest > 1}
}

// Update implements lazy.Family.
func (s *branchLimits) Update(nlp.Point) bool {
	if s.nearest <= 1 {
		return false
	}
	s.monitorNear()
	s.grown = true
	return true
}
