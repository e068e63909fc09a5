package chart

import "testing"

func TestOnlyUnitsChangeTheirCurrency(t *testing.T) {
	for words, want := range map[string]string{
		"cost ($/h)": "cost (R$/h)", "cost ($)": "cost (R$)", "less loss costs ($ per MWh)": "less loss costs (R$ per MWh)",
		"2.7 to 6.3 $/MWh": "2.7 to 6.3 R$/MWh", "$": "R$", "a $5 tax": "a $5 tax", "in US$/h": "in US$/h",
	} {
		if got := InCurrency(words, "R$"); got != want {
			t.Errorf("%q becomes %q", words, got)
		}
	}
}
