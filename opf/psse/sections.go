package psse

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gridfront/gridfront/internal/repeatable"
)

// rawFile has a file's records by section. A record is its lines.
type rawFile struct {
	header  record
	version int
	// inferred is set if only the layout tells the version.
	inferred bool
	// doubts say what was assumed of the whole file. They go with an error, or become warnings.
	doubts []string
	// byPowerWorld is set if PowerWorld Simulator wrote the file.
	byPowerWorld bool
	sections     map[string][][]record
	// endsBefore names a section that matters, if the file stops short of it without a Q.
	endsBefore string
}

// section says how to read one.
type section struct {
	name  string
	first layout
	// rest reads the further lines of a record. It may be nil.
	rest func(first record) []record
}

// Sections go by their order, and the comment on a closing 0 is free. But the switched
// shunts come after sections that are not used, where they would be lost without a word.
var (
	beginsTransformers = regexp.MustCompile(`(?i)begin\s+transformer data`)
	endsShunts         = regexp.MustCompile(`(?i)end\s+of\s+switched shunt`)
)

func readRaw(s *scanner) *rawFile {
	f := &rawFile{sections: make(map[string][][]record)}
	f.readHeader(s)
	f.skipSystemData(s)
	needed := true
	for _, part := range f.layouts() {
		if part.name == "switching device" && beginsTransformers.MatchString(s.latest) {
			continue // other programs leave this section out
		}
		reached := s.section(part.name, part.first, func(r record) {
			if part.name == "switched shunt" {
				r.names = f.switchedShuntLayout(r)
			}
			lines := []record{r}
			if part.rest != nil {
				lines = append(lines, part.rest(r)...)
			}
			f.sections[part.name] = append(f.sections[part.name], lines)
		})
		if label := endsShunts.FindString(s.latest); label != "" && f.sections[part.name] != nil && part.name != "switched shunt" {
			s.failAt(s.line, "this line says %q, but by its place it ends the %s data: a section is missing or added, or the version is not %d", label, part.name, f.version)
		}
		if !reached && !s.closed && f.endsBefore == "" && !f.mayLack(part.name) {
			if f.endsBefore = part.name; needed {
				s.failAt(s.line, "the file ends before its %s data: it is truncated", part.name)
			}
		}
		needed = needed && part.name != "transformer" && (part.name != "branch" || f.version >= withTransformers)
	}
	return f
}

// mayLack reports whether a file without a closing Q can be whole without a section.
func (f *rawFile) mayLack(section string) bool {
	last := []string{"GNE device", "induction machine", "substation"}
	if f.version < withTransformers {
		last = []string{"multi-terminal DC", "multi-section line", "zone", "inter-area transfer", "owner", "FACTS device"}
	}
	return slices.Contains(last, section)
}

// skipSystemData passes over the solver's settings, which versions 34 and 35 may have.
func (f *rawFile) skipSystemData(s *scanner) {
	ahead := *s
	if r, found := ahead.next(nil); found && f.version >= 34 && (r.endsSection() || strings.IndexFunc(r.fields[0], unicode.IsLetter) == 0) {
		s.section("system-wide", nil, func(record) {})
	}
}

// since returns the fields that came with a version.
func (f *rawFile) since(version int, names string) string {
	if f.version < version {
		return ""
	}
	return names
}

// before returns the fields that went with a version.
func (f *rawFile) before(version int, names string) string {
	if f.version >= version {
		return ""
	}
	return names
}

// has reports whether the file's version has a section.
func (f *rawFile) has(section string) bool {
	if section == "transformer adjustment" {
		return f.version < withTransformers
	}
	return f.version >= firstVersion[section]
}

var firstVersion = map[string]int{
	"load": withLoadRecords, "transformer": withTransformers, "VSC DC": withVSCLines, "fixed shunt": withFixedShunts,
	"GNE device": 32, "induction machine": 32, "switching device": 34, "substation": 34,
}

func (f *rawFile) busLayout() layout {
	switch {
	case f.version < withLoadRecords:
		return fields("I IDE PL QL GL BL AREA VM VA NAME BASKV ZONE")
	case f.version < withFixedShunts:
		return fields("I NAME BASKV IDE GL BL AREA ZONE VM VA")
	}
	return fields("I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO")
}

// layouts lists the sections in their order. A layout ends with the last field that is used.
func (f *rawFile) layouts() []section {
	rates := "RATEA RATEB RATEC " + f.since(34, strings.Repeat("- ", 9))
	more := func(names ...layout) func(record) []record {
		return func(r record) (lines []record) {
			for _, line := range names {
				lines = append(lines, r.continuation(line))
			}
			return lines
		}
	}
	impedances := fields("R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR")
	winding := fields("WINDV NOMV ANG", rates, "COD CONT", f.since(35, "NODE"), "RMA RMI VMA VMI NTP TAB")
	bridge := fields("IP NB ANMX ANMN RC XC EBAS TR TAP TMX TMN STP IC", f.since(35, "ND"), "IF IT ID XCAP")
	converter := fields("IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ REMOT")
	list := []section{
		{"bus", f.busLayout(), nil},
		{"load", fields("I ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT", f.since(34, "DGENP DGENQ DGENF")), nil},
		{"fixed shunt", fields("I ID STAT GL BL"), nil},
		{"generator", fields("I ID PG QG QT QB VS IREG", f.since(35, "NREG"), "MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB",
			f.since(35, "BASLOD"), "O1 F1 O2 F2 O3 F3 O4 F4 WMOD WPF"), nil},
		{"branch", fields("I J CKT R X B", f.since(34, "NAME"), rates, f.before(withTransformers, "RATIO ANGLE"), "GI BI GJ BJ STAT"), nil},
		{"switching device", fields("I J CKT X", rates, "STAT NSTAT MET STYPE NAME"), nil},
		{"transformer adjustment", fields("I J CKT CONT RMA RMI VMA VMI STEP TAB CNTRL"), nil},
		{"transformer", fields("I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT O1 F1 O2 F2 O3 F3 O4 F4 VECGRP", f.since(34, "ZCOD")),
			func(r record) []record {
				if r.integer("K", 0) == 0 {
					return more(impedances, winding, winding[:2])(r)
				}
				return more(impedances, winding, winding, winding)(r)
			}},
		{"area", nil, nil},
		{"two-terminal DC", fields("NAME MDC RDC SETVL VSCHD VCMOD RCOMP"), more(bridge, bridge)},
		{"VSC DC", fields("NAME MDC RDC"), more(converter, converter)},
		{"impedance correction", fields("I"), f.restOfCorrection},
		{"multi-terminal DC", fields("NAME NCONV NDCBS NDCLN MDC"), func(r record) []record {
			return r.skip(r.integer("NCONV", 0) + r.integer("NDCBS", 0) + r.integer("NDCLN", 0))
		}},
		{"multi-section line", nil, nil}, {"zone", nil, nil}, {"inter-area transfer", nil, nil}, {"owner", nil, nil},
		{"FACTS device", fields("NAME I J MODE PDES QDES VSET SHMX TRMX VTMN VTMX VSMX IMX LINX RMPCT OWNER SET1 SET2 VSREF REMOT"), nil},
		{"GNE device", fields("NAME MODEL NTERM"), restOfGNE},
		{"induction machine", fields("I ID STAT"), nil},
		{"substation", fields("IS NAME LATI LONG"), restOfSubstation},
	}
	afterShunts := "GNE device"
	if f.version < withFixedShunts {
		afterShunts = "impedance correction"
	}
	at := slices.IndexFunc(list, func(part section) bool { return part.name == afterShunts })
	list = slices.Insert(list, at, section{name: "switched shunt"})
	return slices.DeleteFunc(list, func(part section) bool { return !f.has(part.name) })
}

func (r record) skip(lines int) []record {
	for i := 0; i < lines && r.err == nil; i++ {
		r.continuation(nil)
	}
	return nil
}

// restOfCorrection reads on while a line has its six points, and the last is not the closing zero.
func (f *rawFile) restOfCorrection(r record) (lines []record) {
	for start := 1; f.version >= 34 && len(r.fields) >= start+18 && r.err == nil; start = 0 {
		if r.numberAt(start+16, "F", 0) == 0 && r.numberAt(start+17, "F", 0) == 0 {
			break
		}
		r = r.continuation(nil)
		lines = append(lines, r)
	}
	return lines
}

// restOfGNE returns the line with the status. The values after it come ten to a line.
func restOfGNE(r record) []record {
	status, counts := r.continuation(fields("STAT")), 3+r.code("NTERM", 1, 1, 100)
	for i := range 3 {
		r.skip((repeatable.Int(min(r.numberAt(counts+i, "the number of values", 0), 1e6)) + 9) / 10)
	}
	return []record{status}
}

// restOfSubstation returns the nodes, which have a field NI, and the switches.
func restOfSubstation(r record) (lines []record) {
	add := func(line record) { lines = append(lines, line) }
	r.section("substation node", fields("NI NAME I"), add)
	r.section("substation switch", fields("FROM TO CKT NAME TYPE STAT"), add)
	r.section("substation terminal", nil, func(record) {})
	return lines
}

// each calls read with the first line of each record of a section.
func (f *rawFile) each(section string, read func(record)) {
	for _, lines := range f.sections[section] {
		read(lines[0])
	}
}
