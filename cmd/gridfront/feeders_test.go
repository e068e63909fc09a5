package main

import (
	"os"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAPlanIsShownWrittenAndReplayed(t *testing.T) {
	inNewFolder(t)
	testkit.Write(t, ".", "ties.csv", "from_bus,to_bus\n22,12\n8,9\n")
	testkit.Write(t, ".", "build.csv", "Build,name,bus,count,min,max,step,capital_cost\ncapacitor,Bank,\"[2, 30]\",1,0.3,0.6,0.3,100\n")
	succeed(t, "solve case33bw --switch ties.csv --data build.csv --objectives loss --cap investment=30 --out plan.arrow")
	testkit.Contains(t, succeed(t, "state plan.arrow --design plan.csv"), "build capacitor bank of 0.3 MVAr at bus 30", "close branch 35 (12-22)", "open branch 8 (8-9)")
	testkit.Contains(t, string(testkit.Must(os.ReadFile("plan.csv"))), "build,capacitor,bank,30,0.3", "close,branch")
	testkit.Contains(t, succeed(t, "replay plan.arrow"), "same")
	succeed(t, "report plan.arrow --view feeder --out plan.svg")
	testkit.Contains(t, string(testkit.Must(os.ReadFile("plan.svg"))), "202.68 kW before", "0.3 MVAr", "opened by the plan")
	succeed(t, "report plan.arrow --out plan.html")
}

func TestFaultyCandidatesAndSwitchesAreNamed(t *testing.T) {
	inNewFolder(t)
	for _, c := range []struct{ flag, table, want string }{
		{"--data", "build,bus,max\ngenerator,six,1\n", "is not a bus"},
		{"--data", "build,bus\ngenerator,6\n", "needs build, bus and max"},
		{"--data", "build,bus,max,count\ngenerator,any,1,0\n", "count cannot be 0"},
		{"--data", "build,bus,max,price\ncapacitor,6,1,20\n", "only a generator"},
		{"--switch", "branch\n7\n7\n", "listed twice"},
		{"--switch", "branch\n38\n", "38"},
		{"--switch", "branch,end\n7,middle\n", "must be from or to"},
		{"--switch", "from_bus\n7\n", "needs the column branch"},
	} {
		testkit.Write(t, ".", "table.csv", c.table)
		_, message := call(t.Context(), t, 2, "solve case33bw --objectives loss "+c.flag+" table.csv")
		testkit.Contains(t, message, "table.csv", c.want)
	}
}
