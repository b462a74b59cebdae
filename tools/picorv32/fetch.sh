#!/bin/sh
# Fetches PicoRV32's RTL (by Claire Xenia Wolf, ISC licence) from the source package nextpnr, for the tests and the benchmark.
# It gives apt a state of its own, and so changes nothing in the system and needs no root.
set -eu
target="$(cd "$(dirname "$0")/../.." && pwd)/.cache/picorv32"
[ -f "$target/picorv32.v" ] && exit 0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial cache/archives/partial
: > status
apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' 'Created-By: Packages' | sort -u > sources.list
apt() {
  apt-get -qq -o "Dir::State::Lists=$work/lists" -o "Dir::State::status=$work/status" -o "Dir::Cache=$work/cache" \
    -o "APT::Sandbox::User=$(id -un)" -o Dir::Etc::SourceParts=/dev/null -o "Dir::Etc::SourceList=$work/sources.list" "$@"
}
apt update
apt source --download-only nextpnr
tar -xf nextpnr_*.orig.tar.* --strip-components=3 --wildcards '*/ice40/benchmark/picorv32.v'
mkdir -p "$target"
mv picorv32.v "$target"
