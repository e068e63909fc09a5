package arrowio

import (
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/opf"
)

const historyKey = "gridfront.history"

// WriteHistory writes a run's front after each iteration, a row a point.
func WriteHistory(path string, result *opf.Result) error {
	if result == nil || len(result.History) == 0 {
		return errors.New("the result has no history: ask for one when solving, with an evolutionary algorithm")
	}
	return historyFrame(result).WriteFile(path)
}

// historyFrame returns a run's fronts by iteration, a row for each point of each.
func historyFrame(r *opf.Result) *frame.Frame {
	var points []opf.Point
	var snapshots []*opf.Snapshot
	for s := range r.History {
		for _, p := range r.History[s].Points {
			points, snapshots = append(points, p), append(snapshots, &r.History[s])
		}
	}
	f := frame.Described(len(points), frame.NewHeader("history"))
	frame.Add(f, "iteration", func(i int) int64 { return int64(snapshots[i].Iteration) })
	frame.Add(f, "evaluations", func(i int) int64 { return int64(snapshots[i].Evaluations) })
	addScores(f, r.Problem, points)
	return f
}

func readHistory(outer *frame.Frame, problem *opf.Problem) (history []opf.Snapshot, err error) {
	text, found := outer.Metadata[historyKey]
	if !found {
		return nil, nil
	}
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return nil, fmt.Errorf("%s: its history is damaged: %w", outer.Source, err)
	}
	f, err := frame.Decode(outer.Source+": its history", data)
	if err != nil {
		return nil, err
	}
	counts, err := f.FiniteNumbers([]string{"iteration", "evaluations"})
	if err != nil {
		return nil, err
	}
	points, err := readScores(f, problem)
	for i, p := range points {
		if i == 0 || counts[i][0] != counts[i-1][0] {
			history = append(history, opf.Snapshot{Iteration: int(counts[i][0]), Evaluations: int(counts[i][1])})
		}
		history[len(history)-1].Points = append(history[len(history)-1].Points, p)
	}
	return history, err
}
