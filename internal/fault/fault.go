// Package fault turns a panic in gridfront's own code into an error that keeps its stack.
package fault

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// Err is what every Fault is, for errors.Is.
var Err = errors.New("internal failure")

// Fault is a bug in gridfront.
type Fault struct {
	Cause any
	Stack []byte
}

func (f *Fault) Error() string { return fmt.Sprintf("%v: %v\n\n%s", Err, f.Cause, f.Stack) }

func (f *Fault) Unwrap() error { return Err }

// Keep takes what recover returned, in the deferred call. If the panic arose in
// gridfront, it returns a *Fault. One in the user's own code stays as it is.
func Keep(cause any) any {
	if _, kept := cause.(*Fault); kept || cause == nil || !aroseHere() {
		return cause
	}
	return &Fault{cause, debug.Stack()}
}

// Catch calls a function, and returns the fault that ended it, if any.
func Catch(call func()) (caught *Fault) {
	defer func() {
		switch cause := Keep(recover()).(type) {
		case nil:
		case *Fault:
			caught = cause
		default:
			panic(cause)
		}
	}()
	call()
	return nil
}

const module = "github.com/gridfront/gridfront/"

// passingOn are the functions that raise a panic again after Keep has left it as it is.
var passingOn = []string{module + "internal/fault.", module + "internal/team."}

// aroseHere looks at the innermost function of the panic that is no part of Go itself.
func aroseHere() bool {
	const deepest = 64 // frames, which a panic in a library does not go below
	callers := make([]uintptr, deepest)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	for panicking, more := false, true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		panicking = panicking || frame.Function == "runtime.gopanic"
		if panicking && !isStandard(frame.Function) {
			return isOurs(frame)
		}
	}
	return false
}

// isStandard goes by Go's rule that any other package has a dot in the first part of its path.
func isStandard(function string) bool {
	first, _, nested := strings.Cut(function, "/")
	return !strings.HasPrefix(function, "main.") && (!nested || !strings.Contains(first, "."))
}

func isOurs(frame runtime.Frame) bool {
	for _, prefix := range passingOn {
		if strings.HasPrefix(frame.Function, prefix) {
			return false
		}
	}
	return strings.HasPrefix(frame.Function, module) && !strings.HasSuffix(frame.File, "_test.go")
}
