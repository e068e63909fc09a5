package powerflow

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/grid"
	"github.com/gridfront/gridfront/opf/internal/lanes"
	"github.com/gridfront/gridfront/opf/internal/newton"
)

// PeriodOptions changes how the power flows of a profile are solved.
type PeriodOptions struct {
	Options
	// Workers is the number of cores to use, or 0 for all. It does not change the results.
	Workers int
	// Visit, if set, gets each period's state in their order, or nil if it has no solution.
	// The state is valid only during the call. An error ends the work.
	Visit func(period int, state *grid.State) error
	// Progress, if set, gets the share of the periods that is done.
	Progress func(done float64)
}

// Period sums up the power flow of one period. Unless it converged, the figures of the
// solution are NaN, the elements are 0, and Cause says why.
type Period struct {
	Converged bool
	// Load is the MW that the buses draw at 1 p.u., Loss what the branches take, and Slack
	// what the slack generators give, such as a feeder's import.
	Load, Loss, Slack float64
	// VmMin and VmMax are in p.u., at the buses with these numbers. Internal buses do not count.
	VmMin, VmMax       float64
	VmMinBus, VmMaxBus int
	// Loading is the highest, in % of the rating of the branch in this row. Both are 0 if no branch has one.
	Loading       float64
	LoadingBranch int
	Cause         string
}

// Periods is the outcome of a power flow in each period of a profile.
type Periods struct {
	// Name is the case's.
	Name     string
	Profile  *grid.Profile
	Rows     []Period
	Warnings []string
	// alone counts the periods that the lanes left to Solve.
	alone int
}

// Failed lists the periods, from 0, that have no solution.
func (p *Periods) Failed() (periods []int) {
	for t := range p.Rows {
		if !p.Rows[t].Converged {
			periods = append(periods, t)
		}
	}
	return periods
}

// Loss returns the MWh that the branches take in the periods that converged, with their weights.
func (p *Periods) Loss() (mwh float64) {
	for t := range p.Rows {
		if p.Rows[t].Converged {
			mwh += float64(p.Rows[t].Loss * p.Profile.Hours[t] * p.Profile.Weight(t))
		}
	}
	return mwh
}

// SolvePeriods solves the power flow of each period of a profile, such as a year or the
// samples of a Monte Carlo study. Each has the solution that Solve finds for it, to the
// same tolerance, and one without a solution is no error and does not disturb the others.
func SolvePeriods(ctx context.Context, net *grid.Network, profile *grid.Profile, options PeriodOptions) (*Periods, error) {
	if err := net.ValidateFlow(); err != nil {
		return nil, err
	}
	if options.Workers < 0 {
		return nil, fmt.Errorf("workers is %d, but must be positive, or 0 for all cores", options.Workers)
	}
	timeline, err := profile.Timeline(net)
	if err != nil {
		return nil, err
	}
	_, kernelWarnings := newton.Fastest()
	s := &sweep{
		options: options, timeline: timeline, buses: len(net.Buses), team: team.New(options.Workers), levels: newLevels(net),
		outcome: &Periods{Name: net.Name, Profile: profile, Rows: make([]Period, profile.Len()), Warnings: slices.Concat(net.Warnings, kernelWarnings)},
	}
	s.workers = make([]*periodWorker, s.team.Size())
	for tasks := s.nextRound(); tasks != nil; tasks = s.nextRound() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.team.Run(len(tasks), func(worker, k int) { s.worker(worker).solve(ctx, tasks[k]) })
		if err := s.collect(tasks); err != nil {
			return nil, err
		}
	}
	s.addWarnings()
	return s.outcome, nil
}

// sweep goes through a profile in rounds. The tasks of a round are solved side by side, and
// then collected in their order.
type sweep struct {
	options  PeriodOptions
	outcome  *Periods
	timeline *grid.Timeline
	buses    int
	team     *team.Team
	workers  []*periodWorker
	// stretch is the one that holds the period next, which no task has yet.
	stretch *stretch
	next    int
	// spare has tasks whose memory can serve again.
	spare  []*task
	levels levels
	notes  []note
}

// task is some periods in a row, all of one stretch.
type task struct {
	stretch    *stretch
	first, end int
	// states has a state for each period if they are to be visited.
	states []grid.State
	notes  []note
	alone  int
	err    error
}

// note is a warning on some periods.
type note struct {
	text         string
	first, count int
}

func (s *sweep) worker(index int) *periodWorker {
	if s.workers[index] == nil {
		s.workers[index] = &periodWorker{options: s.options.Options, rows: s.outcome.Rows, timeline: s.timeline.Clone()}
	}
	return s.workers[index]
}

// nextRound returns nil when all periods are solved.
func (s *sweep) nextRound() (tasks []*task) {
	// A task has so many buses over its periods, and takes about a millisecond.
	const busesPerTask, tasksPerWorker = 1 << 15, 8
	periods, perWorker := max(busesPerTask/s.buses/lanes.MaxWidth, 1)*lanes.MaxWidth, tasksPerWorker
	if s.options.Visit != nil {
		perWorker = 1 // each task holds its states
	}
	for len(tasks) < perWorker*s.team.Size() && s.next < len(s.outcome.Rows) {
		if s.stretch == nil || s.next == s.stretch.end {
			s.stretch = newStretch(s.timeline.Changes, s.next, len(s.outcome.Rows))
		}
		if len(s.spare) == len(tasks) {
			s.spare = append(s.spare, &task{})
			if s.options.Visit != nil {
				s.spare[len(tasks)].states = make([]grid.State, periods)
			}
		}
		t := s.spare[len(tasks)]
		*t = task{stretch: s.stretch, first: s.next, end: min(s.next+periods, s.stretch.end), states: t.states}
		tasks = append(tasks, t)
		s.next = t.end
	}
	return tasks
}

func (s *sweep) collect(tasks []*task) error {
	for _, t := range tasks {
		if t.err != nil {
			return t.err
		}
		s.outcome.alone += t.alone
		for _, n := range t.notes {
			s.note(n)
		}
		for period := t.first; period < t.end && t.states != nil; period++ {
			if err := s.visit(period, &t.states[period-t.first]); err != nil {
				return err
			}
		}
	}
	if s.options.Progress != nil {
		s.options.Progress(float64(s.next) / float64(len(s.outcome.Rows)))
	}
	return nil
}

func (s *sweep) visit(period int, state *grid.State) error {
	state.Network = s.timeline.At(period)
	for _, row := range s.levels.advance(state.Network, s.outcome.Profile.Hours[period]) {
		s.note(note{fmt.Sprintf("the set points take store %d beyond its range of energy", row), period, 1})
	}
	if !s.outcome.Rows[period].Converged {
		return s.options.Visit(period, nil)
	}
	for i := range state.Stores {
		state.Stores[i].Energy = s.levels[i]
	}
	return s.options.Visit(period, state)
}

func (s *sweep) note(n note) {
	if k := slices.IndexFunc(s.notes, func(other note) bool { return other.text == n.text }); k >= 0 {
		s.notes[k].count += n.count
		return
	}
	// One more than are shown tells that there are more.
	if len(s.notes) <= mostNotes {
		s.notes = append(s.notes, n)
	}
}

// mostNotes limits the warnings on periods, as each period could have one with figures of its own.
const mostNotes = 10

func (s *sweep) addWarnings() {
	o := s.outcome
	for k, n := range s.notes {
		switch {
		case k == mostNotes:
			o.Warnings = append(o.Warnings, "there are more warnings, from "+o.Profile.Describe(n.first)+" on")
		case n.count == len(o.Rows):
			o.Warnings = append(o.Warnings, n.text)
		case n.count == 1:
			o.Warnings = append(o.Warnings, fmt.Sprintf("in %s: %s", o.Profile.Describe(n.first), n.text))
		default:
			o.Warnings = append(o.Warnings, fmt.Sprintf("in %s and %d more: %s", o.Profile.Describe(n.first), n.count-1, n.text))
		}
	}
}

// levels has the MWh in each store as its set points leave it, or NaN if it has no initial level.
type levels []float64

func newLevels(net *grid.Network) levels {
	l := slices.Repeat(levels{math.NaN()}, len(net.Stores))
	for i, store := range net.Stores {
		if store.InitialEnergy != nil {
			l[i] = *store.InitialEnergy
		}
	}
	return l
}

// advance moves to the end of a period, and returns the rows of the stores that are then beyond their range.
func (l levels) advance(net *grid.Network, hours float64) (beyond []int) {
	const tolerance = 1e-6 // MWh
	for i := range l {
		store := &net.Stores[i]
		if store.OutOfService {
			continue
		}
		l[i] = store.EnergyAfter(l[i], store.P, hours)
		if l[i] < store.MinEnergy-tolerance || l[i] > store.MaxEnergy+tolerance {
			beyond = append(beyond, i+1)
		}
	}
	return beyond
}
