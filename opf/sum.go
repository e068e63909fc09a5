package opf

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/opf/internal/model"
	"github.com/gridfront/gridfront/opf/internal/objective"
)

// Term is a built-in objective with its weight in a sum.
type Term struct {
	Objective Objective
	Weight    float64
}

// Times returns the objective as a term of a Sum.
func (o Objective) Times(weight float64) Term { return Term{o, weight} }

// Sum returns a weighted sum of built-in objectives, as one objective named
// "weighted_sum". A term that is maximised is subtracted. A price of 40 $/t on emission is
//
//	opf.Sum(opf.Cost.Times(1), opf.Emission.Times(40))
func Sum(terms ...Term) Objective {
	return Objective{Name: objective.SumName, Terms: append([]Term{}, terms...)}
}

// counted leaves out the terms of weight 0, which are only reported.
func (o Objective) counted() *objective.Builtin {
	var parts []objective.Part
	for _, t := range o.Terms {
		if b := t.Objective.builtin(); b != nil && t.Weight > 0 {
			parts = append(parts, objective.Part{Builtin: b, Weight: t.Objective.signed(t.Weight)})
		}
	}
	return objective.Sum(parts)
}

func (o Objective) checkTerms(m *model.Model) error {
	for i, t := range o.Terms {
		name := t.Objective.Name
		switch {
		case !t.Objective.Builtin() || t.Objective.Terms != nil:
			return fmt.Errorf("a sum holds only built-in objectives, and %s is none: write the whole sum as a function", name)
		case !(t.Weight >= 0) || math.IsInf(t.Weight, 1):
			return fmt.Errorf("the weight of %s is %g, but must be finite and not negative", name, t.Weight)
		case slices.ContainsFunc(o.Terms[:i], func(other Term) bool { return other.Objective.Name == name }):
			return fmt.Errorf("the sum lists %s twice", name)
		}
		if _, err := t.Objective.quantity(m); err != nil {
			return err
		}
	}
	if len(o.counted().Parts) == 0 {
		return fmt.Errorf("the sum needs an objective with a positive weight")
	}
	return nil
}

// formula returns a text such as "cost + 40 × loss".
func (o Objective) formula() string {
	var terms []string
	for _, t := range o.Terms {
		sign := "+ "
		if t.Objective.Maximise {
			sign = "− "
		}
		terms = append(terms, sign+strings.TrimPrefix(fmt.Sprintf("%g × %s", t.Weight, t.Objective.Name), "1 × "))
	}
	return strings.TrimPrefix(strings.Join(terms, " "), "+ ")
}

// Terms returns the same points, in order, with the terms of the result's
// weighted sum as their objectives. It leaves out terms that are objectives
// already, and returns nil if there are no others.
func (r *Result) Terms() (*Result, error) {
	problem := r.Problem.Clone()
	problem.Objectives, problem.Caps = nil, nil
	if r.Problem.sheds() { // or the points would lose the controls for that
		problem.Caps = []Cap{Unserved.AtMost(math.MaxFloat32)}
	}
	for _, o := range r.Problem.Objectives {
		for _, t := range o.Terms {
			if indexOf(r.Problem.Objectives, t.Objective) < 0 {
				problem.Objectives = append(problem.Objectives, t.Objective)
			}
		}
	}
	if problem.Objectives == nil {
		return nil, nil
	}
	return Evaluate(context.Background(), problem, controlsOf(r.Points))
}

func controlsOf(points []Point) [][]float64 {
	rows := make([][]float64, len(points))
	for i, p := range points {
		rows[i] = p.Controls
	}
	return rows
}
