package nlp

import (
	"fmt"
	"maps"
	"slices"
)

// Key names a variable or a row. It means the same in every problem that has it.
type Key struct {
	Block   BlockID
	Kind    Kind
	Element int // from 0, and dense
}

// BlockID names a group of variables and rows: one scenario of one period.
type BlockID struct{ Period, Scenario int }

// Global is the block of what belongs to no one period.
var Global = BlockID{Period: -1}

// Key returns the key of something in the block.
func (id BlockID) Key(kind Kind, element int) Key { return Key{id, kind, element} }

// Kind tells what a variable or a row stands for.
type Kind int32

var kindNames []string

// NewKind returns a kind that differs from all others. It is for package-level variables.
func NewKind(name string) Kind {
	kindNames = append(kindNames, name)
	return Kind(len(kindNames) - 1)
}

func (k Key) String() string {
	return fmt.Sprintf("%s %d of period %d, scenario %d", kindNames[k.Kind], k.Element, k.Block.Period, k.Block.Scenario)
}

// index numbers keys in the order in which they come.
type index struct {
	keys []Key
	// numbers has each element's number plus 1, or 0 if it is absent.
	numbers map[group][]int32
}

type group struct {
	period, scenario int32
	kind             Kind
}

func (k Key) group() group { return group{int32(k.Block.Period), int32(k.Block.Scenario), k.Kind} }

func (ix *index) add(k Key) int {
	numbers := ix.numbers[k.group()]
	if k.Element >= len(numbers) {
		numbers = append(numbers, make([]int32, max(k.Element+1, len(numbers)))...)
		if ix.numbers == nil {
			ix.numbers = make(map[group][]int32)
		}
		ix.numbers[k.group()] = numbers
	}
	if numbers[k.Element] != 0 {
		panic(fmt.Sprintf("nlp: %v is added twice", k))
	}
	ix.keys = append(ix.keys, k)
	numbers[k.Element] = int32(len(ix.keys))
	return len(ix.keys) - 1
}

// find returns a key's number, or -1.
func (ix *index) find(k Key) int {
	if numbers := ix.numbers[k.group()]; k.Element < len(numbers) {
		return int(numbers[k.Element]) - 1
	}
	return -1
}

// findNear is find for a key that is likely to have a given number.
func (ix *index) findNear(k Key, likely int) int {
	if likely < len(ix.keys) && ix.keys[likely] == k {
		return likely
	}
	return ix.find(k)
}

func (ix *index) clone() index {
	numbers := maps.Clone(ix.numbers)
	for g, list := range numbers {
		numbers[g] = slices.Clone(list)
	}
	return index{slices.Clip(ix.keys), numbers}
}

// Var and Row are the numbers of a variable and of a row in one Layout.
type (
	Var int32
	Row int32
)

// None is a Var or a Row that does not exist.
const None = -1

// Layout numbers the keys of a problem's variables and rows.
type Layout struct{ variables, rows index }

// FindVar returns the variable with a key, or None.
func (l *Layout) FindVar(k Key) Var { return Var(l.variables.find(k)) }

// FindRow returns the row with a key, or None.
func (l *Layout) FindRow(k Key) Row { return Row(l.rows.find(k)) }

// VarKeys lists the keys by Var. The caller must not change them.
func (l *Layout) VarKeys() []Key { return l.variables.keys }

// RowKeys lists the keys by Row. The caller must not change them.
func (l *Layout) RowKeys() []Key { return l.rows.keys }

func (l *Layout) clone() *Layout { return &Layout{l.variables.clone(), l.rows.clone()} }
