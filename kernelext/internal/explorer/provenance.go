package explorer

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/gridfront/gridfront/arrowio"
	"github.com/gridfront/gridfront/opf"
)

func (r Run) provenance() (object, error) {
	result, problem := r.Result, r.Result.Problem
	facts := [][2]string{}
	add := func(name string, value any) {
		if text := fmt.Sprint(value); text != "" {
			facts = append(facts, [2]string{name, text})
		}
	}
	add("version", "gridfront "+result.Version)
	add("case", fmt.Sprintf("%s: %d buses, %d generators, %d branches", problem.Network.Name, len(problem.Network.Buses), len(problem.Network.Generators), len(problem.Network.Branches)))
	add("objectives", list(problem.Objectives))
	add("caps", list(problem.Caps))
	add("held", list(problem.Hold))
	if result.Stop != opf.Evaluated {
		add("algorithm", result.Settings.Algorithm)
		add("seed", result.Settings.Seed)
	}
	add("run", fmt.Sprintf("%s: %d points, %d evaluations, %d iterations, %.2f s", result.Stop, len(result.Points), result.Evaluations, result.Iterations, result.Elapsed.Seconds()))
	if c := result.Certificate; c != nil && result.Feasible() {
		add("proven", result.DescribeGap())
		add("the model differs from the case", strings.Join(c.Caveats, "; "))
		add("left out of the proof", strings.Join(c.Relaxed, "; "))
	}
	settings, err := json.MarshalIndent(result.Settings, "", "  ")
	if err != nil {
		return nil, err
	}
	file, holds := arrowFile(result), "This page holds its file, with the grid."
	if file == nil && result.Certificate != nil {
		unproven := *result
		unproven.Certificate = nil
		file, holds = arrowFile(&unproven), "This page holds its file, with the grid, but without the proofs, which are too large."
	}
	if file == nil {
		holds = "Its file is too large for this page."
	}
	return object{
		"facts": facts, "settings": string(settings), "file": r.File, "replay": replay(r.File), "obstacle": obstacle(result), "arrow": file, "holds": holds,
	}, nil
}

func list[T any](items []T) string {
	return strings.Join(each(len(items), func(i int) string { return fmt.Sprint(items[i]) }), ", ")
}

var plainWord = regexp.MustCompile(`^[\w.][\w.+-]*$`)

func replay(file string) string {
	if !plainWord.MatchString(file) {
		file = "'./" + strings.ReplaceAll(file, "'", `'\''`) + "'"
	}
	return "gridfront replay " + file
}

// obstacle says why the command cannot replay a result, or is "".
func obstacle(r *opf.Result) string {
	switch own := r.Problem.OwnFunctions(); {
	case len(own) > 0:
		return "it used functions of the user's own (" + list(own) + "), which a file does not hold"
	case r.Stop != opf.Completed && r.Stop != opf.Evaluated:
		return fmt.Sprintf("it was %s, so its settings do not say where it ended", r.Stop)
	case r.Stop == opf.Completed && !r.Settings.Algorithm.Builtin():
		return "it used an algorithm of the user's own, which a file does not hold"
	}
	return ""
}

// arrowFile lets a reader of the page replay the result. It is nil where the file
// would weigh more than the rest of the page, or cannot be made.
func arrowFile(r *opf.Result) []byte {
	data, err := arrowio.Encode(r)
	if err != nil || len(data) > max(1<<20, 2000*len(r.Problem.Network.Buses)) {
		return nil
	}
	return data
}
