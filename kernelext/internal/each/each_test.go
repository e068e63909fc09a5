package each

import (
	"slices"
	"strconv"
	"testing"
)

func TestOfKeepsTheOrderAndIsNeverNil(t *testing.T) {
	if got := Of([]int{3, 1, 2}, strconv.Itoa); !slices.Equal(got, []string{"3", "1", "2"}) {
		t.Errorf("the values are %q", got)
	}
	if Of(nil, strconv.Itoa) == nil {
		t.Error("no items give nil, which is null in JSON")
	}
}
