package main

import (
	"cmp"
	"strings"
)

var (
	avx2   = amd64("avx2", 32, "Y", "X")
	avx512 = amd64("avx512", 64, "Z", "Y")
)

// amd64Forms use Go's operand order, sources reversed. DI and SI hold the memory
// and the program, and vector register 15 is scratch. A register is # whole and ^
// in its low half, and ? stands for S or D.
var amd64Forms = map[string]string{
	"count":      "MOVL %w(SI), %r",
	"skip":       "ADDQ $%w, SI",
	"rewind":     "MOVQ words+8(FP), SI",
	"loop":       "TESTL %r, %r; JZ end%l; loop%l:",
	"end":        "DECL %r; JNZ loop%l; end%l:",
	"address":    "MOVL %w(SI), %r",
	"advance":    "ADDQ $%o, %r",
	"load":       "VMOVUP? %o(DI)(%r*1), #%0",
	"store":      "VMOVUP? #%0, %o(DI)(%r*1)",
	"constant":   "VBROADCASTS? @(SB), #%0",
	"scalar":     "VBROADCASTS? %w(SI), #%0",
	"zero":       "VXORPS X%0, X%0, X%0",
	"move":       "VMOVAPS #%1, #%0",
	"add":        "VADDP? #%2, #%1, #%0",
	"sub":        "VSUBP? #%2, #%1, #%0",
	"mul":        "VMULP? #%2, #%1, #%0",
	"div":        "VDIVP? #%2, #%1, #%0",
	"and":        "VANDP? #%2, #%1, #%0",
	"max":        "VMAXP? #%2, #%1, #%0",
	"sqrt":       "VSQRTP? #%1, #%0",
	"addProduct": "VFMADD231P? #%2, #%1, #%0",
	"subProduct": "VFNMADD231P? #%2, #%1, #%0",
	"widen":      "VCVTPS2PD ^%1, #%0",

	"greater avx2":   "VCMPP? $0x1e, #%2, #%1, #%0",
	"choose avx2":    "VBLENDVP? #%1, #%2, #%3, #%0",
	"narrow avx2":    "VCVTPD2PSY #%2, ^15; VCVTPD2PSY #%1, ^%0; VINSERTF128 $1, ^15, #%0, #%0",
	"widenHigh avx2": "VEXTRACTF128 $1, #%1, ^%0; VCVTPS2PD ^%0, #%0",

	"greater avx512":   "VCMPP? $0x1e, #%2, #%1, K1; VPMOVM2! K1, #%0",
	"choose avx512":    "VMOVAPS #%1, #15; VPTERNLOGD $0xca, #%3, #%2, #15; VMOVAPS #15, #%0",
	"narrow avx512":    "VCVTPD2PS #%2, ^15; VCVTPD2PS #%1, ^%0; VINSERTF32X8 $1, ^15, #%0, #%0",
	"widenHigh avx512": "VEXTRACTF32X8 $1, #%1, ^%0; VCVTPS2PD ^%0, #%0",
}

func amd64(name string, bytes int, whole, half string) target {
	return target{
		name: name, arch: "amd64", bytes: bytes, integers: strings.Fields("AX BX CX DX R8 R9 R10 R11 R12 R13"), vectors: 15,
		enter: "MOVQ memory+0(FP), DI; MOVQ words+8(FP), SI", leave: "VZEROUPPER; RET",
		form: func(i instruction, _ []int) string {
			float, integer := "D", "Q"
			if i.single {
				float, integer = "S", "D"
			}
			form := cmp.Or(amd64Forms[i.op], amd64Forms[i.op+" "+name])
			return strings.NewReplacer("#", whole, "^", half, "?", float, "!", integer, "@", constantName(i)).Replace(form)
		},
	}
}
