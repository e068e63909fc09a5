package model

import "slices"

// Tie is a device that carries active power between buses, for as long as all have supply.
type Tie struct {
	// Fixed has each bus, with the active power that is part of its load.
	Fixed []Feed
	// Injection is the part that varies, or -1.
	Injection int
}

// Ties lists the live DC lines.
func (m *Model) Ties() (ties []Tie) {
	base := m.Network.BaseMVA
	for row := range m.Network.DCLines {
		line := &m.Network.DCLines[row]
		from, to, live := m.dcLineEnds(line)
		if !live {
			continue
		}
		injection := slices.IndexFunc(m.Injections, func(i Injection) bool { return i.Element == Element{OfDCLine, row} })
		sent := line.Pf
		if injection >= 0 {
			sent = 0
		}
		ties = append(ties, Tie{[]Feed{{Bus: from, P: -sent / base}, {Bus: to, P: line.Received(sent) / base}}, injection})
	}
	return ties
}
