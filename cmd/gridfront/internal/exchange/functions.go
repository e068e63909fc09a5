package exchange

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/gridfront/gridfront/opf"
)

// functionsVariable is set by the Python package: the unit of each of the user's
// functions, by name, as JSON. It is null for one that a stored result only names.
const functionsVariable = "GRIDFRONT_PYTHON_FUNCTIONS"

func pythonFunction(name string) (opf.Objective, bool) {
	var units map[string]*string
	if json.Unmarshal([]byte(os.Getenv(functionsVariable)), &units) != nil {
		return opf.Objective{}, false
	}
	unit, found := units[name]
	if unit == nil {
		return opf.Objective{Name: name}, found
	}
	batch := func(states []*opf.State, values []float64) { call(name, states, values) }
	one := func(state *opf.State) float64 {
		var value [1]float64
		batch([]*opf.State{state}, value[:])
		return value[0]
	}
	return opf.Objective{Name: name, Unit: *unit, Func: one, Batch: batch}, true
}

// ParseObjectives is opf.ParseObjectives, which also knows the objectives' column
// names, and the functions of a caller in Python.
func ParseObjectives(list string) (objectives []opf.Objective, err error) {
	builtins, err := opf.ParseObjectives(strings.Join(opf.ObjectiveNames(), ","))
	if err != nil {
		return nil, err
	}
	for name := range strings.SplitSeq(list, ",") {
		name, maximise := strings.CutPrefix(strings.TrimSpace(name), "max:")
		own, found := pythonFunction(name)
		parsed := []opf.Objective{own}
		if i := slices.IndexFunc(builtins, func(o opf.Objective) bool { return o.Column() == name }); i >= 0 && !found {
			parsed = builtins[i : i+1]
		} else if !found {
			if parsed, err = opf.ParseObjectives(name); err != nil {
				return nil, err
			}
		}
		o := parsed[0]
		o.Maximise = o.Maximise || maximise
		objectives = append(objectives, o)
	}
	return objectives, nil
}

// LinkFunctions gives a stored problem the functions of a caller in Python.
func LinkFunctions(p *opf.Problem) {
	link := func(o *opf.Objective) {
		if own, _ := pythonFunction(o.Name); own.Func != nil && !o.Builtin() {
			own.Unit = o.Unit
			own.Maximise = o.Maximise
			*o = own
		}
	}
	for i := range p.Objectives {
		link(&p.Objectives[i])
	}
	for i := range p.Caps {
		link(&p.Caps[i].Objective)
	}
}

// calling is held from a call to its answer.
var calling sync.Mutex

// call sends states to Python, which answers with a number for each on standard
// input. If the function raises an exception, Python ends this process instead.
func call(function string, states []*opf.State, values []float64) {
	rows := make([][]float64, len(states))
	for i, s := range states {
		rows[i] = stateRow(s)
	}
	calling.Lock()
	defer calling.Unlock()
	err := message{Function: function, Layout: layoutOf(states[0].Network)}.send(os.Stderr, rows)
	if err == nil {
		err = binary.Read(os.Stdin, binary.LittleEndian, values)
	}
	if err != nil {
		// An objective cannot return an error, and nobody is left to want the result.
		fmt.Fprintf(os.Stderr, "gridfront: Python did not answer for %s: %v\n", function, err)
		os.Exit(2)
	}
}
