# shellcheck shell=sh
# Lists the linked worktrees of the folder's repository. With "work", it also counts what each has not committed or merged.

main() {
  enter_repository
  say top "$top"
  say prefix "$prefix"
  say commit "$(commit_of HEAD)"
  ! ask cat-file -e "HEAD:${prefix%/}" 2>/dev/null || say prefix-is-committed
  ask worktree list --porcelain >"$scratch/list" || exit

  # The first record is that of the main checkout.
  sed '1,/^$/d' "$scratch/list" | while IFS= read -r line; do
    case $line in
      'worktree '*) worktree=${line#* } is_being_added=no && say worktree "$worktree" ;;
      'branch '*) say branch "${line#branch refs/heads/}" ;;
      'locked initializing') is_being_added=yes ;;
      '') (describe "$@") </dev/null ;;
    esac
  done
}

describe() {
  if ! [ -f "$worktree/.git" ] || ! cd -P "$worktree" || ! locate 2>"$scratch/why"; then
    if [ $is_being_added = yes ]; then say state InProgress; else say state Missing; fi
    return
  fi

  say state "$(state)"
  [ -d "./$prefix" ] || say lacks-folder
  if [ -f "$git_folder/opencode-relay/origin" ]; then
    say made "$(sed -n 3p "$git_folder/opencode-relay/origin")"
    say notes "$(cat "$git_folder/opencode-relay/notes")"
  fi
  [ "${1-}" != work ] || count_work 2>"$scratch/why" || say trouble "$(cat "$scratch/why")"
}

# Git writes a worktree's index after its last file.
state() {
  if [ -e "$git_folder/index" ]; then
    if [ -f "$shared_folder/opencode-relay/${top##*/}.plan" ] && [ ! -f "$git_folder/opencode-relay/origin" ]; then
      printf Unprepared
    else
      printf Complete
    fi
  elif [ -e "$git_folder/index.lock" ] || [ $is_being_added = yes ]; then
    printf InProgress
  else
    printf NotBegun
  fi
}

count_work() {
  ask status --porcelain --untracked-files=all --ignore-submodules=none --no-renames >"$scratch/status" || return
  find_origin
  # shellcheck disable=SC2046,SC2086 # These are commit ids.
  unmerged=$(ask rev-list --count HEAD --not $not_own $(commit_of main-worktree/HEAD) --) || return
  say uncommitted "$(wc -l <"$scratch/status")"
  say unmerged "$unmerged"
}
