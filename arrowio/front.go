package arrowio

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/opf"
)

// The checksum is the SHA-256 of the file with this in the checksum's place.
var blankChecksum = "sha256:" + strings.Repeat("-", 64)

func checksum(data []byte) string { return fmt.Sprintf("sha256:%x", sha256.Sum256(data)) }

// WriteFile writes a result as one table, a row a point. The file holds the
// problem and the settings too, and so is enough to export or replay from. A path
// that ends in .csv or .xlsx gets the table alone.
func WriteFile(path string, r *opf.Result) error {
	if frame.Caveat(path) != "" {
		f, err := frontFrame(r, true)
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		return f.WriteFile(path)
	}
	data, err := Encode(r)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, data)
}

// Encode returns what WriteFile puts into an Arrow file.
func Encode(r *opf.Result) ([]byte, error) {
	f, err := frontFrame(r, false)
	if err != nil {
		return nil, err
	}
	data, err := f.Encode()
	if err != nil {
		return nil, err
	}
	return bytes.ReplaceAll(data, []byte(blankChecksum), []byte(checksum(data))), nil
}

func frontFrame(r *opf.Result, forSheet bool) (*frame.Frame, error) {
	if r == nil {
		return nil, errors.New("there is no result")
	}
	controls, err := checkedControls(r)
	if err != nil {
		return nil, err
	}
	problem, err := describeProblem(r.Problem)
	if err != nil {
		return nil, err
	}
	header := frame.Header{Format: formatOf(r.Problem), Table: "front", Version: r.Version}
	f := frame.Described(len(r.Points), description{
		header, blankChecksum, r.Settings, r.Settings.Seed, r.Evaluations, r.Iterations, r.Unconverged,
		r.Elapsed.Seconds(), r.Stop, r.Diagnosis, append([]string{}, r.Warnings...), problem,
	})
	addScores(f, r.Problem, r.Points)
	compromise := r.Compromise()
	frame.Add(f, "compromise", func(i int) bool { return i == compromise })
	addControls(f, controls, r.Points, forSheet)
	terms, err := r.Terms()
	if err != nil {
		return nil, err
	}
	if terms != nil {
		addColumns(f, objectiveColumns(terms.Problem), func(i int) []float64 { return terms.Points[i].Objectives })
	}
	if r.Settings.Algorithm == opf.IPM {
		rates, capRates := rateColumns(r.Problem)
		addColumns(f, rates, func(i int) []float64 { return r.Points[i].Rates[min(1, len(r.Points[i].Rates)):] })
		addColumns(f, capRates, func(i int) []float64 { return r.Points[i].CapRates })
	}
	addRelaxationGaps(f, r)
	if err := addCertificate(f, r); err != nil {
		return nil, err
	}
	if len(r.History) > 0 {
		history, err := historyFrame(r).Encode()
		if err != nil {
			return nil, err
		}
		f.Metadata[historyKey] = base64.StdEncoding.EncodeToString(history)
	}
	return f, nil
}

// addScores adds the columns of the points' objectives, violation and feasibility.
func addScores(f *frame.Frame, problem *opf.Problem, points []opf.Point) {
	addColumns(f, objectiveColumns(problem), func(i int) []float64 { return points[i].Objectives })
	frame.Add(f, "violation", func(i int) float64 { return points[i].Violation })
	frame.Add(f, "feasible", func(i int) bool { return points[i].Feasible() })
}

// addColumns fills what a row lacks with NaN.
func addColumns(f *frame.Frame, names []string, row func(int) []float64) {
	for c, name := range names {
		frame.Add(f, name, func(i int) float64 {
			if values := row(i); c < len(values) {
				return values[c]
			}
			return math.NaN()
		})
	}
}

// objectiveColumns returns the column name of each objective.
func objectiveColumns(p *opf.Problem) (names []string) {
	for _, o := range p.Objectives {
		names = append(names, o.Column())
	}
	return names
}

func rateColumns(p *opf.Problem) (rates, capRates []string) {
	for _, name := range objectiveColumns(p)[1:] {
		rates = append(rates, "rate_"+name)
	}
	for _, c := range p.Caps {
		prefix := "cap_rate_"
		if c.Objective.Maximise {
			prefix = "cap_rate_floor_"
		}
		capRates = append(capRates, prefix+c.Objective.Column())
	}
	return rates, capRates
}

// read reads a result, and reports whether the file is still as gridfront wrote it.
func read(path string) (r *opf.Result, intact bool, err error) {
	data, err := textfile.ReadBytes(path, frame.MaxBytes)
	if err != nil {
		return nil, false, err
	}
	return decode(path, data)
}

func decode(source string, data []byte) (r *opf.Result, intact bool, err error) {
	f, err := frame.Decode(source, data)
	if err != nil {
		return nil, false, err
	}
	var d description
	if err := f.Describe("front", &d); err != nil {
		return nil, false, err
	}
	r = &opf.Result{
		Settings: d.Settings, Version: d.Version, Diagnosis: d.Diagnosis, Stop: d.Stop, Evaluations: d.Evaluations,
		Iterations: d.Iterations, Unconverged: d.Unconverged, Elapsed: seconds(d.Seconds), Warnings: append([]string(nil), d.Warnings...),
	}
	if r.Problem, err = d.Problem.problem(source, d.Format); err != nil {
		return nil, false, err
	}
	if r.Points, err = readPoints(f, r.Problem); err != nil {
		return nil, false, err
	}
	if r.Settings.Algorithm == opf.IPM {
		if err := readRates(f, r); err != nil {
			return nil, false, err
		}
	}
	if err := readRelaxationGaps(f, r); err != nil {
		return nil, false, err
	}
	if r.History, err = readHistory(f, r.Problem); err != nil {
		return nil, false, err
	}
	if r.Certificate, err = readCertificate(f, r); err != nil {
		return nil, false, err
	}
	intact = len(d.Checksum) == len(blankChecksum) &&
		d.Checksum == checksum(bytes.ReplaceAll(data, []byte(d.Checksum), []byte(blankChecksum)))
	return r, intact, nil
}

func readScores(f *frame.Frame, problem *opf.Problem) ([]opf.Point, error) {
	rows, err := f.Numbers(append(objectiveColumns(problem), "violation"))
	points := make([]opf.Point, len(rows))
	for i, row := range rows {
		last := len(row) - 1
		points[i] = opf.Point{Objectives: row[:last:last], Violation: row[last]}
		unsolved := slices.ContainsFunc(row[:last], func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
		if !(row[last] >= 0) || unsolved && !math.IsInf(row[last], 1) {
			return nil, fmt.Errorf("%s: row %d: the objectives and violation %v are impossible", f.Source, i+1, row)
		}
	}
	return points, err
}

func readPoints(f *frame.Frame, problem *opf.Problem) ([]opf.Point, error) {
	if _, err := problem.Controls(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Source, err)
	}
	controls, err := controlsIn(f, problem)
	if err != nil {
		return nil, err
	}
	points, err := readScores(f, problem)
	if err != nil {
		return nil, err
	}
	for i := range points {
		points[i].Controls = controls[i]
	}
	return points, nil
}

// readRates gives rates to the points that the interior-point method converged to.
// A rate that means nothing is NaN.
func readRates(f *frame.Frame, r *opf.Result) error {
	names, capNames := rateColumns(r.Problem)
	rows, err := f.Numbers(slices.Concat(names, capNames))
	for i, row := range rows {
		if p := &r.Points[i]; p.Feasible() {
			p.Rates, p.CapRates = append([]float64{1}, row[:len(names)]...), append([]float64(nil), row[len(names):]...)
		}
	}
	return err
}
