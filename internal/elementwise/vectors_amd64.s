#include "textflag.h"

// BEGIN takes a length in CX, and leaves the elements in whole vectors there. It
// clears the index AX, and jumps to none if there is nothing to do.
#define BEGIN \
	XORL AX, AX; \
	CMPB ·hasAVX(SB), $0; \
	JEQ  none; \
	ANDQ $~3, CX; \
	JZ   none

#define NEXT \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JLT  loop; \
	VZEROUPPER

// CLAMP puts Y0 between the bounds at R8 and R9. With Y0 as their first operand, both
// instructions keep it if it is NaN or equals the bound.
#define CLAMP \
	VMOVUPD (R8)(AX*8), Y1; \
	VMOVUPD (R9)(AX*8), Y2; \
	VMAXPD  Y0, Y1, Y0; \
	VMINPD  Y0, Y2, Y0

TEXT ·addScaledVectors(SB), NOSPLIT, $0-64
	MOVQ sums_len+8(FP), CX
	BEGIN
	MOVQ sums_base+0(FP), DI
	MOVQ values_base+24(FP), SI
	VBROADCASTSD scale+48(FP), Y1
loop:
	VMULPD  (SI)(AX*8), Y1, Y0
	VADDPD  (DI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT
none:
	MOVQ AX, done+56(FP)
	RET

TEXT ·scaledGapVectors(SB), NOSPLIT, $0-88
	MOVQ gaps_len+8(FP), CX
	BEGIN
	MOVQ gaps_base+0(FP), DI
	MOVQ to_base+24(FP), SI
	MOVQ from_base+48(FP), BX
	VBROADCASTSD scale+72(FP), Y1
loop:
	VMOVUPD (SI)(AX*8), Y0
	VSUBPD  (BX)(AX*8), Y0, Y0
	VMULPD  Y0, Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT
none:
	MOVQ AX, done+80(FP)
	RET

TEXT ·stepWithinVectors(SB), NOSPLIT, $0-128
	MOVQ to_len+8(FP), CX
	BEGIN
	MOVQ to_base+0(FP), DI
	MOVQ from_base+24(FP), SI
	MOVQ step_base+48(FP), BX
	MOVQ lower_base+72(FP), R8
	MOVQ upper_base+96(FP), R9
loop:
	VMOVUPD (SI)(AX*8), Y3
	VADDPD  (BX)(AX*8), Y3, Y0
	CLAMP
	VMOVUPD Y0, (DI)(AX*8)
	VSUBPD  Y3, Y0, Y0
	VMOVUPD Y0, (BX)(AX*8)
	NEXT
none:
	MOVQ AX, done+120(FP)
	RET

// DX gathers a bit for each place in a vector that has held a NaN.
TEXT ·clampVectors(SB), NOSPLIT, $0-81
	XORL DX, DX
	MOVQ values_len+8(FP), CX
	BEGIN
	MOVQ values_base+0(FP), DI
	MOVQ lower_base+24(FP), R8
	MOVQ upper_base+48(FP), R9
loop:
	VMOVUPD   (DI)(AX*8), Y0
	CLAMP
	VMOVUPD   Y0, (DI)(AX*8)
	VCMPPD    $3, Y0, Y0, Y0 // unordered
	VMOVMSKPD Y0, BX
	ORL       BX, DX
	NEXT
none:
	MOVQ  AX, done+72(FP)
	TESTL DX, DX
	SETEQ numbers+80(FP)
	RET

// PAIR takes two elements of each of the rows at R8 to R11, and stores them as two columns at DI.
#define PAIR(offset) \
	VMOVUPD     offset(R8)(AX*8), X0; \
	VMOVUPD     offset(R9)(AX*8), X1; \
	VINSERTF128 $1, offset(R10)(AX*8), Y0, Y0; \
	VINSERTF128 $1, offset(R11)(AX*8), Y1, Y1; \
	VUNPCKLPD   Y1, Y0, Y2; \
	VUNPCKHPD   Y1, Y0, Y3; \
	VMOVUPD     Y2, (DI); \
	VMOVUPD     Y3, (DI)(BX*1); \
	LEAQ        (DI)(BX*2), DI

TEXT ·transposeVectors(SB), NOSPLIT, $0-136
	MOVQ a_len+40(FP), CX
	BEGIN
	MOVQ columns_base+0(FP), DI
	MOVQ height+24(FP), BX
	SHLQ $3, BX
	MOVQ a_base+32(FP), R8
	MOVQ b_base+56(FP), R9
	MOVQ c_base+80(FP), R10
	MOVQ d_base+104(FP), R11
loop:
	PAIR(0)
	PAIR(16)
	NEXT
none:
	MOVQ AX, done+128(FP)
	RET
