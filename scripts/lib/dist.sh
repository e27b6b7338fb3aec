# shellcheck shell=sh
# What is in dist/. Every start through a script runs this, so it is plain sh and starts only one process.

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

exec_built() {
  is_up_to_date "$1" || "$root/scripts/build" "$1" </dev/null >&2 || exit
  program=$root/dist/$1
  shift
  exec "$program" "$@"
}
