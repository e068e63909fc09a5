// Command driver times the parts of gridfront that have no command of their own.
// It prints JSON for the Python benchmarks.
//
//	driver read CASE
//	driver evaluate CASE CONTROLS.arrow
//	driver outages CASE LIST
//	driver year CASE PROFILE
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"runtime"
	"time"

	"github.com/janpfeifer/must"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/powerflow"
)

func main() {
	var work func()
	switch args := os.Args[1:]; {
	case len(args) == 2 && args[0] == "read":
		work = func() { must.M1(opf.Load(args[1])) }
	case len(args) == 3 && args[0] == "evaluate":
		problem := must.M1(opf.Open(args[1]))
		evaluator, rows := must.M1(opf.NewEvaluator(problem, 0)), must.M1(arrowio.ReadControls(args[2], problem))
		work = func() { must.M1(evaluator.Evaluate(context.Background(), rows)) }
	case len(args) == 3 && args[0] == "outages":
		net := must.M1(opf.Load(args[1]))
		options := opf.ScreenOptions{Outages: must.M1(arrowio.ReadOutages(net, args[2]))}
		work = func() { must.M1(opf.Screen(context.Background(), net, options)) }
	case len(args) == 3 && args[0] == "year":
		net := must.M1(opf.Load(args[1]))
		profile := must.M1(arrowio.ReadProfile(net, args[2]))
		work = func() { must.M1(powerflow.SolvePeriods(context.Background(), net, profile, powerflow.PeriodOptions{})) }
	default:
		log.Fatal("say: driver read CASE, or: driver evaluate CASE CONTROLS.arrow, or: driver outages CASE LIST, or: driver year CASE PROFILE")
	}
	work() // to warm the caches
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	began, calls := time.Now(), 0.0
	for ; time.Since(began) < 200*time.Millisecond; calls++ {
		work()
	}
	seconds := time.Since(began).Seconds()
	runtime.ReadMemStats(&after)
	must.M(json.NewEncoder(os.Stdout).Encode(map[string]float64{
		"seconds": seconds / calls, "bytes": float64(after.TotalAlloc-before.TotalAlloc) / calls,
	}))
}
