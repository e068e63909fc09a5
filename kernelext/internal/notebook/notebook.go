// Package notebook sends outputs to a GoNB cell, and saves them for Python's notebooks.
package notebook

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"image/png"
	"os"
	"path/filepath"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/kernelext/internal/chart"
	"github.com/gridfront/gridfront/opf"
)

// Display is one output of a cell, as Jupyter stores it. Python's notebooks get
// the very same, through a file.
type Display struct {
	Data     map[protocol.MIMEType]any `json:"data"`
	Metadata map[string]any            `json:"metadata"`
	Sketch   json.RawMessage           `json:"sketch,omitempty"`
}

// NewDisplay records the version, so that a stored notebook says what made it.
func NewDisplay() Display {
	return Display{Data: map[protocol.MIMEType]any{}, Metadata: map[string]any{"gridfront": map[string]string{"version": opf.Version}}}
}

// With adds a picture, which shows at half of its pixels, and so is sharp on any screen.
func (d Display) With(p Screenshot) Display {
	d.Data[protocol.MIMEImagePNG], d.Metadata[string(protocol.MIMEImagePNG)] = p.png, map[string]int{"width": p.width}
	return d
}

// HTML keeps MathJax from reading "$/h … $/h" as a formula.
func HTML(markup string) Display {
	d := NewDisplay()
	d.Data[protocol.MIMETextHTML] = `<div class="tex2jax_ignore mathjax_ignore">` + markup + "</div>"
	return d
}

// Output is one place in a cell's output, which can be filled again.
type Output struct{ id string }

// Used reports whether anything has been shown here.
func (o *Output) Used() bool { return o.id != "" }

// Show calls content only in a notebook.
func (o *Output) Show(content func() (Display, error)) {
	if !gonbui.IsNotebook {
		return
	}
	d, err := content()
	if err != nil {
		fmt.Fprintln(os.Stderr, "gridfront:", err)
		return
	}
	if o.id == "" {
		o.id = gonbui.UniqueId()
	}
	gonbui.SendData(&protocol.DisplayData{Data: d.Data, Metadata: d.Metadata, DisplayID: o.id})
	gonbui.Sync() // or the output is lost when the cell's program ends
}

// HTML shows some markup.
func (o *Output) HTML(markup string) {
	o.Show(func() (Display, error) { return HTML(markup), nil })
}

// Save writes a file in the format of its extension. A .display file is a notebook's output, as JSON.
func Save(path string, shown func() (Display, error), render func(extension string) ([]byte, error)) error {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".display" {
		d, err := shown()
		if err != nil {
			return err // a notebook's reader knows of no file
		}
		render = func(string) ([]byte, error) { return json.Marshal(d) }
	}
	data, err := render(extension)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, data)
}

// Page is a whole HTML file around some markup.
func Page(title, body string) []byte {
	return []byte("<!DOCTYPE html>\n<meta charset=\"utf-8\">\n<title>" + html.EscapeString(title) + "</title>\n" + body + "\n")
}

// Screenshot is a picture for a screen, and its width there, which is half its pixels.
type Screenshot struct {
	png   []byte
	width int
}

// Shoot paints a figure for a screen.
func Shoot(page chart.Page) (Screenshot, error) {
	data, err := page.Render(".png", chart.ScreenDPI)
	if err != nil {
		return Screenshot{}, err
	}
	size, err := png.DecodeConfig(bytes.NewReader(data))
	return Screenshot{data, size.Width / 2}, err
}

// Markup is the picture as HTML.
func (s Screenshot) Markup(alt string) string {
	return fmt.Sprintf(`<img alt="%s" width="%d" style="max-width:100%%" src="data:image/png;base64,%s">`,
		html.EscapeString(alt), s.width, base64.StdEncoding.EncodeToString(s.png))
}
