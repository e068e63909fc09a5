package team

import (
	"slices"
	"testing"
	"time"
)

func TestEachTaskRunsOnceAndNoWorkerOverlapsItself(t *testing.T) {
	team := New(5)
	perWorker, total := make([]int, team.Size()), 0 // unguarded, for the race detector
	for round := range 300 {
		runs := make([]int, round%17)
		team.Run(len(runs), func(worker, task int) {
			runs[task]++
			perWorker[worker]++
		})
		if total += len(runs); slices.ContainsFunc(runs, func(n int) bool { return n != 1 }) {
			t.Fatalf("round %d ran its tasks %v times", round, runs)
		}
		if round%50 == 0 {
			time.Sleep(3 * patience) // the helpers end, and must come back
		}
	}
	for _, n := range perWorker {
		total -= n
	}
	if total != 0 {
		t.Errorf("%d counts were lost", total)
	}
}

func TestTasksRunAtTheSameTime(t *testing.T) {
	meeting, got := make(chan int), 0
	New(2).Run(2, func(_, task int) {
		if task == 0 {
			got = <-meeting
		} else {
			meeting <- 7
		}
	})
	if got != 7 {
		t.Errorf("got %d", got)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "in a task" {
			t.Errorf("recovered %v", cause)
		}
	}()
	New(3).Run(9, func(_, _ int) { panic("in a task") })
}

func TestAStalledHelperIsLeftOutForAWhile(t *testing.T) {
	team, taken := New(2), make(chan bool)
	team.Split(2, func(worker, _ int) {
		if worker == 0 {
			<-taken
			return
		}
		taken <- true
		time.Sleep(500 * patience)
	})
	var workers []int
	team.Split(3, func(worker, _ int) {
		time.Sleep(patience) // which would give a helper time to come
		workers = append(workers, worker)
	})
	if !slices.Equal(workers, []int{0, 0, 0}) {
		t.Errorf("the pieces went to the workers %v", workers)
	}
}
