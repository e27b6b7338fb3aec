# shellcheck shell=sh
# Where a linked worktree's own work begins. These run in the worktree, after locate.

# Sets origin to the branch that it was made from, if that is known, and not_own to commits whose history is not its work.
find_origin() {
  branch=$(ask symbolic-ref --quiet HEAD) start='' origin=''
  if [ -f "$git_folder/opencode-relay/origin" ]; then
    { read -r start && read -r origin; } <"$git_folder/opencode-relay/origin"
  else
    guess_origin
  fi

  not_own=$(
    [ -z "$start" ] || commit_of "$start"
    [ -n "$origin" ] || { commit_of main-worktree/HEAD; exit; }
    [ "$origin" = "$branch" ] || commit_of "$origin"
    # It may have merged a remote's copy of its origin, which can be ahead of the local one.
    ask for-each-ref --format='%(objectname)' "refs/remotes/*/${origin#refs/heads/}"
    commit_of "${origin#refs/heads/}@{upstream}"
  )
}

reflog() { ask log --walk-reflogs --no-show-signature --format='%H %gs' "$1" -- 2>/dev/null; }

# For a worktree that has no record of ours. A reflog counts only while it still has its very first entry.
guess_origin() {
  first=$(reflog HEAD | tail -n 1) named=''
  case ${first#* } in '' | 'reset: moving to HEAD') start=${first%% *} ;; esac
  [ -z "$branch" ] || first=$(reflog "$branch" | tail -n 1)
  case ${first#* } in 'branch: Created from '*)
    # The branch may be older than the worktree, or younger.
    start=$(ask merge-base "${first%% *}" "${start:-${first%% *}}")
    named=${first#* Created from }
    ;;
  esac

  earlier=$(reflog main-worktree/HEAD | sed -n 's/^[^ ]* checkout: moving from \([^ ]*\) to .*/\1/p' | head -n 20)
  set -f
  for candidate in $named main-worktree/HEAD $earlier; do
    candidate=$(ask rev-parse --quiet --verify --symbolic-full-name "$candidate" 2>/dev/null)
    case $candidate in
      "$branch" | refs/remotes/*/"${branch#refs/heads/}") ;;
      refs/*) ask merge-base --is-ancestor "${start:-$candidate}" "$candidate" && origin=$candidate && break ;;
    esac
  done
  set +f
}
