# shellcheck shell=bash
# Shared by the scripts, each of which sets $root to the checkout first. Messages go to stderr.

# Without these, MSBuild and the compiler leave servers running for minutes.
export MSBUILDDISABLENODEREUSE=1 DOTNET_CLI_USE_MSBUILD_SERVER=0 UseSharedCompilation=false
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDTERMINALLOGGER=off
# On a user's first run the SDK would warn about workloads and make a web certificate. Neither is used here.
export DOTNET_SKIP_WORKLOAD_INTEGRITY_CHECK=1 DOTNET_GENERATE_ASPNET_CERTIFICATE=false

say() { printf '%s\n' "$*" >&2; }

die() {
  say "$@"
  exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

# Prints its name as npm spells it. Fails on a system that is not supported.
this_system() {
  case $(uname -sm) in
    "Linux x86_64") echo linux-x64 ;;
    "Linux aarch64") echo linux-arm64 ;;
    "Darwin x86_64") echo darwin-x64 ;;
    "Darwin arm64") echo darwin-arm64 ;;
    *) return 1 ;;
  esac
}

# MCP clients often start a server with a bare PATH, so the usual install folders are tried too.
need_dotnet() {
  local folder
  have dotnet && return
  for folder in "${DOTNET_ROOT:-}" "${HOME:-}/.dotnet" /usr/share/dotnet /usr/lib/dotnet /usr/local/share/dotnet /opt/homebrew/bin; do
    if [ -x "$folder/dotnet" ]; then
      PATH=$PATH:$folder
      return
    fi
  done
  die "The .NET 10 SDK is needed, and dotnet was not found."
}

# This catches a compiler with no C library, and macOS's stand-ins.
can_link() { echo 'int main(void) { return 0; }' | "$1" -x c -o /dev/null - 2>/dev/null; }

# What Native AOT links with.
have_c_toolchain() {
  local compiler
  compiler=$(command -v clang || command -v gcc) || return 1
  [ "$(uname -s)" = Darwin ] || have objcopy || have llvm-objcopy || return 1
  can_link "$compiler"
}
