// Command gridfront solves multi-objective AC optimal power flow problems.
// docs/command.md describes it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/gridfront/gridfront/cmd/gridfront/internal/ballast" // which acts by being there
	"github.com/gridfront/gridfront/internal/fault"
	"github.com/gridfront/gridfront/opf"
)

// The exit statuses.
const (
	done        = 0
	unsolved    = 1
	badInput    = 2
	internal    = 70 // EX_SOFTWARE of sysexits.h
	interrupted = 130
)

// outcome is the error of a command that ran, but did not get what it was after.
type outcome struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use: "gridfront", Short: "Multi-objective AC optimal power flow", Version: opf.Version,
		SilenceErrors: true, SilenceUsage: true, DisableSuggestions: true,
	}
	root.AddCommand(solveCommand(), evaluateCommand(), flowCommand(), convertCommand())
	root.AddCommand(showCommand(), stateCommand(), exportCommand(), historyCommand(), schedulesCommand(), compareCommand(), replayCommand())
	root.AddCommand(certifyCommand(), reportCommand(), kernelCommand(), newCommand(), outagesCommand())
	root.AddCommand(studyCommand(), scoreCommand(), workCommand())
	root.AddCommand(pythonCommands()...)
	root.SetArgs(append([]string{}, args...))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := execute(ctx, root)
	if err == nil || errors.As(err, &outcome{}) {
		warnOfMisnomers(command)
	}
	switch {
	case err == nil:
		return done
	case errors.Is(err, opf.ErrInternal):
		fmt.Fprintln(stderr, "gridfront: this is a bug in gridfront, and not in your input:", err)
		return internal
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "gridfront: interrupted")
		return interrupted
	}
	fmt.Fprintln(stderr, "gridfront:", oneLine(err.Error()))
	if errors.As(err, &outcome{}) {
		return unsolved
	}
	return badInput
}

// execute turns a panic into an error, as Go's own status for one is that of bad input.
func execute(ctx context.Context, root *cobra.Command) (command *cobra.Command, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *fault.Fault:
			err = cause
		default:
			err = &fault.Fault{Cause: cause, Stack: debug.Stack()}
		}
	}()
	return root.ExecuteContextC(ctx)
}
