# A ROM of 64 KiB for Bochs. It enters long mode with AVX-512 on, calls each kernel in a list of
# (code, memory) addresses that ends with 0, and stops in the debugger.
	.intel_syntax noprefix
	.set ROM, 0xf0000
	.set RAM, 0x100000 # starts with room for the page tables and the stack
	.set LIST, RAM + 0x8000

	.code16
start:
	# Map the first gigabyte to itself, in large pages.
	mov ax, 0xffff # so that RAM is at offset 16
	mov ds, ax
	mov dword ptr [0x10], RAM + 0x1003
	mov dword ptr [0x1010], RAM + 0x2003
	mov di, 0x2010
	mov eax, 0x83
1:	mov [di], eax
	add eax, 0x200000
	add di, 8
	cmp di, 0x3010
	jb 1b
	mov eax, RAM
	mov cr3, eax
	mov eax, 0x40220 # OSXSAVE, OSFXSR and PAE
	mov cr4, eax
	mov ecx, 0xc0000080 # EFER
	mov eax, 0x100 # LME
	xor edx, edx
	wrmsr
	lgdt cs:[table - start]
	mov eax, 0x80000011 # paging and protection
	mov cr0, eax
	.byte 0x66, 0xea # a far jump
	.long ROM + (long_mode - start)
	.word 8

	.code64
long_mode:
	xor ecx, ecx
	mov eax, 0xe7 # the state of x87, SSE, AVX and AVX-512
	xsetbv
	# Bochs 2.7 has read the image into one stretch, but hands out that stretch block by block as
	# memory is first touched. So touch it in order.
	mov eax, RAM
1:	mov cl, [rax]
	add eax, 0x10000
	cmp eax, 0x10000000
	jb 1b
	mov esp, LIST
	mov ebp, LIST
1:	mov rdi, [rbp + 8]
	call [rbp]
	add rbp, 16
	cmp qword ptr [rbp], 0
	jne 1b
	xchg bx, bx
	hlt

	.balign 8
descriptors:
	.quad 0, 0x00209b0000000000
table:
	.word 15
	.long ROM + (descriptors - start)

	.org 0xfff0 # where the processor starts
	.byte 0xea
	.word 0, ROM >> 4
	.org 0x10000
