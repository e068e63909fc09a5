package acopf

import "github.com/gridfront/gridfront/opf/internal/nlp"

// A branch's derivatives are taken in (d, u, b, ratio), and then carried over to its
// variables: Va(from), Va(to), Vm(from), Vm(to) and, if it is one, the ratio. A controlled
// shift moves d as Va(to) does. Those in one bus's own variables alone go into that bus's
// sums, which nearly halves the entries of the matrices.

// slopes are first derivatives.
type slopes struct{ d, u, b, ratio float64 }

// curvatures are second derivatives, with r for the ratio.
type curvatures struct{ dd, ud, uu, bd, bu, bb, rd, ru, rb, rr float64 }

func (l *operatingPoint) slopes(f *flow) slopes {
	along, across := float64(f[2]*l.cos)+float64(f[3]*l.sin), float64(f[3]*l.cos)-float64(f[2]*l.sin)
	inU := float64((float64(2*f[0]*l.a) + float64(l.b*along)) * l.inverseRatio)
	return slopes{l.a * l.b * across, inU + float64(2*f[4]*l.u), float64(2*f[1]*l.b) + float64(l.a*along), -inU * l.a}
}

func (l *operatingPoint) addCurvatures(f *flow, h *curvatures) {
	along, across, r := float64(f[2]*l.cos)+float64(f[3]*l.sin), float64(f[3]*l.cos)-float64(f[2]*l.sin), l.inverseRatio
	h.dd -= float64(l.a * l.b * along)
	h.ud += float64(l.b * across * r)
	h.uu += float64(2 * (float64(f[0]*r*r) + f[4]))
	h.bd += float64(l.a * across)
	h.bu += float64(along * r)
	h.bb += 2 * f[1]
	h.rd -= float64(l.a * l.b * across * r)
	h.ru -= float64((float64(4*f[0]*l.a) + float64(l.b*along)) * r * r)
	h.rb -= float64(l.a * along * r)
	h.rr += float64((float64(6*f[0]*l.a) + float64(2*l.b*along)) * l.a * r * r)
}

func (b *branch) jacobian(l *operatingPoint, sums []busSums, w *nlp.Entries) {
	from, to := &b.ends[0], &b.ends[1]
	pf, qf, pt, qt := l.slopes(&b.flows[0]), l.slopes(&b.flows[1]), l.slopes(&b.flows[2]), l.slopes(&b.flows[3])
	sums[b.buses[0]].add(pf.d, pf.u, qf.d, qf.u)
	sums[b.buses[1]].add(-pt.d, pt.b, -qt.d, qt.b)
	w.Firsts(from.active, from.reactive, to.angle, to.magnitude, -pf.d, pf.b, -qf.d, qf.b)
	w.Firsts(to.active, to.reactive, from.angle, from.magnitude, pt.d, pt.u, qt.d, qt.u)
	if b.isControlled() {
		b.putControls(w, from.active, pf)
		b.putControls(w, from.reactive, qf)
		b.putControls(w, to.active, pt)
		b.putControls(w, to.reactive, qt)
	}
	if b.rating == 0 {
		return
	}
	f, t := b.limitSlopes(l, 0, pf, qf), b.limitSlopes(l, 1, pt, qt)
	w.Firsts(b.limits[0], b.limits[1], from.angle, to.angle, f.d, -f.d, t.d, -t.d)
	w.Firsts(b.limits[0], b.limits[1], from.magnitude, to.magnitude, f.u, f.b, t.u, t.b)
	if b.isControlled() {
		b.putControls(w, b.limits[0], f)
		b.putControls(w, b.limits[1], t)
	}
}

func (b *branch) isControlled() bool { return b.tap != nlp.None || b.shift != nlp.None }

func (b *branch) putControls(w *nlp.Entries, row nlp.Row, s slopes) {
	if b.tap != nlp.None {
		w.First(row, b.tap, s.ratio)
	}
	if b.shift != nlp.None {
		w.First(row, b.shift, -s.d)
	}
}

// limitSlopes takes those of the end's two flows.
func (b *branch) limitSlopes(l *operatingPoint, end int, dp, dq slopes) slopes {
	p, q := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1])
	weight, change := b.weight(l, end)
	both := func(inP, inQ float64) float64 { return float64(weight * (float64(p*inP) + float64(q*inQ))) }
	s := slopes{both(dp.d, dq.d), both(dp.u, dq.u), both(dp.b, dq.b), both(dp.ratio, dq.ratio)}
	if inVm := float64(change * both(p, q) / 2); end == 0 {
		s.u += inVm
	} else {
		s.b += inVm
	}
	return s
}

func (b *branch) hessian(l *operatingPoint, multipliers []float64, sums []busSums, w *nlp.Entries) {
	from, to := &b.ends[0], &b.ends[1]
	var h curvatures
	pf, qf, pt, qt := multipliers[from.active], multipliers[from.reactive], multipliers[to.active], multipliers[to.reactive]
	if b.rating > 0 {
		inP, inQ := b.addLimitCurvatures(l, 0, multipliers[b.limits[0]], &h)
		pf, qf = pf+inP, qf+inQ
		inP, inQ = b.addLimitCurvatures(l, 1, multipliers[b.limits[1]], &h)
		pt, qt = pt+inP, qt+inQ
	}
	var sum flow
	for i := range sum {
		sum[i] = float64(pf*b.flows[0][i]) + float64(qf*b.flows[1][i]) + float64(pt*b.flows[2][i]) + float64(qt*b.flows[3][i])
	}
	l.addCurvatures(&sum, &h)
	sums[b.buses[0]].add(h.dd, h.ud, h.uu, 0)
	sums[b.buses[1]].add(h.dd, -h.bd, h.bb, 0)
	w.Seconds(from.angle, from.magnitude, to.angle, to.magnitude, -h.dd, h.bd, -h.ud, h.bu)
	if b.tap != nlp.None {
		b.putCurvatures(w, b.tap, slopes{h.rd, h.ru, h.rb, h.rr})
	}
	if b.shift != nlp.None {
		b.putCurvatures(w, b.shift, slopes{-h.dd, -h.ud, -h.bd, -h.rd})
		w.Second(b.shift, b.shift, h.dd)
	}
}

// putCurvatures takes the slopes of the derivative in a control, and puts all but that in the shift.
func (b *branch) putCurvatures(w *nlp.Entries, control nlp.Var, s slopes) {
	w.Second(b.ends[0].angle, control, s.d)
	w.Second(b.ends[1].angle, control, -s.d)
	w.Second(b.ends[0].magnitude, control, s.u)
	w.Second(b.ends[1].magnitude, control, s.b)
	if b.tap != nlp.None {
		w.Second(b.tap, control, s.ratio)
	}
}

// addLimitCurvatures adds those of an end's limit, but for its two flows' own second
// derivatives, whose factors it returns.
func (b *branch) addLimitCurvatures(l *operatingPoint, end int, multiplier float64, h *curvatures) (inP, inQ float64) {
	weight, change := b.weight(l, end)
	price := multiplier * weight
	p, q, dp, dq := l.value(&b.flows[2*end]), l.value(&b.flows[2*end+1]), l.slopes(&b.flows[2*end]), l.slopes(&b.flows[2*end+1])
	both := func(p1, p2, q1, q2 float64) float64 { return float64(price * (float64(p1*p2) + float64(q1*q2))) }
	h.dd += both(dp.d, dp.d, dq.d, dq.d)
	h.ud += both(dp.u, dp.d, dq.u, dq.d)
	h.uu += both(dp.u, dp.u, dq.u, dq.u)
	h.bd += both(dp.b, dp.d, dq.b, dq.d)
	h.bu += both(dp.b, dp.u, dq.b, dq.u)
	h.bb += both(dp.b, dp.b, dq.b, dq.b)
	if b.tap != nlp.None {
		h.rd += both(dp.ratio, dp.d, dq.ratio, dq.d)
		h.ru += both(dp.ratio, dp.u, dq.ratio, dq.u)
		h.rb += both(dp.ratio, dp.b, dq.ratio, dq.b)
		h.rr += both(dp.ratio, dp.ratio, dq.ratio, dq.ratio)
	}
	if change != 0 {
		changed := func(inP, inQ float64) float64 { return float64(change * both(p, inP, q, inQ)) }
		mixed := slopes{changed(dp.d, dq.d), changed(dp.u, dq.u), changed(dp.b, dq.b), changed(dp.ratio, dq.ratio)}
		h.addInMagnitude(end, mixed, float64(0.75*change*changed(p, q)))
	}
	return float64(price * p), float64(price * q)
}

// addInMagnitude adds what comes of a current limit's weight, which changes with its end's Vm:
// the slopes of the derivative that this gives, and the weight's own curvature.
func (h *curvatures) addInMagnitude(end int, s slopes, own float64) {
	if end == 0 {
		h.ud += s.d
		h.uu += s.u + s.u + own
		h.bu += s.b
		h.ru += s.ratio
		return
	}
	h.bd += s.d
	h.bu += s.u
	h.bb += s.b + s.b + own
	h.rb += s.ratio
}
