package kernelext

import (
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/opf"
)

// display is one output of a cell, as Jupyter stores it. Python's notebooks get
// the very same, through a file.
type display struct {
	Data     map[protocol.MIMEType]any `json:"data"`
	Metadata map[string]any            `json:"metadata"`
	Sketch   *sketch                   `json:"sketch,omitempty"`
}

// newDisplay records the version, so that a stored notebook says what made it.
func newDisplay() display {
	return display{Data: map[protocol.MIMEType]any{}, Metadata: map[string]any{"gridfront": map[string]string{"version": opf.Version}}}
}

// with adds a picture, which shows at half of its pixels, and so is sharp on any screen.
func (d display) with(p screenshot) display {
	d.Data[protocol.MIMEImagePNG], d.Metadata[string(protocol.MIMEImagePNG)] = p.png, map[string]int{"width": p.width}
	return d
}

// htmlDisplay keeps MathJax from reading "$/h … $/h" as a formula.
func htmlDisplay(markup string) display {
	d := newDisplay()
	d.Data[protocol.MIMETextHTML] = `<div class="tex2jax_ignore mathjax_ignore">` + markup + "</div>"
	return d
}

// output is one place in a cell's output, which can be filled again.
type output struct{ id string }

// show calls content only in a notebook.
func (o *output) show(content func() (display, error)) {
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

func (o *output) html(markup string) {
	o.show(func() (display, error) { return htmlDisplay(markup), nil })
}

// save writes a file in the format of its extension. A .display file is a notebook's output, as JSON.
func save(path string, shown func() (display, error), render func(extension string) ([]byte, error)) error {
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

func htmlPage(title, body string) []byte {
	return []byte("<!DOCTYPE html>\n<meta charset=\"utf-8\">\n<title>" + html.EscapeString(title) + "</title>\n" + body + "\n")
}
