package main

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestOnlyOneCollectionIsPutOff(t *testing.T) {
	percent := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	usual := percent()
	t.Setenv("GOGC", "50")
	deferCollection()
	if percent() != usual {
		t.Fatal("the user's GOGC was replaced")
	}
	t.Setenv("GOGC", "")
	runtime.GC()
	deferCollection()
	if percent() != firstCollectionPercent {
		t.Errorf("the first collection is at %d%%", percent())
	}
	for deadline := time.Now().Add(time.Minute); percent() != usual; runtime.GC() {
		if time.Now().After(deadline) {
			t.Fatalf("later collections are at %d%%, want %d%%", percent(), usual)
		}
	}
}
