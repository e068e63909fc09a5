package main

import (
	"fmt"
	"strconv"
	"strings"
)

// portableForms work on one lane, with values of ? bits. Addresses are in bytes.
// The conversion around a product forbids the compiler to fuse it with a later sum.
var portableForms = map[string]string{
	"count":        "%r := words[%w]",
	"skip":         "words = words[%w:]",
	"loop":         "for range %r {",
	"end":          "}",
	"address":      "%r := int(words[%w])",
	"advance":      "%r += %o * width",
	"load":         "%0 %= memory?[(%r+%o*width)>>%s]",
	"store":        "memory?[(%r+%o*width)>>%s] = %0",
	"constant":     "%0 %= math.Float?frombits(%c)",
	"scalar32":     "%0 %= math.Float32frombits(words[%w])",
	"scalar64":     "%0 %= math.Float64frombits(uint64(words[%w+1])<<32 | uint64(words[%w]))",
	"zero":         "%0 %= float?(0)",
	"move":         "%0 %= %1",
	"add":          "%0 %= %1 + %2",
	"sub":          "%0 %= %1 - %2",
	"mul":          "%0 %= float?(%1 * %2)",
	"div":          "%0 %= %1 / %2",
	"and":          "%0 %= and?(%1, %2)",
	"max":          "%0 %= larger(%1, %2)",
	"greater":      "%0 %= mask?(%1 > %2)",
	"sqrt":         "%0 %= math.Sqrt(%1)",
	"addProduct32": "%0 %= fma32(%1, %2, %0)",
	"subProduct32": "%0 %= fma32(-%1, %2, %0)",
	"addProduct64": "%0 %= math.FMA(%1, %2, %0)",
	"subProduct64": "%0 %= math.FMA(-%1, %2, %0)",
	"choose":       "%0 %= choose(%1, %2, %3)",
	"narrow":       "%0 %= float32(%1)",
	"widen":        "%0 %= float64(%1)",
}

func portableFile() string {
	const signature = "(memory64 []float64, memory32 []float32, words []uint32, width int)"
	var text strings.Builder
	text.WriteString("package lanes\n\nimport \"math\"\n")
	for _, k := range build(false) {
		fmt.Fprintf(&text, "\nfunc portable%s%s {\n", k.name, signature)
		declared := make(map[register]bool)
		for _, i := range k.code {
			bits := strconv.Itoa(8 * size(i.single))
			fields := []string{
				"%r", fmt.Sprint("i", i.integer), "%o", strconv.Itoa(i.offset), "%w", strconv.Itoa(i.offset / 4),
				"?", bits, "%s", strconv.Itoa(1 + size(i.single)/4), "%c", fmt.Sprintf("%#x", i.bits), "%=", "=",
			}
			if len(i.registers) > 0 && !declared[i.registers[0]] {
				declared[i.registers[0]], fields[len(fields)-1] = true, ":="
			}
			for n, r := range i.registers {
				fields = append(fields, "%"+strconv.Itoa(n), fmt.Sprint("v", r))
			}
			text.WriteString(strings.NewReplacer(fields...).Replace(portableForms[i.op]+portableForms[i.op+bits]) + "\n")
		}
		text.WriteString("}\n")
	}
	return text.String() + table("portable", signature)
}
