# shellcheck shell=bash
# Gets what the tests and the demo need beyond the .NET SDK.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/opencode-relay-mcp
. "$root/scripts/lib/opencode.sh"
. "$root/scripts/lib/clients.sh"

# Debian's names for those of the commands that are missing. A subshell, because sbin is added to PATH only for looking.
missing_packages() (
  PATH=$PATH:/usr/sbin:/sbin
  for command in "$@"; do
    have "$command" || case $command in
      ssh) echo openssh-client ;;
      sshd) echo openssh-server ;;
      ps) echo procps ;;
      ip) [ "$(uname -s)" != Linux ] || echo iproute2 ;;
      systemd-analyze) [ "$(uname -s)" != Linux ] || echo systemd ;;
      node) echo nodejs ;;
      dbus-daemon) echo dbus ;;
      */polkitd) echo polkitd ;;
      aarch64-linux-gnu-gcc) echo gcc-aarch64-linux-gnu libc6-dev-arm64-cross ;;
      qemu-aarch64) echo qemu-user ;;
      *) echo "$command" ;;
    esac
  done
)

install_packages() {
  local sudo=
  if [ "$(uname -s)" = Darwin ]; then
    die "This needs: $*. Run: xcode-select --install; brew install tmux node libfaketime apprise caddy"
  elif ! have apt-get; then
    die "This needs these packages, by their Debian names: $*. Install them and run it again."
  elif [ "$(id -u)" != 0 ]; then
    if have sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then
      sudo=sudo
    else
      die "This needs packages that only root can install. As root, run: apt-get update && apt-get install $*"
    fi
  fi

  say "Installing $*"
  case " $* " in
    *" openssh-server "*) say "That may also start the system's own sshd. Nothing here uses it, so it can be disabled." ;;
  esac
  case " $* " in
    *" caddy "*) say "That may also start the system's own Caddy. Nothing here uses it, so it can be disabled." ;;
  esac
  # One unreachable source fails the update, though the packages may come from another.
  $sudo apt-get update -qq >&2 || true
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

need_commands() {
  local packages
  packages=$(missing_packages "$@")
  # shellcheck disable=SC2086 # One argument per package.
  [ -z "$packages" ] || install_packages $packages
}

need_opencode() {
  local version
  for version in $(missing_opencode_versions "$@"); do
    need_commands npm openssl
    fetch_opencode "$version"
  done
}

need_clients() {
  need_commands node npm openssl
  fetch_clients
}

# For the test computers, which run a real systemd and logind.
need_service_tools() {
  [ "$(uname -s)" != Linux ] || need_commands dbus-daemon /usr/lib/polkit-1/polkitd
}

need_arm_tools() {
  [ "$(uname -sm)" = "Linux x86_64" ] || return 0
  need_commands aarch64-linux-gnu-gcc qemu-aarch64
  [ -d "$cache/arm64" ] || fetch_arm_openssl
}

# ssh-relay needs it, and the cross toolchain has none. Package lists of its own leave the system's architectures alone.
fetch_arm_openssl() (
  draft=$cache/arm64.draft
  rm -rf "$draft"
  mkdir -p "$draft/lists/partial" "$draft/files"
  cd "$draft"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$draft/lists"
    -o Dir::State::status=/dev/null -o Dir::Cache="$draft" -o APT::Sandbox::User="$(id -un)")
  say "Fetching OpenSSL for Arm"
  "${apt[@]}" update >&2 || true
  "${apt[@]}" download libssl3 >&2 || "${apt[@]}" download libssl3t64 >&2 || die "The arm64 package libssl3 could not be fetched."
  dpkg-deb --extract ./*.deb files
  mv files/usr/lib/aarch64-linux-gnu "$cache/arm64"
  rm -rf "$draft"
)

# Leaves a folder for the front of PATH, which is empty where the system's own git has reftable, as it does from 2.45 on.
need_reftable_git() {
  [ ! -d "$cache/reftable/bin" ] || return 0
  if git init -h 2>&1 | grep ref-format >/dev/null; then mkdir -p "$cache/reftable/bin"; else fetch_reftable_git; fi
}

# Debian 13's, with the libraries that it needs, beside the system and with package lists of its own.
fetch_reftable_git() (
  have apt-get || die "This needs git 2.45 or later."
  folder=$cache/reftable
  rm -rf "$folder"
  mkdir -p "$folder/lists/partial" "$folder/draft"
  cd "$folder"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] http://deb.debian.org/debian trixie main" >sources.list
  apt=(apt-get -qq -o Dir::Etc::SourceList="$folder/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$folder/lists"
    -o Dir::State::status=/dev/null -o Dir::Cache="$folder" -o APT::Sandbox::User="$(id -un)")
  say "Fetching a git that has reftable"
  { "${apt[@]}" update && "${apt[@]}" download git libc6 libpcre2-8-0 zlib1g; } >&2 || die "This needs git 2.45 or later."
  for package in ./*.deb; do dpkg-deb --extract "$package" files; done
  libraries=$(echo "$folder"/files/usr/lib/*-linux-gnu)
  printf '#!/bin/sh\nGIT_EXEC_PATH=%q exec %q --library-path %q %q "$@"\n' \
    "$folder/bin" "$(echo "$libraries"/ld-linux*)" "$libraries" "$folder/files/usr/bin/git" >draft/git
  chmod +x draft/git
  mv draft bin
  rm -rf lists ./*.deb ./*.bin
)

get_demo_prerequisites() {
  need_dotnet
  need_commands git ssh sshd ps
  need_opencode "$opencode_v1" "$opencode_v2"
}

get_prerequisites() {
  need_dotnet
  need_commands git ssh sshd ps tmux ip openssl faketime node python3 apprise systemd-analyze caddy
  # So that CI tests the native build. For anyone else, scripts/build falls back and says so.
  if [ "$(id -u)" = 0 ] && have apt-get && ! have_c_toolchain; then install_packages gcc libc6-dev binutils; fi
  need_opencode "$opencode_oldest" "$opencode_v1" "$opencode_v2"
}
