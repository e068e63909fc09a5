package objective

import (
	"slices"

	"github.com/gridfront/gridfront/opf/internal/model"
)

// Negated returns what is minimised to maximise an objective: a sum with negative weights.
func Negated(b *Builtin) *Builtin {
	if b.Parts == nil {
		return Sum([]Part{{b, -1}})
	}
	parts := slices.Clone(b.Parts)
	for i := range parts {
		parts[i].Weight = -parts[i].Weight
	}
	return Sum(parts)
}

// WithSoundForm returns the objective, without its Form if that is wrong on a model.
func WithSoundForm(b *Builtin, m *model.Model) *Builtin {
	if !slices.ContainsFunc(b.Parts, func(p Part) bool { return p.negatesBound(m) }) {
		return b
	}
	formless := *b
	formless.Form = nil
	formless.Relaxation = nil
	return &formless
}

// negatesBound reports whether the part is maximised although its form holds the
// greatest of several values. A variable stands for that, and only minimising makes it tight.
func (p Part) negatesBound(m *model.Model) bool {
	isBound := func(t Term) bool { return t.Lines != nil || t.Kind == Stability || t.Kind == Worst }
	return p.Weight < 0 && p.Form != nil && slices.ContainsFunc(p.Form(m).Terms, isBound)
}
