package lanes

// Every arm64 processor that Go runs on has NEON.
func vectorKernels() []Kernel { return []Kernel{{Name: "neon", Width: 4, assembly: &neon}} }
