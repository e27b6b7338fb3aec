# shellcheck shell=sh
# What is in dist/. Every start through a script runs this, so it is plain sh and starts few processes.

# Takes a program, and its folder if that is not dist/. Folders are compared too, which notices a deleted file.
is_up_to_date() {
  case $1 in
    opencode-relay-mcp) set -- "${2:-$root/dist}/$1" OpenCodeConnected OpenCodeRelayGateway ;;
    opencode-connected) set -- "${2:-$root/dist}/$1" OpenCodeRelayMcp OpenCodeRelayGateway ;;
    opencode-relay-gateway) set -- "${2:-$root/dist}/$1" OpenCodeRelayMcp OpenCodeConnected ;;
  esac
  [ -x "$1" ] && [ -z "$(
    cd "$root" && exec find src Directory.Build.props Directory.Packages.props global.json \
      \( -path "src/$2" -o -path "src/$3" \) -prune -o -newer "$1" -print -quit
  )" ]
}

# The native program if it is up to date. Otherwise a quick build, since a native one takes minutes.
exec_built() {
  program=$root/dist/$1
  if ! is_up_to_date "$1"; then
    program=$root/dist/quick/$1
    is_up_to_date "$1" "$root/dist/quick" || "$root/scripts/build" --quick "$1" </dev/null >&2 || exit
  fi
  shift
  exec "$program" "$@"
}
