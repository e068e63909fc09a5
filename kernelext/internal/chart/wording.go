package chart

import (
	"regexp"
	"slices"
	"strings"
)

// dollar is the sign where it is a unit, as in "$/h", "($)" and "$ per t", and not in a name such as "$5 tax".
var dollar = regexp.MustCompile(`(^|[ (])\$([/),]| per |$)`)

// InCurrency writes the units of money in a text with another sign, if there is one. It converts no number.
func InCurrency(words, currency string) string {
	if currency == "" {
		return words
	}
	return dollar.ReplaceAllString(words, "${1}"+strings.ReplaceAll(Plain(currency), "$", "$$")+"${2}")
}

func (f *Figure) axes() [][]*string {
	if f.Axes != nil {
		return f.Axes
	}
	axes := [][]*string{nil}
	for _, p := range f.panels() {
		if p.X.Label.Text != "" {
			axes[0] = append(axes[0], &p.X.Label.Text)
		}
		if p.Y.Label.Text != "" {
			axes = append(axes, []*string{&p.Y.Label.Text})
		}
	}
	return slices.DeleteFunc(axes, func(texts []*string) bool { return texts == nil })
}

// reword gives the figure the page's currency and labels, until restore is called.
func (p Page) reword() (restore func()) {
	f, was := p.Figure, make(map[*string]string)
	if p.Currency == "" && len(p.Labels) == 0 {
		return func() {}
	}
	texts := slices.Concat(f.axes()...)
	for _, panel := range f.panels() {
		texts = append(texts, &panel.X.Label.Text, &panel.Y.Label.Text)
	}
	for i := range f.legend {
		texts = append(texts, &f.legend[i].label)
	}
	if f.Scale != nil {
		texts = append(texts, &f.Scale.Name)
	}
	for _, words := range texts {
		was[words] = *words
	}
	for words, original := range was {
		*words = InCurrency(original, p.Currency)
	}
	for k, axis := range f.axes() {
		for _, words := range axis {
			if k < len(p.Labels) && p.Labels[k] != "" {
				*words = Plain(p.Labels[k])
			}
		}
	}
	return func() {
		for words, original := range was {
			*words = original
		}
	}
}
