package matlab

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

// newStruct makes an array of structs where a field's value is a cell array.
func newStruct(c *call) *value {
	rows, cols := 1, 1
	for i := 1; i < len(c.args); i += 2 {
		if v := c.args[i]; v.kind == cell && v.count() != 1 {
			if rows*cols != 1 && (v.rows != rows || v.cols != cols) {
				c.fail("the cell arrays of a struct must have one size")
			}
			rows, cols = v.rows, v.cols
		}
	}
	if len(c.args) == 1 && c.args[0].count() == 0 {
		return &value{kind: structs}
	}
	if len(c.args)%2 != 0 {
		c.fail("struct needs pairs of a name and a value")
	}
	result := c.newValue(structs, rows, cols)
	c.fillBlanks(result, 0)
	for at, element := range result.items {
		for i := 0; i < len(c.args); i += 2 {
			v := c.args[i+1]
			if c.spend(itemWork); v.kind == cell {
				v = v.items[at%v.count()]
			}
			element.record[c.text(i)] = v
		}
	}
	return result
}

func isField(c *call) *value {
	c.count(2, 2)
	v := c.args[0]
	return boolean(v.kind == structs && v.count() > 0 && v.fields()[c.text(1)] != nil)
}

func removeField(c *call) *value {
	if c.count(2, 2); c.args[0].kind != structs {
		c.fail("rmfield needs a struct")
	}
	v, names := c.clone(c.args[0]), c.args[1:]
	if names[0].kind == cell {
		names = names[0].items
	}
	for _, element := range v.items {
		for _, name := range names {
			c.spend(stepWork)
			delete(element.record, c.machine.text(name))
		}
	}
	return v
}

func compareTexts(c *call) *value {
	c.count(2, 2)
	list, wanted := c.args[0], c.args[1]
	if wanted.kind == cell {
		list, wanted = wanted, list
	}
	if wanted.kind == cell {
		c.fail("strcmp of two cell arrays is not supported")
	}
	if list.kind != cell {
		list = wrap(cell, list)
	}
	result := c.newValue(logical, list.rows, list.cols)
	for i, item := range list.items {
		result.numbers[i] = one(item.kind == chars && c.same(item, wanted))
	}
	return result
}

func cellTexts(c *call) *value {
	v := c.only()
	if v.kind == cell {
		return v
	}
	if v.kind != chars {
		c.fail("cellstr needs text")
	}
	c.spend(itemWork*v.rows + v.count())
	result := &value{kind: cell, cols: 1}
	for _, row := range v.texts() {
		result.rows, result.items = result.rows+1, append(result.items, text(strings.TrimRight(row, " ")))
	}
	return result
}

// numberText writes a column of numbers as rows of one width.
func numberText(c *call) *value {
	v := c.only()
	if v.kind == chars {
		return v
	}
	if c.spend(4 * itemWork * len(c.numbers(v))); v.cols != 1 {
		c.fail("num2str is supported for a number or a column")
	}
	texts, width := make([]string, v.rows), 0
	for i, x := range v.numbers {
		texts[i] = formatNumber("%.5", 'd', x)
		width = max(width, len(texts[i]))
	}
	rows := make([]*value, v.rows)
	for i := range rows {
		rows[i] = text(fmt.Sprintf("%*s", width, texts[i]))
	}
	return c.stack(rows)
}

var conversion = regexp.MustCompile(`%%|%[-+ 0]?\d{0,2}(\.\d{1,2})?[difgs]`)

// sprintf takes one single number or text for each conversion, which is enough to make names.
func sprintf(c *call) *value {
	c.count(1, math.MaxInt)
	args := c.args[1:]
	result := conversion.ReplaceAllStringFunc(c.text(0), func(spec string) string {
		if c.spend(16 * itemWork); spec == "%%" {
			return "%"
		}
		if len(args) == 0 || args[0].kind != chars && len(c.numbers(args[0])) != 1 {
			c.fail("sprintf is supported with one number or text for each conversion")
		}
		v, flags := args[0], spec[:len(spec)-1]
		if args = args[1:]; v.kind == chars {
			return fmt.Sprintf(flags+"s", c.machine.text(v))
		}
		return formatNumber(flags, spec[len(flags)], v.numbers[0])
	})
	if len(args) > 0 {
		c.fail("sprintf is supported with one number or text for each conversion")
	}
	return text(result)
}

func formatNumber(flags string, verb byte, x float64) string {
	width, _, hasPrecision := strings.Cut(flags, ".")
	switch {
	case verb == 'f':
		return fmt.Sprintf(flags+"f", x)
	case verb != 'g' && x == math.Trunc(x):
		return fmt.Sprintf(width+".0f", x)
	case !hasPrecision:
		flags += ".6"
	}
	return fmt.Sprintf(flags+"g", x)
}
