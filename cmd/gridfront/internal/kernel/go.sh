#!/bin/sh
# Stands in for "go" inside the kernel, to keep cells quick and off the network.
go=${GRIDFRONT_GO:?is set by the kernel}

is_whole() { GOPROXY=off "$go" list -deps -test . >/dev/null 2>&1; }

build() { "${0%/*}/cellbuild" build "$@"; }

# GoNB fetches before every cell. That is needed only if a package is missing, so it waits for a build to fail.
case "$*" in
get)
	: >.fetch
	exit
	;;
"get -t")
	is_whole && exit
	;;
"test -c "*)
	exec "${0%/*}/cellbuild" "$@"
	;;
"build -o "*)
	shift
	if [ -e .fetch ]; then
		rm .fetch
		said=$(build "$@" 2>&1)
		status=$?
		if [ $status = 0 ] || is_whole; then
			[ -z "$said" ] || printf '%s\n' "$said" >&2
			exit $status
		fi
		"$go" get || exit
	fi
	build "$@"
	exit
	;;
esac
exec "$go" "$@"
