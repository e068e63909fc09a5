package grid

import (
	"math"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// Cost is a unit's cost in $/h as a function of its output in MW (or MVAr).
// It is piecewise linear if Breakpoints is set, and a polynomial otherwise.
type Cost struct {
	// Coefficients go from the constant term upwards.
	Coefficients []float64
	Breakpoints  []Breakpoint
	// Startup and Shutdown costs are kept for an export, not used.
	Startup, Shutdown float64
}

// Breakpoint is a corner of a piecewise-linear cost.
type Breakpoint struct{ Power, Cost float64 }

// At returns the cost at an output. The end segments of a piecewise-linear
// cost extend beyond its first and last breakpoints.
func (c *Cost) At(power float64) float64 {
	if points := c.Breakpoints; len(points) > 1 {
		k := 1
		for k < len(points)-1 && power >= points[k].Power {
			k++
		}
		a, b := points[k-1], points[k]
		return a.Cost + float64((b.Cost-a.Cost)/(b.Power-a.Power)*(power-a.Power))
	}
	sum := 0.0
	for k := len(c.Coefficients) - 1; k >= 0; k-- {
		sum = float64(sum*power) + c.Coefficients[k]
	}
	return sum
}

// Valve is the valve-point ripple |D sin(E (Pmin - P))| in $/h, with P in MW.
type Valve struct{ D, E float64 }

// At returns the ripple at an output, for a unit whose least output is pmin.
func (v *Valve) At(mw, pmin float64) float64 {
	return math.Abs(v.D * repeatable.Sin(v.E*(pmin-mw)))
}

// PowerUnit is the unit of P in an emission curve.
type PowerUnit string

// The units of P. There is no default: published data comes in both.
const (
	MW      PowerUnit = "mw"
	PerUnit PowerUnit = "pu"
)

// Emission is Alpha P² + Beta P + Gamma + Eta exp(Lambda P) in t/h.
type Emission struct {
	Alpha, Beta, Gamma, Eta, Lambda float64
	Unit                            PowerUnit
	// Points, if set, is the curve in place of those terms. Its powers are in MW.
	Points *EmissionPoints `column:"point"`
}

// EmissionPoints are the corners of an emission that is piecewise linear, as a cost can be.
type EmissionPoints []EmissionPoint

// EmissionPoint is the t/h at an output in MW.
type EmissionPoint struct{ Power, Emission float64 }

// Curve returns the points as a cost in t/h, or nil for nil.
func (p *EmissionPoints) Curve() *Cost {
	if p == nil {
		return nil
	}
	curve := &Cost{}
	for _, point := range *p {
		curve.Breakpoints = append(curve.Breakpoints, Breakpoint{point.Power, point.Emission})
	}
	return curve
}

// at is Curve().At, without the copy.
func (p EmissionPoints) at(mw float64) float64 {
	k := 1
	for k < len(p)-1 && mw >= p[k].Power {
		k++
	}
	a, b := p[k-1], p[k]
	return a.Emission + float64((b.Emission-a.Emission)/(b.Power-a.Power)*(mw-a.Power))
}

// At returns the emission at an output in MW, on a network with the given base.
func (e *Emission) At(mw, baseMVA float64) float64 {
	if e.Points != nil && len(*e.Points) > 1 {
		return e.Points.at(mw)
	}
	p := mw
	if e.Unit == PerUnit {
		p /= baseMVA
	}
	sum := float64((float64(e.Alpha*p)+e.Beta)*p) + e.Gamma
	if e.Eta != 0 {
		sum += float64(e.Eta * repeatable.Exp(e.Lambda*p))
	}
	return sum
}
