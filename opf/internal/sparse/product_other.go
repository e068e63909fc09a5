//go:build !amd64

package sparse

func vectorKernel() kernel { return nil }
