#include "textflag.h"

// func enter(code, memory *byte)
//
// The frame is room for 32 return addresses, so the code's calls start from its top. They nest
// once for each routine of the kernel, and once for each level of a split function.
TEXT ·enter(SB), NOSPLIT, $256-16
	MOVQ  code+0(FP), AX
	MOVQ  memory+8(FP), DI
	ADJSP $-256
	CALL  AX
	ADJSP $256
	RET
