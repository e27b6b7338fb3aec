#!/bin/sh
# Each command of the npm package is a copy of this. It becomes the native program of its name, so no Node process stays.

refuse() {
  echo "${self##*/}: $*" >&2
  exit 126
}

self=$0
case $self in /*) ;; *) self=$PWD/$self ;; esac
while [ -L "$self" ]; do
  target=$(readlink "$self")
  case $target in /*) self=$target ;; *) self=${self%/*}/$target ;; esac
done
package=$(CDPATH='' cd -P "${self%/*}/.." && pwd) || exit

machine=$(uname -sm)
case $machine in
  'Linux x86_64') system=linux-x64 ;;
  'Linux aarch64' | 'Linux arm64') system=linux-arm64 ;;
  'Darwin x86_64') system=darwin-x64 ;;
  'Darwin arm64') system=darwin-arm64 ;;
  *) refuse "This system ($machine) is not supported. The programs run on Linux and macOS, on x86-64 and 64-bit Arm." ;;
esac

if [ "${system%-*}" = linux ]; then
  library=$(getconf GNU_LIBC_VERSION 2>/dev/null)
  case $library in
    'glibc 2.'? | 'glibc 2.'[12]? | 'glibc 2.3'[0-3]) refuse "This system is not supported: it has $library, and the programs need 2.34 or newer." ;;
    '') ! ldd --version 2>&1 | grep -q musl || refuse "This system is not supported: it has musl, and the programs need glibc 2.34 or newer." ;;
  esac
fi

# npm puts the programs inside this package, or beside it.
for folder in "$package/node_modules" "${package%/*}"; do
  program=$folder/opencode-relay-mcp-$system/bin/${self##*/}
  [ ! -x "$program" ] || exec "$program" "$@"
done
refuse "The programs for this system ($system) are not installed. Install this package again together with the file opencode-relay-mcp-$system-VERSION.tgz, which scripts/pack makes."
