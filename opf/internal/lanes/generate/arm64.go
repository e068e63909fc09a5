package main

import (
	"fmt"
	"strings"
)

// R0 and R1 hold the memory and the program. R2 and V31 are scratch.
var neon = target{
	name: "neon", arch: "arm64", bytes: 16, integers: strings.Fields("R3 R4 R5 R6 R7 R8 R9 R10 R11 R12"), vectors: 31,
	enter: "MOVD memory+0(FP), R0; MOVD words+8(FP), R1", leave: "RET", form: neonForm,
}

const neonScratch = 31

var neonForms = map[string]string{
	"count":   "MOVWU %w(R1), %r",
	"skip":    "ADD $%w, R1",
	"rewind":  "MOVD words+8(FP), R1",
	"loop":    "CBZ %r, end%l; loop%l:",
	"end":     "SUBS $1, %r; BNE loop%l; end%l:",
	"address": "MOVWU %w(R1), %r; ADD R0, %r",
	"advance": "ADD $%o, %r",
	"load":    "FMOVQ %o(%r), F%0",
	"store":   "FMOVQ F%0, %o(%r)",
	"zero":    "VEOR V%0.B16, V%0.B16, V%0.B16",
	"move":    "VMOV V%1.B16, V%0.B16",
	"and":     "VAND V%2.B16, V%1.B16, V%0.B16",
	"choose":  "VMOV V%1.B16, V31.B16; VBSL V%3.B16, V%2.B16, V31.B16; VMOV V31.B16, V%0.B16",
}

// Go's assembler has no names for most of NEON's floating-point instructions.
// These are their codes for float32, with all registers 0. Bit 22 makes it float64.
var neonCodes = map[string]uint32{
	"FADD": 0x4e20d400, "FSUB": 0x4ea0d400, "FMUL": 0x6e20dc00, "FDIV": 0x6e20fc00, "FSQRT": 0x6ea1f800,
	"FMLA": 0x4e20cc00, "FMLS": 0x4ea0cc00, "FCMGT": 0x6ea0e400,
	"FCVTN": 0x0e216800, "FCVTN2": 0x4e216800, "FCVTL": 0x0e217800, "FCVTL2": 0x4e217800,
}

var neonNames = map[string]string{
	"add": "FADD", "sub": "FSUB", "mul": "FMUL", "div": "FDIV", "sqrt": "FSQRT", "addProduct": "FMLA", "subProduct": "FMLS",
	"greater": "FCMGT", "widen": "FCVTL", "widenHigh": "FCVTL2",
}

// encode takes the result's register first.
func encode(name string, single bool, registers ...int) string {
	code, operands := neonCodes[name], ""
	if !single {
		code |= 1 << 22
	}
	for n, r := range registers {
		code |= uint32(r) << [...]int{0, 5, 16}[n]
		operands += fmt.Sprintf(" v%d", r)
	}
	return fmt.Sprintf("WORD $%#08x // %s%s", code, name, operands)
}

func neonForm(i instruction, r []int) string {
	lanes := "D2"
	if i.single {
		lanes = "S4"
	}
	switch i.op {
	case "constant":
		return fmt.Sprintf("MOVD $%#x, R2; VDUP R2, V%%0.%s", i.bits, lanes)
	case "scalar":
		return "ADD $%w, R1, R2; VLD1R (R2), [V%0." + lanes + "]"
	case "max": // FMAX treats NaN in another way
		return encode("FCMGT", i.single, neonScratch, r[1], r[2]) + "; VBSL V%2.B16, V%1.B16, V31.B16; VMOV V31.B16, V%0.B16"
	case "narrow":
		return encode("FCVTN", false, neonScratch, r[1]) + "; " + encode("FCVTN2", false, neonScratch, r[2]) + "; VMOV V31.B16, V%0.B16"
	}
	if name, found := neonNames[i.op]; found {
		return encode(name, i.single, r...)
	}
	return neonForms[i.op]
}
