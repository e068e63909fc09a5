package gridfront

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/gridfront/gridfront/internal/testkit"
)

func TestEachEquationLinksToAFunctionThatIsThere(t *testing.T) {
	page := string(testkit.Must(os.ReadFile(filepath.Join("docs", "model.md"))))
	links := regexp.MustCompile("\\[`(\\w+)`\\]\\(([^)]+\\.go)\\)").FindAllStringSubmatch(page, -1)
	if len(links) == 0 {
		t.Fatal("the page has no links")
	}
	for _, link := range links {
		source, _ := os.ReadFile(filepath.Join("docs", link[2]))
		if !regexp.MustCompile(`(?m)^func (\([^)]*\) )?` + link[1] + `\(`).Match(source) {
			t.Errorf("%s has no function %s", link[2], link[1])
		}
	}
}
