package exchange

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gridfront/gridfront/internal/frame"
	"github.com/gridfront/gridfront/internal/testkit"
	"github.com/gridfront/gridfront/opf"
	"github.com/gridfront/gridfront/opf/grid"
)

// fillAll gives every field a value of its own, and every list two items.
func fillAll(v reflect.Value, count *int) {
	switch *count++; v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fillAll(v.Elem(), count)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fillAll(v.Index(0), count)
		fillAll(v.Index(1), count)
	case reflect.Struct:
		for i := range v.NumField() {
			fillAll(v.Field(i), count)
		}
	case reflect.Bool:
		v.SetBool(true)
	case reflect.String:
		v.SetString(fmt.Sprint("text ", *count))
	case reflect.Int:
		v.SetInt(int64(*count))
	default:
		v.SetFloat(float64(*count) + 0.5)
	}
}

// asFields does with the tables in a folder what the Python package does.
func asFields(t *testing.T, folder string) fields {
	given := fields{make(map[string][][]float64), make(map[string][]string)}
	for _, name := range tableNames {
		f, err := frame.ReadFile(filepath.Join(folder, name+".arrow"))
		testkit.Check(t, err)
		given.texts[name] = make([]string, f.Rows)
		for _, c := range f.Columns {
			field := name + "." + c.Name
			switch values := c.Values.(type) {
			case []string:
				given.texts[field] = values
			case []float64:
				given.numbers[field] = [][]float64{values}
			case []bool:
				given.numbers[field] = [][]float64{make([]float64, f.Rows)}
				for row, set := range values {
					if set {
						given.numbers[field][0][row] = 1
					}
				}
			}
		}
	}
	return given
}

func TestEveryFieldOfANetworkComesBackFromItsTables(t *testing.T) {
	net, folder := &grid.Network{}, t.TempDir()
	fillAll(reflect.ValueOf(net).Elem(), new(int))
	// Rows without curves, a place or a rating must stay so beside those that have them.
	net.Buses, net.Generators = append(net.Buses, grid.Bus{}), append(net.Generators, grid.Generator{Cost: &grid.Cost{}})
	net.Branches = append(net.Branches, grid.Branch{})
	head, err := WriteTables(&opf.Problem{Network: net}, folder)
	testkit.Check(t, err)
	text, err := json.Marshal(head)
	testkit.Check(t, err)
	back, err := readTables(string(text), asFields(t, folder))
	testkit.Check(t, err)
	if !reflect.DeepEqual(back.Network, net) {
		t.Errorf("the network\n%+v\ncame back as\n%+v", net, back.Network)
	}
}
