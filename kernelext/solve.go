package kernelext

import (
	"context"
	"fmt"
	"html"
	"os"
	"os/signal"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/gridfront/gridfront/kernelext/internal/caption"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/kernelext/internal/notebook"
	"github.com/gridfront/gridfront/kernelext/internal/picture"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/study"
)

// live is an output that follows a run without slowing it much.
type live struct {
	output notebook.Output
	next   time.Time
}

const refresh = 500 * time.Millisecond

func newLive() *live { return &live{next: time.Now().Add(refresh)} }

func (l *live) update(done float64, text string, draw func() *chart.Figure) {
	began := time.Now()
	if !gonbui.IsNotebook || began.Before(l.next) {
		return
	}
	markup := fmt.Sprintf(`<progress value="%.3f" max="1" style="width:20em"></progress> %s`, done, html.EscapeString(text))
	if draw != nil {
		if shot, err := notebook.Shoot(chart.Page{Figure: draw()}); err == nil {
			markup += "<br>" + shot.Markup("the front so far")
		}
	}
	l.output.HTML(markup)
	l.next = time.Now().Add(max(refresh, 5*time.Since(began)))
}

// Solve is opf.Solve with a progress bar, and a front that updates in place. An
// interrupt of the kernel ends the run, and returns the front so far. After an
// evolutionary run, a notebook says so if the compromise is far from an optimum.
func Solve(ctx context.Context, problem *opf.Problem, settings opf.Settings) (*opf.Result, error) {
	result, _, err := solve(ctx, problem, settings)
	return result, err
}

func solve(ctx context.Context, problem *opf.Problem, settings opf.Settings) (result *opf.Result, check string, err error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	bar, theirs := newLive(), settings.Progress
	named, _ := settings.WithDefaults(problem) // opf.Solve gives the error
	settings.Progress = func(p opf.Progress) {
		bar.update(p.Done, fmt.Sprintf("iteration %d", p.Iterations), func() *chart.Figure {
			return picture.Fronts{Results: []*opf.Result{{Problem: problem, Settings: named, Points: p.Front()}}}.Front()
		})
		if theirs != nil {
			theirs(p)
		}
	}
	if result, err = opf.Solve(ctx, problem, settings); err == nil && gonbui.IsNotebook {
		check = result.CheckCompromise(ctx)
		bar.output.HTML(summary(result, string(result.Stop), check))
	}
	return result, check, err
}

func summary(r *opf.Result, how, check string) string {
	work := caption.Counted(r.Iterations, "iteration")
	if r.Settings.Algorithm == opf.IPM {
		work = caption.Counted(r.Iterations, "Newton step")
	}
	lines := append([]string{fmt.Sprintf("%s %s: %s after %s, in %.2f s (%s).",
		r.Problem.Network.Name, how, caption.Counted(len(r.Points), "point"), work, r.Elapsed.Seconds(), caption.Origin(r))}, remarks(r)...)
	if check != "" {
		lines = append(lines, "Check: "+check+".")
	}
	return paragraphs(lines)
}

// Study is study.Run with a progress bar. An interrupt of the kernel keeps the
// finished runs, and the next call goes on from there.
func Study(ctx context.Context, plan study.Plan) (*study.Study, error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	bar, theirs := newLive(), plan.Progress
	plan.Progress = func(done, total int) {
		bar.update(float64(done)/float64(total), fmt.Sprintf("%d of %d runs", done, total), nil)
		if theirs != nil {
			theirs(done, total)
		}
	}
	s, err := study.Run(ctx, plan)
	if err == nil && bar.output.Used() {
		bar.output.HTML(fmt.Sprintf("The study has %d runs.", len(s.Scores)))
	}
	return s, err
}
