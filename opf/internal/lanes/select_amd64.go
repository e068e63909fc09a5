package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() (kernels []Kernel) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		kernels = append(kernels, Kernel{Name: "avx512", Width: 16, assembly: &avx512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		kernels = append(kernels, Kernel{Name: "avx2", Width: 8, assembly: &avx2})
	}
	return kernels
}
