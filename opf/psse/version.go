package psse

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

const oldestVersion, newestVersion = 23, 35

// The versions at which the layout of a file changed.
const (
	withLoadRecords  = 24 // before, a load is part of its bus
	withTransformers = 28 // before, a transformer is a branch with a ratio
	withVSCLines     = 29
	withFixedShunts  = 31 // before, a shunt is part of its bus, and switched shunts come earlier
)

var (
	// PSS/E names itself in a comment, such as "PSS(tm)E-30 RAW" or "PSS/E-29.0".
	versionComment = regexp.MustCompile(`(?i)PSS.{0,4}E[- ](\d\d)\b`)
	busRecord      = regexp.MustCompile(`^\s*\d+[\s,]+('[^']*'[\s,]+[\d.]+[\s,]+[1-4][\s,]|[1-4]([\s,]+[-\d.]+){7}[\s,]+')`)
)

// readHeader reads the first three lines, and settles the version.
func (f *rawFile) readHeader(s *scanner) {
	if strings.HasPrefix(strings.TrimSpace(s.rest), "{") {
		s.failAt(1, "this is JSON, perhaps RAWX: save the case as a RAW file")
	}
	text := s.rest
	header, found := s.next(fields("IC SBASE REV XFRRAT NXFRAT"))
	f.header = header
	if !found {
		s.failAt(1, "the file is empty")
		return
	}
	opening := text[:len(text)-len(s.rest)]
	f.byPowerWorld = strings.Contains(opening, "; Simulator Version")
	f.version = header.integer("REV", 0)
	if header.code("IC", 0, 0, 1) == 1 && s.err == nil {
		f.doubts = append(f.doubts, "IC is 1, which marks changes to another case, but the file is read as a whole case")
	}
	first, _ := s.nextLine()
	firstLine := s.line
	second, _ := s.nextLine()
	if busRecord.MatchString(first) || busRecord.MatchString(second) {
		f.doubts = append(f.doubts, fmt.Sprintf(
			"lines %d and %d are read as titles, but look like buses: put two title lines, which may be blank, after the first", firstLine, s.line))
	}
	if f.version == 0 && s.err == nil {
		f.inferVersion(*s, opening)
	} else if f.version < oldestVersion || f.version > newestVersion {
		header.fail("this is version %d: gridfront reads PSS/E RAW files of versions %d to %d", f.version, oldestVersion, newestVersion)
	}
}

// inferVersion goes by the header's comment if the records bear it out, and else by the records alone.
func (f *rawFile) inferVersion(ahead scanner, opening string) {
	oldest, newest, usual := versionsByLayout(&ahead)
	if comment := versionComment.FindStringSubmatch(opening); comment != nil {
		named, _ := strconv.Atoi(comment[1])
		if oldest <= named && named <= newest {
			f.version = named
			return
		}
	}
	f.version = usual
	f.inferred = true
	f.doubts = append(f.doubts, fmt.Sprintf("the first line states no version: by its layout, the file is read as version %d", usual))
}

// versionsByLayout reads on through the first sections, and returns the versions that they fit.
func versionsByLayout(s *scanner) (oldest, newest, usual int) {
	section := func() (records []record) {
		s.section("", nil, func(r record) { records = append(records, r) })
		return records
	}
	const shuntFields = 5
	switch buses := section(); {
	case len(buses) == 0, strings.IndexFunc(buses[0].fields[0], unicode.IsLetter) == 0: // the system-wide data
		return 34, newestVersion, 34
	case len(buses[0].fields) > 1 && len(buses[0].fields[1]) == 1 && !buses[0].isQuoted(1) && !hasNamesSecond(buses):
		return oldestVersion, oldestVersion, oldestVersion
	}
	section() // the loads
	if third := section(); len(third) == 0 || len(third[0].fields) <= shuntFields {
		return withFixedShunts, newestVersion, 33
	}
	// Before version 28, a ratio and an angle push a branch's status two fields on.
	const ratio, status, laterStatus = 9, 13, 15
	statusIsLater := false
	for _, branch := range section() {
		if branch.at(status) == "1" {
			return withTransformers, withFixedShunts - 1, 30
		}
		statusIsLater = statusIsLater || branch.at(laterStatus) == "1" || branch.numberAt(ratio, "", 0) > 0.5
	}
	if statusIsLater {
		return withLoadRecords, withTransformers - 1, 26
	}
	return withTransformers, withFixedShunts - 1, 30
}

// hasNamesSecond reports whether some bus has a second field that is no type.
func hasNamesSecond(buses []record) bool {
	for _, bus := range buses {
		kind, err := strconv.Atoi(bus.at(1))
		if bus.isQuoted(1) || bus.at(1) != "" && (err != nil || kind > 4) {
			return true
		}
	}
	return false
}

// The fields of a switched shunt before its blocks. Each version from 29 to 32 has others.
var (
	shuntBefore28 = fields("I MODSW VSWHI VSWLO SWREM BINIT")
	shunt29       = fields("I MODSW VSWHI VSWLO SWREM RMIDNT BINIT")
	shunt30       = fields("I MODSW VSWHI VSWLO SWREM RMPCT RMIDNT BINIT")
	shunt32       = fields("I MODSW ADJM STAT VSWHI VSWLO SWREM RMPCT RMIDNT BINIT")
	shunt35       = fields("I ID MODSW ADJM STAT VSWHI VSWLO SWREM NREG RMPCT RMIDNT BINIT")
)

// switchedShuntLayout trusts the place of the one quoted field, RMIDNT, more than the version.
func (f *rawFile) switchedShuntLayout(r record) layout {
	if f.version >= 35 {
		return shunt35
	}
	for _, names := range []layout{shunt29, shunt30, shunt32} {
		if r.isQuoted(len(names) - 2) {
			return names
		}
	}
	switch {
	case f.version < withTransformers:
		return shuntBefore28
	case f.inferred && len(r.fields) >= len(shuntBefore28):
		r.fail("the fields of this switched shunt depend on the version: give that as the third number of the first line")
	case f.version < 30:
		return shunt29
	case f.version < 32:
		return shunt30
	}
	return shunt32
}
