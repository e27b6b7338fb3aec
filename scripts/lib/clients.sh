# shellcheck shell=bash
# Fetches the MCP clients that the tests run, ESLint and tsc. tests/Rig/NodePackages.cs reads the same cache.

clients_manifest=$root/tests/Setup.Tests/Clients/node

# Named for the lock file, so that checkouts with different pins can share the cache.
clients_folder() { echo "$cache/clients/$(openssl dgst -sha256 -r <"$clients_manifest/package-lock.json" | cut -c1-16)"; }

# A subshell, so that the trap is its own.
fetch_clients() (
  folder=$(clients_folder)
  [ "$(node -p 'parseInt(process.versions.node)')" -ge 20 ] ||
    die "The tests of real clients need Node.js 20 or later, and this is $(node --version). Upgrade it, or name the other test projects."
  [ ! -d "$folder/node_modules" ] || exit 0

  mkdir -p "$folder"
  download=$(mktemp -d "$cache/clients/download.XXXXXX")
  trap 'rm -rf "$download"' EXIT
  cp "$clients_manifest"/package*.json "$download"
  cd "$download" || exit

  say "Fetching the MCP clients"
  npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier --loglevel=error >/dev/null || die "npm could not fetch the MCP clients."
  [ -d "$folder/node_modules" ] || mv node_modules "$folder"
)
