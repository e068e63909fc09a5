package model

import "github.com/gridfront/gridfront/opf/grid"

// addStores compiles each store to a fixed injection. One period alone cannot tell what
// its energy is worth, so it stays at its set point.
func (m *Model) addStores() {
	for row, solved := range m.storeStates() {
		if solved.Live {
			m.injectFixed(m.busOf[m.Network.Stores[row].Bus], solved.P, solved.Q)
		}
	}
}

func (m *Model) storeStates() (states []grid.StoreState) {
	for _, store := range m.Network.Stores {
		var solved grid.StoreState
		if _, energised := m.busOf[store.Bus]; energised && !store.OutOfService {
			solved = grid.StoreState{Live: true, P: store.P, Q: store.Q}
		}
		states = append(states, solved)
	}
	return states
}
