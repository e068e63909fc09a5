package newton

import (
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/internal/lanes"
)

func TestEveryKernelPassesItsCheck(t *testing.T) {
	for kernels := lanes.Available(); len(kernels) > 0; kernels = kernels[1:] {
		if k, warnings := firstSound(kernels, trial); k.Name != kernels[0].Name {
			t.Error(warnings)
		}
	}
}

func TestAKernelThatIsOneBitOffIsReplaced(t *testing.T) {
	faulty := lanes.Portable(4)
	faulty.Name = "faulty"
	for _, pair := range []int{1, 2} {
		k, warnings := firstSound([]lanes.Kernel{faulty, lanes.Portable(1)}, func(k lanes.Kernel) []uint64 {
			bits := trial(k)
			if k.Name == faulty.Name && k.Pair() == pair {
				bits[len(bits)-1] ^= 1
			}
			return bits
		})
		if k.Name != "portable" || len(warnings) != 1 {
			t.Fatalf("got the %s kernel, and the warnings %q", k.Name, warnings)
		}
		testkit.Contains(t, warnings[0], "the faulty kernel gives wrong results")
	}
}
