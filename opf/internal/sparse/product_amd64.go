package sparse

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		multiply = multiplyVector
	}
}

//go:noescape
func multiplyVector(p *product, scaled *[2 * widestPanel]block)
