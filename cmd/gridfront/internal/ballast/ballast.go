// Package ballast makes the garbage collector wait until a program has allocated some
// tens of megabytes. A small case then needs no collection, which spares a fifth of its
// time. Go has no setting for that but GOGC, which would multiply a large case's memory.
//
// It imports nothing, so that it also acts while the other packages start.
package ballast

// size counts as live memory, and the collector waits until as much again is allocated.
const size = 24 << 20

// Weight is never touched, and so takes no real memory.
var Weight = make([]byte, size)
