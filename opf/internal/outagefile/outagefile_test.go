package outagefile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridfront/gridfront/internal/table"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/matpower"
)

// sample has parallel branches with and without ids, and a transformer with its star at bus 9.
func sample() *grid.Network {
	net := &grid.Network{
		Branches: []grid.Branch{
			{From: 1, To: 2}, {From: 2, To: 1}, {From: 2, To: 3, ID: "A1"}, {From: 2, To: 3, ID: "BL"}, {From: 3, To: 4},
			{From: 1, To: 9, ID: "T"}, {From: 3, To: 9, ID: "T"}, {From: 4, To: 9, ID: "T"},
		},
		Generators: []grid.Generator{{Bus: 1}, {Bus: 3, ID: "G1"}, {Bus: 3, ID: "2"}},
	}
	for _, number := range []int{1, 2, 3, 4, 9} {
		net.Buses = append(net.Buses, grid.Bus{Number: number})
	}
	return net
}

type parser func(net *grid.Network, source, text string) ([]grid.Outage, error)

func parseCSV(net *grid.Network, source, text string) ([]grid.Outage, error) {
	t, err := table.ParseCSV(source, []byte(text), Columns())
	if err != nil {
		return nil, err
	}
	return FromTable(net, t)
}

// check takes texts with | for a line's end, and wants the list or a part of the error.
func check(t *testing.T, parse parser, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		outages, err := parse(sample(), "list", strings.ReplaceAll(text, "|", "\n"))
		if got := listed(outages); want[0] != '[' {
			testkit.Fails(t, err, want)
		} else if err != nil || got != want {
			t.Errorf("%q gives %s and %v, want %s", text, got, err, want)
		}
	}
}

func TestTables(t *testing.T) {
	check(t, parseCSV, map[string]string{
		"kind,row|branch,2|Generator,3.0":                                                          "[{ [2] []} { [] [3]}]",
		"Name;Kind;Row|a;line;5|b;unit;1|A;gen;2|a;line;1":                                         "[{a [1 5] [2]} {b [] [1]}]",
		"branch,generator|3,|,1|4,2":                                                               "[{ [3] []} { [] [1]} { [4] [2]}]",
		"from bus,to bus,circuit|4,3,|1,2,2.0|3,2,bl":                                              "[{ [5] []} { [2] []} { [4] []}]",
		"kind,from_bus,to_bus,bus,id|branch,3,4,,|gen,,,3,G1":                                      "[{ [5] []} { [] [2]}]",
		"kind,row,elements|multiple,,branch 1 (1-2) + generator 3 (bus 3)|branch,5,branch 5 (3-4)": "[{ [1] [3]} { [5] []}]",

		"from_bus,to_bus,circuit,bus,id|2,3,BL,,|,,,3,G1": "[{ [4] []} { [] [2]}]",
		"kind,row|trafo,1":                      "list:2: branch 1 has no ratio",
		"kind,row|branch,1|branch,9":            "list:3: unknown branch 9",
		"kind,row|generator,0":                  "list:2: unknown generator 0",
		"kind,row|branch,1.5":                   "list:2: column row: 1.5 is no whole number",
		"kind,row|branch,x":                     "list:2: column row",
		"kind,row|load,1":                       `list:2: the kind "load"`,
		"kind,row|branch,":                      "list:2: a branch needs its row",
		"row,name|1,a":                          "list:2: a row needs its kind",
		"kind,row|":                             "no outages",
		"name,kind|a,branch":                    "needs the columns",
		"from_bus,to_bus|1,2":                   "list:2: the case has more than one branch between buses 1 and 2: give the circuit, one of 1, 2",
		"from_bus,to_bus|1,4":                   "list:2: the case has no branch between buses 1 and 4",
		"bus,id|3,1":                            `list:2: the case has no generator at bus 3 with the id "1", only G1, 2`,
		"branch,from_bus,to_bus|4,3,4":          "list:2: branch 4 joins buses 2 and 3, not 3 and 4",
		"generator,bus|1,3":                     "list:2: generator 1 is at bus 1, not 3",
		"kind,elements|multiple,branch 1 + one": `list:2: cannot read "one"`,
	})
}

func TestContingencyFiles(t *testing.T) {
	check(t, ParseCon, map[string]string{
		"CONTINGENCY  LINE-2-3|OPEN BRANCH FROM BUS  2 TO BUS  3 CIRCUIT  BL|END|CONTINGENCY G|REMOVE UNIT 2 FROM BUS 3|END|END": "[{LINE-2-3 [4] []} {G [] [3]}]",
		"COM note|/* more|contingency 'a / b' / why|  trip line from bus 2 to bus 1 ckt '2 '|disconnect branch from bus 4 to bus 3|" +
			"remove machine 'G1' from bus 3 /* big|end": "[{a / b [2 5] [2]}]",
		"CONTINGENCY T|OPEN BRANCH FROM BUS 4 TO BUS 1 TO BUS 3 CKT T|END":              "[{T [6 7] []}]",
		"CONTINGENCY W|DISCONNECT THREEWINDING AT BUS 4 TO BUS 1 TO BUS 3 CKT T|END":    "[{W [8] []}]",
		"CONTINGENCY B|DISCONNECT BUS 1|END|END|CONTINGENCY C|TRIP UNIT 1 AT 1|END|END": "[{B [1 2 6] [1]} {C [] [1]}]",

		"CONTINGENCY A||OPEN LINE FROM BUS 2 TO BUS 3 CKT 7|END":    `list:3: the case has no branch between buses 2 and 3 with the circuit "7", only A1, BL`,
		"CONTINGENCY A|OPEN LINE FROM BUS 1 TO BUS 2 TO BUS 3|END":  "list:2: the case has no transformer",
		"CONTINGENCY A|OPEN LINE FROM BUS 1 TO BUS 2 CKT|END":       "list:2: the case has more than one branch",
		"CONTINGENCY A|OPEN LINE FROM BUS 'NORTH 138' TO BUS 2|END": `expected the number of a bus, but found "NORTH 138"`,
		"CONTINGENCY A|REMOVE UNIT 1 FROM BUS 2|END":                "list:2: the case has no generator at bus 2",
		"CONTINGENCY A|REMOVE UNIT 1 FROM BUS 1 DISPATCH|END|END":   "list:2: \"REMOVE UNIT 1 FROM BUS 1 DISPATCH\" is not supported",
		"CONTINGENCY A|DISCONNECT BUS 7|END":                        "list:2: unknown bus 7",
		"CONTINGENCY A|REMOVE LOAD 1 FROM BUS 2|END":                "list:2: \"REMOVE LOAD 1 FROM BUS 2\" is not supported",
		"CONTINGENCY A|SET BUS 2 LOAD TO 5 MW|END":                  "list:2: \"SET BUS 2 LOAD TO 5 MW\" is not supported",
		"CONTINGENCY A|DISCONNECT BUS 4":                            "list:1: the contingency A has no END",
		"CONTINGENCY A|DISCONNECT BUS 4|CONTINGENCY B":              "list:3: the contingency A of line 1 has no END",
		"CONTINGENCY A|END":                                         "list:2: the contingency A takes nothing out",
		"CONTINGENCY A|DISCONNECT BUS 4|END|CONTINGENCY A":          "list:4: there are two contingencies named A",
		"SINGLE BRANCH IN SUBSYSTEM 'ALL'|END":                      "list:1: \"SINGLE BRANCH IN SUBSYSTEM ALL\" needs a subsystem file",
		"DISCONNECT BUS 4":                                          "list:1: expected CONTINGENCY",
		"END":                                                       "no outages",
	})
}

func TestALineThatCannotBeModelledSkipsOnlyItsContingency(t *testing.T) {
	net := sample()
	outages := testkit.Must(ParseCon(net, "list", strings.ReplaceAll(
		"CONTINGENCY MORE|DISCONNECT BUS 2|INCREASE BUS 4 LOAD BY 20 PERCENT|SET BUS 2 LOAD TO 5 MW|END|"+
			"CONTINGENCY SHARED|REMOVE UNIT 1 FROM BUS 1 DISPATCH|BUS 3 100|END|END|SINGLE BRANCH IN SUBSYSTEM 'ALL'|"+
			"CONTINGENCY LINE|OPEN LINE FROM BUS 3 TO BUS 4|END|END", "|", "\n")))
	if listed(outages) != "[{LINE [5] []}]" || len(net.Warnings) != 3 {
		t.Fatalf("read %v, with the warnings %q", outages, net.Warnings)
	}
	testkit.Contains(t, net.Warnings[0], "list:3:", "the contingency MORE is skipped")
	testkit.Contains(t, net.Warnings[1], "list:7:", "the contingency SHARED is skipped")
	testkit.Contains(t, net.Warnings[2], "list:11:", "list.sub")
}

func TestSingleOutagesInASubsystem(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "list.SUB", "COM made up\nSUBSYSTEM 'ALL'\n AREAS 1 2\nEND\nSUBSYSTEM WEST\n BUS 1\n JOIN 'HIGH'\n AREA 2\n KVRANGE 200 400\n END\nEND\n"+
		"SYSTEM MOST\nBUSES 1 9\nSKIP BUS 2\nEND\nSUBSYSTEM OURS\nOWNER 1\nEND\nEND\n")
	check(t, func(net *grid.Network, _, text string) ([]grid.Outage, error) {
		for i, area := range []int{1, 2, 2, 1, 1} {
			net.Buses[i].Area = area
		}
		net.Buses[1].BaseKV = 220
		net.Buses[4].Name = "star 1-3-4"
		net.Branches[3].OutOfService = true
		return ParseCon(net, filepath.Join(folder, "list.con"), text)
	}, map[string]string{
		"SINGLE BRANCH IN SUBSYSTEM 'ALL'|END":                  "[{ [1] []} { [2] []} { [3] []} { [5] []} { [6 7] []}]",
		"single line in subsystem west":                         "[{ [1] []} { [2] []}]",
		"SINGLE TIE FROM SUBSYSTEM WEST":                        "[{ [3] []} { [6 7] []}]",
		"SKIP|3 TO 4 CKT 1|END|SINGLE BRANCH IN SUBSYSTEM MOST": "[{ [6 7] []}]",
		"SINGLE MACHINE IN AREA 2":                              "[{ [] [2]} { [] [3]}]",
		"SINGLE BRANCH IN SUBSYSTEM EAST":                       `has no subsystem "EAST"`,
		"SINGLE BRANCH IN SUBSYSTEM OURS":                       "list.SUB:17, where only",
		"DOUBLE BRANCH IN SUBSYSTEM ALL":                        "is not supported",
	})
}

func TestChangeTables(t *testing.T) {
	const head = "function chgtab = contab|define_constants;|chgtab = [|"
	check(t, ParseContab, map[string]string{
		head + "7 0 CT_TBRCH 5 BR_STATUS CT_REP 0;|2 0.1 2 3 8 1 0;|7 0 CT_TGEN 1 GEN_STATUS CT_REP 0;|];": "[{7 [5] [1]} {2 [] [3]}]",
		"function changes = mine|changes = [1 0 3 2 11 1 0];":                                              "[{1 [2] []}]",

		head + "1 0 CT_TBRCH 1 BR_STATUS CT_REP 0;|2 0 CT_TBRCH 9 BR_STATUS CT_REP 0;|];": "list:5: unknown branch 9",
		head + "1 0 CT_TGEN 1 PMAX CT_REP 0;|];":                                          "list:4: change 1 is no outage",
		head + "1 0 CT_TGEN 1 GEN_STATUS CT_REP 1;|];":                                    "list:4: change 1 is no outage",
		head + "1 0 CT_TGEN 0 GEN_STATUS CT_REP 0;|];":                                    "list:4: unknown generator 0",
		head + "1 2 3|];": "has 7 columns",
		head + "];":       "no outages",
		"function mpc = c|mpc.baseMVA=1;|mpc.bus=[];": "no change table",
	})
}

// The file has a row for each of the case's 245 branches.
func TestAChangeTableOfMATPOWER(t *testing.T) {
	net := testkit.Must(matpower.ReadFile(testkit.PublicCase(t, "case_ACTIVSg200")))
	text := testkit.Must(os.ReadFile(testkit.PublicCase(t, "contab_ACTIVSg200")))
	outages := testkit.Must(ParseContab(net, "contab", string(text)))
	testkit.Near(t, "outages", float64(len(outages)), 245, 0)
	testkit.Contains(t, outages[244].Describe(net), "245: branch 245")
}

func FuzzLists(f *testing.F) {
	f.Add("CONTINGENCY 'A'\nOPEN BRANCH FROM BUS 4 TO BUS 1 TO BUS 3 CKT T\nREMOVE UNIT 1 FROM BUS 1\nEND\n")
	f.Add("name,kind,row,from_bus,to_bus,elements\na,branch,1,1,2,\n,multiple,,,,branch 1 + generator 2\n")
	f.Add("function chgtab = c\nchgtab = [1 0 3 2 11 1 0];\n")
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []parser{ParseCon, ParseContab, parseCSV} {
			outages, _ := parse(sample(), "list", text)
			for _, o := range outages {
				testkit.Check(t, o.Check(sample()))
			}
		}
	})
}

// listed prints the names and the elements of some outages.
func listed(outages []grid.Outage) string {
	var texts []string
	for _, o := range outages {
		texts = append(texts, fmt.Sprintf("{%s %v %v}", o.Name, o.Branches, o.Generators))
	}
	return fmt.Sprint(texts)
}
