# shellcheck shell=bash
# Fetches the OpenCode releases that the tests run. tests/Rig/OpenCode/OpenCodeBinaries.cs reads the same cache.

opencode_cache=$cache/opencode
opencode_oldest=1.2.27 opencode_v1=1.19.5 opencode_v2=2.2.5
opencode_earlier=1.18.34 opencode_between=(1.3.2 1.14.48 1.15.13 1.17.19)

missing_opencode_versions() {
  local version
  for version in "$@"; do
    [ -x "$opencode_cache/$version/opencode" ] || echo "$version"
  done
}

opencode_package() {
  local platform
  platform=$(this_system) || die "OpenCode has no build for $(uname -sm)."
  case $1 in
    1.*) echo "opencode-$platform@$1" ;;
    *) echo "@opencode/cli-$platform@$1" ;;
  esac
}

# A subshell, so that the trap is its own.
fetch_opencode() (
  version=$1
  package=$(opencode_package "$version")
  mkdir -p "$opencode_cache/$version"
  download=$(mktemp -d "$opencode_cache/download.XXXXXX")
  trap 'rm -rf "$download"' EXIT
  cd "$download" || exit

  say "Fetching $package"
  npm pack --ignore-scripts --no-update-notifier --loglevel=error "$package" >/dev/null || die "npm could not fetch $package."
  actual=sha512-$(openssl dgst -sha512 -binary ./*.tgz | openssl base64 -A)
  pinned=$(awk -v package="$package" '$1 == package { print $2 }' "$root/scripts/lib/opencode-pins.txt")
  if [ -z "$pinned" ]; then
    say "Only npm has checked this download. To pin it, add to scripts/lib/opencode-pins.txt: $package $actual"
  elif [ "$actual" != "$pinned" ]; then
    die "$package is not the pinned file: expected $pinned, got $actual."
  fi

  tar -xzf ./*.tgz package/bin/opencode
  chmod 755 package/bin/opencode
  mv package/bin/opencode "$opencode_cache/$version/opencode"
)
