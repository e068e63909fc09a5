package newton

// The methods here change one lane's network after a Reset. They need a model that is Altered.

// OpenBranch takes out a branch that no control acts on. It leaves zeros in the pattern.
// The kernels still check the limits that the model has for it.
func (b *Batch) OpenBranch(lane, branch int) {
	opened := &b.plan.model.Branches[branch]
	yff, yft, ytf, ytt := opened.Admittances(opened.Ratio)
	b.addEntry(lane, opened.From, opened.From, -yff)
	b.addEntry(lane, opened.From, opened.To, -yft)
	b.addEntry(lane, opened.To, opened.From, -ytf)
	b.addEntry(lane, opened.To, opened.To, -ytt)
}

// AddAdmittance adds a shunt to a bus.
func (b *Batch) AddAdmittance(lane, bus int, y complex128) { b.addEntry(lane, bus, bus, y) }

// InjectReactive adds reactive power from a device that holds no voltage, at any bus.
func (b *Batch) InjectReactive(lane, bus int, q float64) {
	*b.cell(lane, b.plan.reactiveAt(bus)) += float64(q)
}

func (b *Batch) addEntry(lane, from, to int, y complex128) {
	at := b.plan.own[b.plan.entry(from, to)]
	*b.cell(lane, at) += real(y)
	*b.cell(lane, at+1) += imag(y)
}
