package fault_test

import (
	"testing"

	"github.com/gridfront/gridfront/internal/fault"
	"github.com/gridfront/gridfront/internal/team"
	"github.com/gridfront/gridfront/internal/testkit"
)

func TestAFaultOnAWorkerKeepsItsPlace(t *testing.T) {
	caught := fault.Catch(func() { team.New(3).Run(9, func(_, _ int) { testkit.Text("no such file") }) })
	if caught == nil {
		t.Fatal("nothing was caught")
	}
	testkit.Contains(t, caught.Error(), "internal failure", "no such file", "testkit.Text", "testkit.go:")
}

func TestTheUsersOwnPanicStaysTheirs(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "mine" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_ = fault.Catch(func() { team.New(3).Run(9, func(_, _ int) { panic("mine") }) })
}
