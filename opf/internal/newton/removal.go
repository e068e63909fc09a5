package newton

import "github.com/gridfront/gridfront/opf/internal/lanes/slot"

// twoPort is a branch by end, From and then To: the bus, and the own and the mutual admittance.
type twoPort struct {
	buses       [2]int
	own, mutual [2]complex128
}

func (b *Batch) twoPort(lane, branch int) twoPort {
	ends := &b.plan.model.Branches[branch]
	yff, yft, ytf, ytt := b.Admittances(lane, branch)
	return twoPort{[2]int{ends.From, ends.To}, [2]complex128{yff, ytt}, [2]complex128{yft, ytf}}
}

// removal is a branch that one lane lacks, though the Ybus of the mismatch has it.
type removal struct {
	twoPort
	lane, branch int
	// These go by end: where the lane has the bus's values, what the branch would draw, and
	// the bus's set injection without that.
	places     [2]place
	flows, set [2]complex128
}

func (b *Batch) addRemoval(lane, branch int) *removal {
	b.removals = append(b.removals, removal{twoPort: b.twoPort(lane, branch), lane: lane, branch: branch})
	r := &b.removals[len(b.removals)-1]
	for end, bus := range r.buses {
		r.places[end] = place{b.places[bus].fields + lane, b.places[bus].powers + lane}
	}
	return r
}

// findPowers runs the mismatch. What a removed branch would draw is fed in at its ends, which
// is the same as taking it out of Ybus, and lets all lanes share that.
func (b *Batch) findPowers() {
	for k := range b.removals {
		b.feed(&b.removals[k])
	}
	b.plan.mismatch.Run(b.memory)
	// Backwards, as several may end at one bus.
	for k := len(b.removals) - 1; k >= 0; k-- {
		b.withdraw(&b.removals[k])
	}
}

func (b *Batch) feed(r *removal) {
	memory, width := b.memory, b.width
	voltage := func(end int) complex128 {
		at := r.places[end].fields
		return complex(memory[at+slot.E*width], memory[at+slot.F*width])
	}
	voltages := [2]complex128{voltage(0), voltage(1)}
	for end, at := range r.places {
		p, q := &memory[at.fields+slot.PSet*width], &memory[at.fields+slot.QSet*width]
		flow := power(voltages[end], r.own[end], voltages[1-end], r.mutual[end])
		r.flows[end] = flow
		r.set[end] = complex(*p, *q)
		*p += real(flow)
		*q += imag(flow)
	}
}

// withdraw undoes feed, and takes the branch's flows off the powers that were found.
func (b *Batch) withdraw(r *removal) {
	memory, width := b.memory, b.width
	for end := len(r.places) - 1; end >= 0; end-- {
		at := r.places[end]
		memory[at.fields+slot.PSet*width] = real(r.set[end])
		memory[at.fields+slot.QSet*width] = imag(r.set[end])
		memory[at.powers+slot.P*width] -= real(r.flows[end])
		memory[at.powers+slot.Q*width] -= imag(r.flows[end])
	}
}
