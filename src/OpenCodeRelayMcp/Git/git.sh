# shellcheck shell=sh
# What every script that runs git begins with.
unset GIT_DIR GIT_WORK_TREE GIT_COMMON_DIR GIT_INDEX_FILE GIT_DIFF_OPTS GIT_GLOB_PATHSPECS GIT_NOGLOB_PATHSPECS GIT_ICASE_PATHSPECS
export GIT_TERMINAL_PROMPT=0 SSH_ASKPASS=false SSH_ASKPASS_REQUIRE=force

# For questions: git starts no monitor, hook or fetch, locks no index, and takes each path as it is written.
ask() {
  GIT_NO_LAZY_FETCH=1 GIT_ALLOW_PROTOCOL=none git --no-pager --no-optional-locks --literal-pathspecs \
    -c core.fsmonitor= -c core.hooksPath=/dev/null -c core.splitIndex=false -c core.ignoreStat=false \
    -c index.sparse=false -c core.quotePath=false -c core.safecrlf=false "$@"
}

commit_of() { ask rev-parse --quiet --verify "$1^{commit}" 2>/dev/null; }

# Goes to the top of the checkout. A linked worktree has a git folder of its own beside the shared one.
locate() {
  top=$(ask rev-parse --show-toplevel) && cd -P "$top" &&
    git_folder=$(ask rev-parse --absolute-git-dir) && shared_folder=$(cd -P "$(ask rev-parse --git-common-dir)" && pwd)
}

# Sets prefix to the folder's path under the top, with a slash at its end unless it is empty.
enter_repository() {
  prefix=$(ask rev-parse --show-prefix 2>"$scratch/why") && locate && return
  grep -q '^fatal: not a git repository (or any' "$scratch/why" || fail "git: $(cat "$scratch/why")"
  say no-repository
  exit 0
}

# From here on git works on a copy of the index, which it may write to.
use_copy_of_index() {
  unset GIT_INDEX_FILE
  index=$(ask rev-parse --git-path index) && GIT_INDEX_FILE=$(mktemp -d "$scratch/XXXXXX")/index && export GIT_INDEX_FILE &&
    { [ ! -e "$index" ] || cp -p "$index" "$GIT_INDEX_FILE"; }
}

# The shell can read only lines, so a line break within a name travels as \001.
as_lines() { tr '\000\n' '\n\001'; }
as_items() { tr '\n\001' '\000\n'; }

# Runs a command for each submodule in the index, with its path in submodule, and stops at the first that fails.
for_each_submodule() {
  entries=$(mktemp "$scratch/XXXXXX") && ask ls-files -z --stage >"$entries" || return
  as_lines <"$entries" | grep '^160000 ' | cut -f 2- | uniq | while IFS= read -r line; do
    submodule=$(printf '%s/' "$line" | tr '\001' '\n')
    submodule=${submodule%/}
    (unset GIT_INDEX_FILE && "$@") </dev/null || exit
  done
}

is_checkout() { [ ! -L "$1" ] && [ -e "$1/.git" ]; }

# Waits until no other script is changing the worktree of that name. A lock whose process group has ended is taken over.
take_lock() {
  mkdir -p "$shared_folder/opencode-relay" || exit
  lock=$shared_folder/opencode-relay/$1.lock
  until ln -s $$ "$lock" 2>/dev/null; do
    [ -w "${lock%/*}" ] || fail "OpenCode's user may not write to ${lock%/*}"
    holder=$(readlink "$lock") || continue
    if kill -s 0 -- "-$holder" 2>/dev/null; then sleep 1; else rm -f "$lock"; fi
  done
  trap 'rm -f "$lock"' EXIT
}
