#!/bin/sh
# Stands in for "go" inside the kernel, to keep cells quick and off the network.
go=${GRIDFRONT_GO:?is set by the kernel}
case "$*" in
get | "get -t")
	# GoNB fetches before every cell. That is needed only if a package is missing.
	GOPROXY=off "$go" list -deps -test . >/dev/null 2>&1 && exit 0
	;;
"build -o "*)
	# Debugging tables are much of a cell's link time. Stack traces do not need them.
	# LoadOrRun needs the source's true paths, to notice an edit.
	shift
	exec "$go" build -trimpath=false -ldflags="-s -w" "$@"
	;;
esac
exec "$go" "$@"
