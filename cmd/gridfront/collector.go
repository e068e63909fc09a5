package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// firstCollectionPercent puts the first garbage collection at a heap of 32 MB, as Go scales
// its least goal of 4 MB by this. A small case then needs none, which spares a fifth of its time.
const firstCollectionPercent = 800

// deferCollection puts off the next garbage collection, and leaves the later ones as they
// are. A user's own GOGC stands.
func deferCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(firstCollectionPercent)
	runtime.AddCleanup(new(*int), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
