package sparse

import "golang.org/x/sys/cpu"

func vectorKernel() kernel {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		return multiplyVector
	}
	return nil
}

//go:noescape
func multiplyVector(p *product, scaled *[2 * widestPanel]block)
