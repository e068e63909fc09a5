package main

import (
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"
)

// target is an instruction set.
type target struct {
	name, arch string
	bytes      int // in a register
	// integers and vectors are the registers that values may have.
	integers []string
	vectors  int
	// enter and leave open and close a function.
	enter, leave string
	// form returns the lines of an instruction, separated by "; ", given its vector
	// registers. In them %r is the integer register, %o the offset in memory, %w that
	// in the program, %l the loop's label, and %0 and up are the registers' numbers.
	form func(i instruction, registers []int) string
}

var targets = []target{avx2, avx512, neon}

// allocate assigns real registers by linear scan. A value from outside a loop
// that is used inside it lives to the loop's end.
func allocate(k *kernel, uses func(instruction) []int, available int) map[int]int {
	first, last := make(map[int]int), make(map[int]int)
	for at, i := range k.code {
		for _, r := range uses(i) {
			if _, seen := first[r]; !seen {
				first[r] = at
			}
			last[r] = at
		}
		if i.op == "end" {
			for r := range first {
				if first[r] < i.partner && last[r] > i.partner {
					last[r] = at
				}
			}
		}
	}
	assigned, busyUntil := make(map[int]int), slices.Repeat([]int{-1}, available)
	for at, i := range k.code {
		for _, r := range uses(i) {
			if _, done := assigned[r]; done {
				continue
			}
			free := slices.IndexFunc(busyUntil, func(until int) bool { return until <= at })
			if free < 0 {
				log.Fatalf("%s needs more than %d registers", k.name, available)
			}
			assigned[r], busyUntil[free] = free, last[r]
		}
	}
	return assigned
}

func vectorUses(i instruction) (registers []int) {
	for _, v := range i.registers {
		registers = append(registers, int(v))
	}
	return registers
}

func integerUses(i instruction) []int {
	if i.integer == 0 {
		return nil
	}
	return []int{int(i.integer)}
}

func (t target) function(k *kernel) string {
	vectors, integers := allocate(k, vectorUses, t.vectors), allocate(k, integerUses, len(t.integers))
	width := t.bytes / size(k.mixed)
	var text strings.Builder
	fmt.Fprintf(&text, "\nTEXT ·%s%s(SB), NOSPLIT, $0-16\n", t.name, k.name)
	write := func(lines string) {
		for line := range strings.SplitSeq(lines, "; ") {
			if !strings.HasSuffix(line, ":") {
				text.WriteByte('\t')
			}
			text.WriteString(line + "\n")
		}
	}
	write(t.enter)
	for at, i := range k.code {
		fields := []string{
			"%r", t.integers[integers[int(i.integer)]], "%o", strconv.Itoa(i.offset*width + i.part*t.bytes),
			"%w", strconv.Itoa(i.offset), "%l", strconv.Itoa(min(at, i.partner)),
		}
		var registers []int
		for n, r := range i.registers {
			registers = append(registers, vectors[int(r)])
			fields = append(fields, "%"+strconv.Itoa(n), strconv.Itoa(registers[n]))
		}
		write(strings.NewReplacer(fields...).Replace(t.form(i, registers)))
	}
	write(t.leave)
	return text.String()
}

func (t target) file() string {
	text, declared := "#include \"textflag.h\"\n", make(map[uint64]bool)
	for _, k := range build(true) {
		for _, i := range k.code {
			if i.op == "constant" && t.arch == "amd64" && !declared[i.bits] {
				declared[i.bits] = true
				text += fmt.Sprintf("\nDATA %[1]s+0(SB)/8, $%#[2]x\nGLOBL %[1]s(SB), RODATA|NOPTR, $8\n", constantName(i), i.bits)
			}
		}
		text += t.function(k)
	}
	return text
}

func constantName(i instruction) string { return fmt.Sprintf("bits%x<>", i.bits) }

func (t target) declarations() string {
	const signature = "(memory *float64, words *uint32)"
	text := ""
	for _, k := range build(true) {
		text += fmt.Sprintf("\n//go:noescape\nfunc %s%s%s\n", t.name, k.name, signature)
	}
	return text + table(t.name, signature)
}
