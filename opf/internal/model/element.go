package model

import "fmt"

// ElementKind is a table of the network.
type ElementKind string

// The kinds of element, as reports name them.
const (
	OfBus       ElementKind = "bus"
	OfGenerator ElementKind = "generator"
	OfBranch    ElementKind = "branch"
	OfDCLine    ElementKind = "dcline"
)

// Element is a row of the network, from 0. It tells a report what a part of the model came from.
type Element struct {
	Kind ElementKind
	Row  int
}

// String returns a name such as "generator 2", by the row from 1.
func (e Element) String() string {
	if e.Kind == OfDCLine {
		return fmt.Sprint("DC line ", e.Row+1)
	}
	return fmt.Sprint(e.Kind, " ", e.Row+1)
}

// Describe returns a name such as "bus 30", "generator 2 (bus 2)" or "branch 10 (6-8)".
func (m *Model) Describe(e Element) string {
	net := m.Network
	switch e.Kind {
	case OfBus:
		return fmt.Sprint("bus ", net.Buses[e.Row].Number)
	case OfGenerator:
		return fmt.Sprintf("%v (bus %d)", e, net.Generators[e.Row].Bus)
	case OfBranch:
		return fmt.Sprintf("%v (%d-%d)", e, net.Branches[e.Row].From, net.Branches[e.Row].To)
	case OfDCLine:
		return fmt.Sprintf("%v (%d-%d)", e, net.DCLines[e.Row].From, net.DCLines[e.Row].To)
	}
	panic(unknownKind(e.Kind))
}

// unknownKind words the panic after a switch that lists every kind. The linter
// exhaustive reports a switch that lacks one.
func unknownKind(kind any) string { return fmt.Sprintf("model: unknown %T %v", kind, kind) }
