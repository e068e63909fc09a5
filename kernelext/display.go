package kernelext

import (
	"fmt"
	"os"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// output is one place in a cell's output, which can be filled again.
type output struct{ id string }

func (o *output) send(kind protocol.MIMEType, content any) {
	if !gonbui.IsNotebook {
		return
	}
	if o.id == "" {
		o.id = gonbui.UniqueId()
	}
	gonbui.SendData(&protocol.DisplayData{Data: map[protocol.MIMEType]any{kind: content}, DisplayID: o.id})
	gonbui.Sync() // or the output is lost when the cell's program ends
}

// html keeps MathJax from reading "$/h … $/h" as a formula.
func (o *output) html(markup string) {
	o.send(protocol.MIMETextHTML, `<div class="tex2jax_ignore mathjax_ignore">`+markup+"</div>")
}

func report(err error) {
	if gonbui.IsNotebook {
		fmt.Fprintln(os.Stderr, "gridfront:", err)
	}
}
