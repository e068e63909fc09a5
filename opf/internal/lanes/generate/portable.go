package main

import (
	"fmt"
	"strconv"
	"strings"
)

// portableForms work on one lane. The conversion around a product forbids the
// compiler to fuse it with a later sum.
var portableForms = map[string]string{
	"loop":       "%r := words[0]; words = words[1:]; for range %r {",
	"end":        "}",
	"address":    "%r := int(words[0] / 8); words = words[1:]",
	"advance":    "%r += %o * width",
	"load":       "%0 %= memory[%r+%o*width]",
	"store":      "memory[%r+%o*width] = %0",
	"constant":   "%0 %= float64(%c)",
	"scalar":     "%0 %= scalars[0]; scalars = scalars[1:]",
	"zero":       "%0 %= 0.0",
	"add":        "%0 %= %1 + %2",
	"sub":        "%0 %= %1 - %2",
	"mul":        "%0 %= float64(%1 * %2)",
	"div":        "%0 %= %1 / %2",
	"and":        "%0 %= and(%1, %2)",
	"max":        "%0 %= larger(%1, %2)",
	"sqrt":       "%0 %= math.Sqrt(%1)",
	"addProduct": "%0 %= math.FMA(%1, %2, %0)",
	"subProduct": "%0 %= math.FMA(-%1, %2, %0)",
	"choose":     "%0 %= choose(%1, %2, %3)",
	"keepAbove":  "%0 %= keepAbove(%1, %2)",
}

func portableFile(built []*kernel) string {
	const signature = "(memory []float64, words []uint32, scalars []float64, width int)"
	var text, table strings.Builder
	text.WriteString("package lanes\n\nimport \"math\"\n")
	for _, k := range built {
		fmt.Fprintf(&text, "\nfunc portable%s%s {\n", k.name, signature)
		fmt.Fprintf(&table, "%[1]s: portable%[1]s,\n", k.name)
		declared := make(map[vector]bool)
		for _, i := range k.code {
			fields := []string{
				"%r", fmt.Sprint("i", i.integer), "%o", strconv.Itoa(i.slot), "%c", fmt.Sprint(i.constant), "%=", "=",
			}
			if len(i.vectors) > 0 && !declared[i.vectors[0]] {
				declared[i.vectors[0]], fields[len(fields)-1] = true, ":="
			}
			for n, v := range i.vectors {
				fields = append(fields, "%"+strconv.Itoa(n), fmt.Sprint("v", v))
			}
			text.WriteString(strings.NewReplacer(fields...).Replace(portableForms[i.op]) + "\n")
		}
		text.WriteString("}\n")
	}
	fmt.Fprintf(&text, "\nvar portable = [opCount]func%s{\n%s}\n", signature, table.String())
	return text.String()
}
