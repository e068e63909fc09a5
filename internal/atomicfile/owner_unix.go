//go:build unix

package atomicfile

import (
	"os"
	"syscall"
)

// keepOwner gives a file the old one's owner and group, as far as this user may.
func keepOwner(file *os.File, old os.FileInfo) {
	if stat, known := old.Sys().(*syscall.Stat_t); known && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid))
	}
}
