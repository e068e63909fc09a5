package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

// flawInFile compares all that other programs read in a file with what follows from its
// points and proofs, which is the result written afresh. It returns "" if the two agree.
func flawInFile(result *opf.Result, path string) (flaw string, err error) {
	stored, err := frame.ReadFile(path)
	if err != nil {
		return "", err
	}
	data, err := arrowio.Encode(result)
	if err != nil {
		return "", err
	}
	derived, err := frame.Decode(path, data)
	if err != nil {
		return "", err
	}
	for _, column := range stored.Columns {
		if flaw := flawInColumn(column, derived); flaw != "" {
			return flaw, nil
		}
	}
	return flawInSummary(stored, derived)
}

func flawInColumn(stored frame.Column, derived *frame.Frame) string {
	isBound := strings.HasPrefix(stored.Name, "bound_")
	k := slices.IndexFunc(derived.Columns, func(c frame.Column) bool { return c.Name == stored.Name })
	switch {
	case k < 0 && isBound:
		return fmt.Sprintf("the column %.60q is none that the proofs give", stored.Name)
	case k < 0 || derived.Rows == 0:
		return "" // a column of the user's own says nothing in the certificate's name
	case reflect.TypeOf(stored.Values) != reflect.TypeOf(derived.Columns[k].Values):
		return fmt.Sprintf("the column %s holds another type than gridfront writes, and so cannot be checked", stored.Name)
	}
	have, want := reflect.ValueOf(stored.Values), reflect.ValueOf(derived.Columns[k].Values)
	for i := range derived.Rows {
		if x, y := have.Index(i).Interface(), want.Index(i).Interface(); !cellHolds(x, y, isBound) {
			return fmt.Sprintf("point %d has %v for %s in the table, but that must be %v", i, x, stored.Name, y)
		}
	}
	return ""
}

// cellHolds lets a bound be weaker than the proofs give, and any other figure have another version's rounding.
func cellHolds(stored, derived any, isBound bool) bool {
	const rounding = 1e-6 // as replay allows
	x, isNumber := stored.(float64)
	if !isNumber {
		return reflect.DeepEqual(stored, derived)
	}
	y := derived.(float64)
	if isBound {
		return x <= y || math.IsNaN(x)
	}
	return x == y || math.IsNaN(x) && math.IsNaN(y) || math.Abs(x-y) <= rounding*max(min(math.Abs(x), math.Abs(y)), 1)
}

// flawInSummary reads the certificate's JSON by its exact keys, as other languages do.
func flawInSummary(stored, derived *frame.Frame) (flaw string, err error) {
	var have, want map[string]any
	if err := json.Unmarshal([]byte(stored.Metadata["gridfront.certificate"]), &have); err != nil {
		return "", err
	}
	if err := json.Unmarshal([]byte(derived.Metadata["gridfront.certificate"]), &want); err != nil {
		return "", err
	}
	for _, key := range slices.Sorted(maps.Keys(have)) {
		if _, known := want[key]; !known || key == "seconds" || reflect.DeepEqual(have[key], want[key]) {
			continue
		}
		if key != "gap" {
			return fmt.Sprintf("the summary's entry %q is not what the proofs give", key), nil
		}
		gap, isNumber := have[key].(float64)
		proven, isProven := want[key].(float64)
		if have[key] != nil && !(isNumber && isProven && gap >= proven) {
			return fmt.Sprintf("the summary has the gap %v, but the proofs give %v", have[key], want[key]), nil
		}
	}
	return "", nil
}
