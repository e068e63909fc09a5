package sparse

import "slices"

// Ghosts lets the parts of a loop add into one vector at the same time. An entry belongs
// to the first part that adds to it. Any other part adds to a ghost of that entry, which
// lies beyond the vector's end and is its own. The parts are fixed beforehand, and so the
// sums are the same to the last bit for any number of workers.
type Ghosts struct {
	size    int
	entries []int32 // by ghost
}

// Separate takes, for each part, the lists of the entries that it adds to, and puts
// ghosts in their places where needed.
func Separate(size, parts int, lists func(part int) [][]int32) Ghosts {
	g := Ghosts{size: size}
	if parts == 1 {
		return g
	}
	// The last part that added to an entry is its user, who may have a ghost for it. Both lists
	// are filled in here, as memory that is read before it is first written costs two page faults.
	const nobody = -1
	users, hasGhost := slices.Repeat([]int32{nobody}, size), slices.Repeat([]bool{false}, size)
	ghosts := make([]int32, size)
	for part := range int32(parts) {
		for _, list := range lists(int(part)) {
			for n, entry := range list {
				switch {
				case users[entry] == nobody:
					users[entry] = part
				case users[entry] < part:
					users[entry], hasGhost[entry] = part, true
					ghosts[entry] = int32(g.Room())
					g.entries = append(g.entries, entry)
					list[n] = ghosts[entry]
				case hasGhost[entry]:
					list[n] = ghosts[entry]
				}
			}
		}
	}
	return g
}

// Room returns the length of a vector with its ghosts.
func (g *Ghosts) Room() int { return g.size + len(g.entries) }

// Collect adds each ghost to its entry, and leaves it at 0 for the next loop.
func (g *Ghosts) Collect(vector []float64) {
	ghosts := vector[g.size:g.Room()]
	for n, entry := range g.entries {
		vector[entry] += ghosts[n]
	}
	clear(ghosts)
}

// collectPairs is Collect for a vector that goes by block.
func (g *Ghosts) collectPairs(vector [][2]float64) {
	ghosts := vector[g.size:g.Room()]
	for n, entry := range g.entries {
		vector[entry][0] += ghosts[n][0]
		vector[entry][1] += ghosts[n][1]
	}
	clear(ghosts)
}
