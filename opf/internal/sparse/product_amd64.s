#include "go_asm.h"
#include "textflag.h"

// A block is one vector. To multiply a by b, the columns of a are doubled in place
// and the rows of b are repeated: [a0 a0 a2 a2] [b0 b1 b0 b1] + [a1 a1 a3 a3] [b2 b3 b2 b3].

// ADDRESS finds the block that a field of the product counts to.
#define ADDRESS(field, blocks, to) \
	MOVQ field(DI), to; \
	SHLQ $5, to; \
	ADDQ blocks, to

// SCALE stores the inverse in Y0 and Y1 times the transpose of a block.
#define SCALE(from, to) \
	VPERMPD     $0x88, from, Y2; \
	VPERMPD     $0xDD, from, Y3; \
	VMULPD      Y0, Y2, Y2; \
	VFMADD231PD Y1, Y3, Y2; \
	VMOVUPD     Y2, to

// PLACE puts the address of the target's row number n in AX.
#define PLACE(n) \
	MOVL (4*n)(R8), AX; \
	MOVL (R9)(AX*4), AX; \
	SHLQ $5, AX

#define LOAD(n, first, second) \
	PLACE(n); \
	VMOVUPD (R10)(AX*1), first; \
	VMOVUPD (R11)(AX*1), second

#define STORE(n, first, second) \
	PLACE(n); \
	VMOVUPD first, (R10)(AX*1); \
	VMOVUPD second, (R11)(AX*1)

#define RIGHT \
	VBROADCASTF128 (BX), Y8; \
	VBROADCASTF128 16(BX), Y9; \
	VBROADCASTF128 32(BX), Y10; \
	VBROADCASTF128 48(BX), Y11

#define SUBTRACT(left, beyond, first, second) \
	VMOVDDUP     left, Y12; \
	VMOVDDUP     beyond, Y13; \
	VFNMADD231PD Y12, Y8, first; \
	VFNMADD231PD Y12, Y10, second; \
	VFNMADD231PD Y13, Y9, first; \
	VFNMADD231PD Y13, Y11, second

// func multiplyVector(p *product, scaled *[32]block)
TEXT ·multiplyVector(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), DI
	MOVQ product_factor(DI), R12
	ADDRESS(product_source, R12, SI)
	ADDRESS(product_second, R12, R8)
	ADDRESS(product_inverse, product_inverses(DI), R9)
	MOVQ product_depth(DI), CX
	MOVQ scaled+8(FP), BX
	XORQ AX, AX

scale:
	VPERMILPD $0, (R9)(AX*1), Y0
	VPERMILPD $15, (R9)(AX*1), Y1
	SCALE((SI)(AX*1), (BX))
	SCALE((R8)(AX*1), 32(BX))
	ADDQ      $32, AX
	ADDQ      $64, BX
	DECQ      CX
	JNZ       scale

	MOVQ BX, R13 // the end of the scaled blocks
	MOVQ product_row(DI), R8
	SHLQ $2, R8
	ADDQ product_rows(DI), R8
	MOVQ product_height(DI), CX
	MOVQ product_offsets(DI), R9
	ADDRESS(product_targets, R12, R10)
	ADDRESS((product_targets+8), R12, R11)
	MOVQ product_stride(DI), DX
	SHLQ $5, DX
	LEAQ (DX)(DX*2), R12

four:
	CMPQ CX, $4
	JLT  one
	LOAD(0, Y0, Y1)
	LOAD(1, Y2, Y3)
	LOAD(2, Y4, Y5)
	LOAD(3, Y6, Y7)
	MOVQ scaled+8(FP), BX
	MOVQ SI, DI

fourDeep:
	RIGHT
	SUBTRACT((DI), 8(DI), Y0, Y1)
	SUBTRACT((DI)(DX*1), 8(DI)(DX*1), Y2, Y3)
	SUBTRACT((DI)(DX*2), 8(DI)(DX*2), Y4, Y5)
	SUBTRACT((DI)(R12*1), 8(DI)(R12*1), Y6, Y7)
	ADDQ $32, DI
	ADDQ $64, BX
	CMPQ BX, R13
	JNE  fourDeep

	STORE(0, Y0, Y1)
	STORE(1, Y2, Y3)
	STORE(2, Y4, Y5)
	STORE(3, Y6, Y7)
	LEAQ (SI)(DX*4), SI
	ADDQ $16, R8
	SUBQ $4, CX
	JMP  four

one:
	TESTQ CX, CX
	JZ    done
	LOAD(0, Y0, Y1)
	MOVQ  scaled+8(FP), BX
	MOVQ  SI, DI

oneDeep:
	RIGHT
	SUBTRACT((DI), 8(DI), Y0, Y1)
	ADDQ $32, DI
	ADDQ $64, BX
	CMPQ BX, R13
	JNE  oneDeep

	STORE(0, Y0, Y1)
	ADDQ DX, SI
	ADDQ $4, R8
	DECQ CX
	JMP  one

done:
	VZEROUPPER
	RET
