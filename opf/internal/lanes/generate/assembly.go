package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strconv"
	"strings"
)

type target struct {
	name   string
	prefix string // of a vector register
	bytes  int
}

var targets = []target{{"avx2", "Y", 32}, {"avx512", "Z", 64}}

// DI, SI and DX hold the memory, the program's words and its scalars. Vector
// registers 14 and 15 are scratch.
var integerRegisters = strings.Fields("AX BX CX R8 R9 R10 R11 R12 R13 R14")

const vectorRegisters = 14

// allocate assigns real registers by linear scan. A value from outside a loop
// that is used inside it lives to the loop's end.
func allocate(k *kernel, uses func(instruction) []int, available int) map[int]int {
	first, last := make(map[int]int), make(map[int]int)
	for at, i := range k.code {
		for _, r := range uses(i) {
			if _, seen := first[r]; !seen {
				first[r] = at
			}
			last[r] = at
		}
		if i.op == "end" {
			for r := range first {
				if first[r] < i.partner && last[r] > i.partner {
					last[r] = at
				}
			}
		}
	}
	assigned, busyUntil := make(map[int]int), slices.Repeat([]int{-1}, available)
	for at, i := range k.code {
		for _, r := range uses(i) {
			if _, done := assigned[r]; done {
				continue
			}
			free := slices.IndexFunc(busyUntil, func(until int) bool { return until <= at })
			if free < 0 {
				log.Fatalf("%s needs more than %d registers", k.name, available)
			}
			assigned[r], busyUntil[free] = free, last[r]
		}
	}
	return assigned
}

func vectorUses(i instruction) (registers []int) {
	for _, v := range i.vectors {
		registers = append(registers, int(v))
	}
	return registers
}

func integerUses(i instruction) []int {
	if i.integer == 0 {
		return nil
	}
	return []int{int(i.integer)}
}

// assemblyForms use Go's operand order, sources reversed. %0 is the result, %r
// the integer register, and %t and %u are scratch.
var assemblyForms = map[string]string{
	"loop":       "MOVL (SI), %r; ADDQ $4, SI; TESTL %r, %r; JZ end%l; loop%l:",
	"end":        "DECL %r; JNZ loop%l; end%l:",
	"address":    "MOVL (SI), %r; ADDQ $4, SI; ADDQ DI, %r",
	"advance":    "ADDQ $%o, %r",
	"load":       "VMOVUPD %o(%r), %0",
	"store":      "VMOVUPD %0, %o(%r)",
	"constant":   "VBROADCASTSD $%c, %0",
	"scalar":     "VBROADCASTSD (DX), %0; ADDQ $8, DX",
	"zero":       "VXORPD %0, %0, %0",
	"add":        "VADDPD %2, %1, %0",
	"sub":        "VSUBPD %2, %1, %0",
	"mul":        "VMULPD %2, %1, %0",
	"div":        "VDIVPD %2, %1, %0",
	"and":        "VANDPD %2, %1, %0",
	"max":        "VMAXPD %2, %1, %0",
	"sqrt":       "VSQRTPD %1, %0",
	"addProduct": "VFMADD231PD %2, %1, %0",
	"subProduct": "VFNMADD231PD %2, %1, %0",
	"choose":     "VANDNPD %3, %1, %t; VANDPD %2, %1, %u; VORPD %t, %u, %0",
	"keepAbove":  "VCMPPD $0x1e, %2, %1, %t; VANDPD %t, %1, %0",
	// AVX-512 compares into a mask register.
	"keepAbove avx512": "VCMPPD $0x1e, %2, %1, K1; VMOVAPD.Z %1, K1, %0",
}

func (t target) function(k *kernel) string {
	vectors, integers := allocate(k, vectorUses, vectorRegisters), allocate(k, integerUses, len(integerRegisters))
	var text strings.Builder
	fmt.Fprintf(&text, "\nTEXT ·%s%s(SB), NOSPLIT, $0-24\n", t.name, k.name)
	text.WriteString("\tMOVQ memory+0(FP), DI\n\tMOVQ words+8(FP), SI\n\tMOVQ scalars+16(FP), DX\n")
	for at, i := range k.code {
		form, special := assemblyForms[i.op+" "+t.name]
		if !special {
			form = assemblyForms[i.op]
		}
		fields := []string{
			"%r", integerRegisters[integers[int(i.integer)]], "%o", strconv.Itoa(i.slot * t.bytes),
			"%l", strconv.Itoa(min(at, i.partner)), "%t", t.prefix + "14", "%u", t.prefix + "15",
			"$%c", constantName(i.constant) + "<>(SB)",
		}
		for n, v := range i.vectors {
			fields = append(fields, "%"+strconv.Itoa(n), t.prefix+strconv.Itoa(vectors[int(v)]))
		}
		for line := range strings.SplitSeq(strings.NewReplacer(fields...).Replace(form), "; ") {
			if !strings.HasSuffix(line, ":") {
				text.WriteByte('\t')
			}
			text.WriteString(line + "\n")
		}
	}
	return text.String() + "\tVZEROUPPER\n\tRET\n"
}

func constantName(x float64) string { return fmt.Sprintf("bits%016x", math.Float64bits(x)) }

func (t target) file(built []*kernel) string {
	text := "#include \"textflag.h\"\n"
	declared := make(map[float64]bool)
	for _, k := range built {
		for _, i := range k.code {
			if i.op == "constant" && !declared[i.constant] {
				declared[i.constant] = true
				text += fmt.Sprintf("\nDATA %[1]s<>+0(SB)/8, $%#016[2]x\nGLOBL %[1]s<>(SB), RODATA|NOPTR, $8\n",
					constantName(i.constant), math.Float64bits(i.constant))
			}
		}
		text += t.function(k)
	}
	return text
}

func declarations(built []*kernel) string {
	const signature = "(memory *float64, words *uint32, scalars *float64)"
	text := "package lanes\n"
	for _, t := range targets {
		table := ""
		for _, k := range built {
			text += fmt.Sprintf("\n//go:noescape\nfunc %s%s%s\n", t.name, k.name, signature)
			table += fmt.Sprintf("%[2]s: %[1]s%[2]s,\n", t.name, k.name)
		}
		text += fmt.Sprintf("\nvar %s = [opCount]func%s{\n%s}\n", t.name, signature, table)
	}
	return text
}
