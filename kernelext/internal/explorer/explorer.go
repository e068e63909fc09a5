// Package explorer writes the explorer: one HTML page with its script, its style and
// all its data. The script does no power flows, so each point is solved here.
package explorer

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"regexp"
	"strings"

	"github.com/gridfront/gridfront/opf"
)

// Page is what the explorer shows.
type Page struct {
	Title string
	// Runs all have the same objectives.
	Runs  []Run
	Marks []Mark
	// Colours are the samples of the colour scale.
	Colours []string
	// Unit rewords each unit of measure, for the reader's currency.
	Unit func(string) string
}

// Run is a result, with what the pictures and tables say of it too.
type Run struct {
	Result             *opf.Result
	Name, Origin, File string
	Look               any
	Remarks            []string
	// Notes and Rates go by point.
	Notes map[int][]string
	Rates [][]float64
}

// Mark is a further point, such as a published one.
type Mark struct {
	Name       string
	Objectives []float64
}

//go:embed page
var files embed.FS

// modules are in an order in which each needs only earlier ones when it loads.
var modules = []string{"dom", "data", "colour", "picture", "link", "plane", "table", "front", "filters", "network", "elements", "limits", "day", "provenance", "point", "main"}

var moduleSyntax = regexp.MustCompile(`(?m)^import [^;]*;\n|^export `)

// script joins the modules, which share one scope here, as a page without a server cannot import.
func script() string {
	var all strings.Builder
	for _, name := range modules {
		all.WriteString(moduleSyntax.ReplaceAllString(text(name+".js"), ""))
	}
	return all.String()
}

func text(name string) string {
	data, err := files.ReadFile("page/" + name)
	if err != nil {
		panic(err) // the names are constants
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n") // a browser hashes the script without the \r of a Windows checkout
}

// Pack solves each point, and returns the page's data. It is base64, so no name in it can become markup.
func (p Page) Pack(ctx context.Context) (string, error) {
	data, err := p.data(ctx)
	if err != nil {
		return "", err
	}
	p.rewordUnits(data)
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	err = errors.Join(json.NewEncoder(zip).Encode(data), zip.Close())
	return base64.StdEncoding.EncodeToString(packed.Bytes()), err
}

// rewordUnits finds the units of measure by their keys, at any depth.
func (p Page) rewordUnits(data any) {
	switch data := data.(type) {
	case []object:
		for _, item := range data {
			p.rewordUnits(item)
		}
	case object:
		if unit, isText := data["unit"].(string); isText {
			data["unit"] = p.Unit(unit)
		}
		if units, areTexts := data["units"].([]string); areTexts {
			data["units"] = each(len(units), func(k int) string { return p.Unit(units[k]) })
		}
		facts, _ := data["facts"].([][2]string)
		for k := range facts {
			facts[k][1] = p.Unit(facts[k][1])
		}
		for _, inner := range data {
			p.rewordUnits(inner)
		}
	}
}

// HTML returns the page around packed data, with some markup for a browser that runs
// no scripts. The page's policy lets only our own script run, and nothing be fetched.
func HTML(title, packed, withoutScripts string) []byte {
	code := script()
	digest := sha256.Sum256([]byte(code))
	return fmt.Appendf(nil, `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="gridfront %s">
<title>%s</title>
<style>%s</style>
<body>
<noscript>%s</noscript>
<script id="data" type="application/octet-stream">%s</script>
<script type="module">%s</script>
</body>
</html>
`, base64.StdEncoding.EncodeToString(digest[:]), opf.Version, html.EscapeString(title), text("style.css"), withoutScripts, packed, code)
}
