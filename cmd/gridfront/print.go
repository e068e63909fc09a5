package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// oneLine keeps a user's text from breaking the line or steering the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func say(c *cobra.Command, format string, args ...any) {
	fmt.Fprintln(c.OutOrStdout(), oneLine(fmt.Sprintf(format, args...)))
}

func warn(c *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(c.ErrOrStderr(), "warning:", oneLine(warning))
	}
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// number is x, or null where JSON has no number for it.
func number(x float64) any {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return x
}

// grid prints rows in aligned columns. Call Flush after the last.
type grid struct{ *tabwriter.Writer }

func newGrid(c *cobra.Command) grid {
	return grid{tabwriter.NewWriter(c.OutOrStdout(), 0, 0, 2, ' ', 0)}
}

func (g grid) row(cells ...any) {
	var texts []string
	for _, cell := range cells {
		if x, isFloat := cell.(float64); isFloat {
			cell = fmt.Sprintf("%.10g", x)
		}
		texts = append(texts, oneLine(fmt.Sprint(cell)))
	}
	fmt.Fprintln(g, strings.Join(texts, "\t"))
}

// progressMode is the value of --progress.
type progressMode string

func (m *progressMode) String() string { return string(*m) }
func (m *progressMode) Type() string   { return "mode" }

func (m *progressMode) Set(text string) error {
	if text != "auto" && text != "json" && text != "none" {
		return fmt.Errorf("choose from auto, json, none")
	}
	*m = progressMode(text)
	return nil
}

func addProgressFlag(c *cobra.Command) *progressMode {
	mode := new(progressMode("auto"))
	c.Flags().Var(mode, "progress", "auto (a bar on a terminal), json (lines on standard error) or none")
	return mode
}

// start returns a function that takes the share done, and one that ends the display.
func (m progressMode) start(c *cobra.Command) (report func(done float64), end func()) {
	const interval, steps = 100 * time.Millisecond, 1000
	out := c.ErrOrStderr()
	if file, isFile := out.(*os.File); m == "auto" && isFile && term.IsTerminal(int(file.Fd())) {
		bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(out), progressbar.OptionThrottle(interval), progressbar.OptionClearOnFinish())
		return func(done float64) { _ = bar.Set(int(done * steps)) }, func() { _ = bar.Finish() }
	}
	var last time.Time
	return func(done float64) {
		if m == "json" && (time.Since(last) > interval || done == 1) {
			last = time.Now()
			fmt.Fprintf(out, "{\"done\":%.4f}\n", done)
		}
	}, func() {}
}
