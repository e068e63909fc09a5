package planning

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridfront/gridfront/internal/repeatable"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/opf/internal/coverage"
	"github.com/gridfront/gridfront/opf/internal/discrete"
	"github.com/gridfront/gridfront/opf/internal/objective"
	"github.com/gridfront/gridfront/opf/internal/posed"
)

// search finds a front with the discrete search. Its results are the best found, and prove nothing.
type search struct {
	*chooser
	ctx     context.Context
	options posed.Options
	team    *team.Team
	engine  *discrete.Search[solved]
	random  repeatable.Random
}

type job = discrete.Job[solved]

func (p *Problem) newSearch(ctx context.Context, options posed.Options) *search {
	s := &search{ctx: ctx, options: options, team: team.New(options.Workers), random: repeatable.NewRandom(options.Seed)}
	s.chooser = p.newChooser(&effort{workers: make([]*worker, s.team.Size())})
	s.engine = discrete.New(s.chooser, options.Seed, s.team)
	return s
}

func (s *search) run() posed.Front {
	start := s.choicesOf(s.given())
	switch {
	case s.level >= 0:
		s.findLevels(start)
	case len(s.objectives) == 1:
		s.improve(discrete.Least(0, 1), start)
	default:
		s.findFront(start)
	}
	if s.fixed != nil && len(s.objectives) > 1 {
		s.explore()
	}
	return s.front(1)
}

// front returns the points so far.
func (s *search) front(done float64) posed.Front {
	found := posed.Front{Done: done, Evaluations: int(s.evaluations.Load()), Iterations: int(s.iterations.Load())}
	points := s.engine.Points()
	if len(points) > s.options.Size {
		all := points
		points = nil
		for _, i := range coverage.Thin(objectivesOf(all), s.options.Size) {
			points = append(points, all[i])
		}
	}
	for _, p := range points {
		row := s.rowOf(p)
		s.sortSites(row)
		found.Solutions = append(found.Solutions, posed.Solution{Controls: row, Converged: p.Violation == 0})
	}
	return found
}

func objectivesOf(points []*point) (front [][]float64) {
	for _, p := range points {
		front = append(front, p.Objectives)
	}
	return front
}

func (s *search) report(done float64) { s.options.Progress(s.front(done)) }

// effortFor returns how hard to search for one aim of those that matter most.
func (c *chooser) effortFor() discrete.Effort {
	loops, movable := len(c.switches)-(c.nodes-1), 0
	for i := range c.sites {
		if !c.alwaysBuilt(&c.sites[i]) && !c.layoutOnly {
			movable++
		}
	}
	if c.fixed != nil {
		// The estimates are exact, and a restart costs a few power flows for each move. Local
		// optima come of the pairs of loops that share branches.
		return discrete.Effort{Solves: math.MaxInt32, Patience: 4, Greedy: true, Restarts: loops*loops/10 + 8*movable + 1}
	}
	effort := discrete.Effort{Solves: 200 + 200*movable, Patience: 8, Restarts: min(movable, 8)}
	if c.whole.Periods() > 1 {
		effort = discrete.Effort{Solves: 20 + 20*movable, Patience: 4}
	}
	return effort
}

// improve returns the best point that it finds for an aim, from a start, or nil.
func (s *search) improve(aim discrete.Aim, start []int) *point {
	j := job{Aim: aim, Starts: []discrete.Start[solved]{{Choices: start}}, Effort: s.effortFor()}
	if s.fixed != nil {
		return s.race(s.ctx, s.engine, j)
	}
	best := s.alternate(j, true)
	if best == nil || len(s.switches) == 0 || s.whole.Periods() > 1 {
		return best
	}
	// A layout and its sites fit each other, so that no move of one alone may pay.
	const patience = 10
	j.Effort = discrete.Effort{Solves: j.Effort.Solves, Patience: 2}
	for failures := 0; failures < patience && s.ctx.Err() == nil; failures++ {
		row := s.withSiteMoved(best)
		if row == nil {
			break
		}
		j.Starts = []discrete.Start[solved]{{Choices: s.bestLayout(row, aim, false)}}
		if next := s.alternate(j, false); discrete.Better(next, best, aim) {
			best = next
			failures = -1
		}
	}
	return best
}

// withSiteMoved returns a point's controls with one site at a bus that is drawn, or nil if none can move.
func (s *search) withSiteMoved(at *point) []float64 {
	row := s.rowOf(at)
	d := s.read(row, s.newDesign())
	var moves [][2]int
	for i, site := range s.sites {
		for _, bus := range site.buses {
			if site.busAt >= 0 && d.sizes[i] > 0 && !slices.Contains(d.buses, bus) {
				moves = append(moves, [2]int{site.busAt, bus})
			}
		}
	}
	if len(moves) == 0 {
		return nil
	}
	move := moves[s.random.IntN(len(moves))]
	row[move[0]] = float64(move[1])
	return row
}

// alternate does a job, and then in turn searches the layouts alone, which takes only power flows.
func (s *search) alternate(j job, thorough bool) *point {
	best := s.engine.Improve(s.ctx, j)[0]
	for best != nil && len(s.switches) > 0 {
		j.Points = []*point{best}
		j.Starts = []discrete.Start[solved]{{Choices: s.bestLayout(s.rowOf(best), j.Aim, thorough), From: best}}
		if slices.Equal(j.Starts[0].Choices[:len(s.switches)], best.Choices[:len(s.switches)]) {
			break
		}
		next := s.engine.Improve(s.ctx, j)[0]
		if !discrete.Better(next, best, j.Aim) {
			break
		}
		best = next
	}
	return best
}

// racers is how many searches race does at once. It is fixed, so that the number of workers changes no result.
const racers = 4

// race runs a job several times over, with other random numbers, and again from the best for as long as they disagree.
func (c *chooser) race(ctx context.Context, engine *discrete.Search[solved], j job) (best *point) {
	for {
		c.known.prune()
		before, agree := best, true
		found := engine.Improve(ctx, slices.Repeat([]job{j}, racers)...)
		for _, p := range found {
			agree = agree && !discrete.Better(p, found[0], j.Aim) && !discrete.Better(found[0], p, j.Aim)
			if discrete.Better(p, best, j.Aim) {
				best = p
			}
		}
		if agree || best == before || ctx.Err() != nil {
			return best
		}
		j.Starts = nil
		j.Points = []*point{best}
	}
}

// bestLayout returns a point's choices with the best layout for its other controls.
func (s *search) bestLayout(row []float64, aim discrete.Aim, thorough bool) []int {
	held, choices := s.newChooser(s.effort), s.choicesOf(row)
	held.fixed = row
	held.layoutOnly = true
	engine := discrete.New(held, s.random.Uint64(), s.team)
	j := job{Aim: aim, Starts: []discrete.Start[solved]{{Choices: choices}}, Effort: held.effortFor()}
	var best *point
	if thorough {
		best = held.race(s.ctx, engine, j)
	} else {
		j.Effort.Restarts = 2
		best = engine.Improve(s.ctx, j)[0]
	}
	return cmp.Or(best, &point{Choices: choices}).Choices
}

// findLevels finds the front of one objective against a count: its least with each count
// or less, from the fewest up to that of its own optimum.
func (s *search) findLevels(start []int) {
	other, counted := s.smooth[0], s.objectives[s.level].Builtin
	least, most, stride := s.count(counted, start), len(s.sites), 1
	var end *point
	if counted == objective.Switching {
		end = s.improve(discrete.Least(other, 2), start)
		most = s.count(counted, cmp.Or(end, &point{Choices: start}).Choices)
		if s.radial {
			stride = 2
		}
	}
	for _, limit := range s.caps {
		if limit.Builtin == counted && limit.Max < float64(most) {
			most = repeatable.Int(max(limit.Max, 0))
		}
	}
	var size float64
	for count := least; count <= max(most, least) && s.ctx.Err() == nil; count += stride {
		if points := s.engine.Points(); len(points) > 0 {
			size = math.Abs(points[0].Objectives[other])
		}
		best := s.improve(s.levelAim(count, cmp.Or(size, 1)), start)
		if best != nil {
			start = best.Choices
		}
		s.report(float64(count-least+1) / float64(most-least+2))
	}
}

// levelAim aims at the least of the other objective, whose size is given, among the points
// with at most a count. The neighbours see to it that no move goes beyond that.
func (s *search) levelAim(count int, size float64) discrete.Aim {
	// From so far below, the other objective decides the merit even if it is negative.
	const below = 1e3
	aim := discrete.Aim{Target: make([]float64, 2), Span: make([]float64, 2)}
	aim.Target[s.level], aim.Span[s.level] = float64(count), 1
	aim.Target[1-s.level], aim.Span[1-s.level] = -below*size, size
	return aim
}

// findFront finds the ends of a front, and then fills its gaps.
func (s *search) findFront(start []int) {
	const endsShare = 0.3
	for m := range s.objectives {
		s.improve(discrete.Least(m, len(s.objectives)), start)
		s.report(endsShare * float64(m+1) / float64(len(s.objectives)))
	}
	points := s.engine.Points()
	if len(points) == 0 || points[0].Violation > 0 {
		return
	}
	effort := s.effortFor()
	effort.Restarts /= 4
	if s.fixed == nil {
		effort = discrete.Effort{Solves: 40, Patience: 2}
	}
	var ends []job
	for m := range s.objectives {
		best := slices.MinFunc(points, func(p, q *point) int { return cmp.Compare(p.Objectives[m], q.Objectives[m]) })
		ends = append(ends, job{Aim: s.engine.End(m), Starts: []discrete.Start[solved]{{Choices: best.Choices, From: best}}, Effort: effort})
	}
	s.engine.Improve(s.ctx, ends...)
	s.engine.Front(s.ctx, discrete.Plan[solved]{Aims: s.options.Size, Effort: effort, Progress: func(done int) {
		s.known.prune()
		s.report(endsShare + (1-endsShare)*float64(done)/float64(s.options.Size))
	}})
}

// explore tries every move from every point of the front, and from those that then join
// it. That is Pareto local search, for where a move takes only a power flow.
func (s *search) explore() {
	const mostExplored = 10 // times the size of the front that is asked for
	explored, aim := make(map[string]bool), discrete.Least(0, len(s.objectives))
	for s.ctx.Err() == nil && len(explored) < mostExplored*s.options.Size {
		fresh := slices.DeleteFunc(s.engine.Points(), func(p *point) bool { return explored[s.key(p.Choices)] })
		if len(fresh) == 0 {
			return
		}
		s.known.prune()
		jobs := make([]job, len(fresh))
		s.team.Run(len(fresh), func(worker, k int) {
			n := s.newNeighbours(s.worker(worker), fresh[k], discrete.Aim{Target: slices.Repeat([]float64{inf}, len(aim.Span)), Span: aim.Span})
			jobs[k].Aim = aim
			for i := 0; i < len(n.moves) && s.ctx.Err() == nil; i++ {
				if p := n.after(i); p != nil {
					jobs[k].Points = append(jobs[k].Points, &point{Choices: n.moves[i].Apply(fresh[k].Choices), Objectives: p.Objectives, Violation: p.Violation})
				}
			}
		})
		for _, p := range fresh {
			explored[s.key(p.Choices)] = true
		}
		s.engine.Improve(s.ctx, jobs...)
	}
}
