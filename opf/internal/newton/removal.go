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
	// These go by end: what the branch would draw, and the bus's set injection without that.
	flows, set [2]complex128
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
	voltages := [2]complex128{b.Voltage(r.lane, r.buses[0]), b.Voltage(r.lane, r.buses[1])}
	for end, bus := range r.buses {
		p, q := b.bus(r.lane, bus, slot.PSet), b.bus(r.lane, bus, slot.QSet)
		r.flows[end] = power(voltages[end], r.own[end], voltages[1-end], r.mutual[end])
		r.set[end] = complex(*p, *q)
		*p += real(r.flows[end])
		*q += imag(r.flows[end])
	}
}

// withdraw undoes feed, and takes the branch's flows off the powers that were found.
func (b *Batch) withdraw(r *removal) {
	for end := len(r.buses) - 1; end >= 0; end-- {
		bus := r.buses[end]
		*b.bus(r.lane, bus, slot.PSet) = real(r.set[end])
		*b.bus(r.lane, bus, slot.QSet) = imag(r.set[end])
		powers := b.memory[b.places[bus].powers+r.lane:]
		powers[slot.P*b.width] -= real(r.flows[end])
		powers[slot.Q*b.width] -= imag(r.flows[end])
	}
}
