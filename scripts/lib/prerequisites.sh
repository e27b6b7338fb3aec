# shellcheck shell=bash
# Gets what the tests need beyond the .NET SDK.

. "$root/scripts/lib/opencode.sh"

# Debian's names. A subshell, because sbin is added to PATH only for looking.
missing_packages() (
  PATH=$PATH:/usr/sbin:/sbin
  have git || echo git
  have ssh || echo openssh-client
  have sshd || echo openssh-server
  have tmux || echo tmux
  have ps || echo procps
  have openssl || echo openssl
  have_c_toolchain || echo gcc libc6-dev binutils
  [ "$(uname -s)" != Linux ] || have ip || echo iproute2
  [ -z "$(missing_opencode_versions)" ] || have npm || echo npm
)

install_packages() {
  local sudo=
  if [ "$(uname -s)" = Darwin ]; then
    die "The tests need: $*. Run: xcode-select --install; brew install tmux node"
  elif ! have apt-get; then
    die "The tests need these, by their Debian names: $*. Install them and run this again."
  elif [ "$(id -u)" != 0 ]; then
    if have sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then
      sudo=sudo
    else
      die "The tests need packages that only root can install. As root, run: apt-get update && apt-get install $*"
    fi
  fi

  say "Installing $*"
  case " $* " in
    *" openssh-server "*) say "That may also start the system's own sshd. The tests do not use it, so it can be disabled." ;;
  esac
  # One unreachable source fails the update, though the packages may come from another.
  $sudo apt-get update -qq >&2 || true
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

get_prerequisites() {
  local packages version
  need_dotnet
  packages=$(missing_packages)
  # shellcheck disable=SC2086 # One argument per package.
  [ -z "$packages" ] || install_packages $packages
  for version in $(missing_opencode_versions); do
    fetch_opencode "$version"
  done
}
