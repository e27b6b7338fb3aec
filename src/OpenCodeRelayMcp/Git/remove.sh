# shellcheck shell=sh
# Takes "check" or "remove", and a worktree. It says what removing that would lose, and removes it only if that is nothing.

main() {
  enter_repository
  checkout=$top checkout_git_folder=$git_folder worktree=$2 name=${2##*/}
  [ "$1" = check ] || take_lock "$name"
  # An earlier attempt has removed it, and its answer was lost.
  [ -e "$worktree" ] || return 0
  [ -f "$worktree/.git" ] || fail "$worktree is no longer a worktree, and was left as it is"
  cd -P "$worktree" && locate || exit
  [ ! -e "$git_folder/index.lock" ] || fail "git is at work in $worktree. If it is not, delete $git_folder/index.lock"

  : >"$scratch/git-folders"
  where=''
  (inspect_files) >"$scratch/files" && inspect_submodule_commits >"$scratch/stranded" || exit
  say uncommitted "$(sed -n 's/^[^!]. //p' "$scratch/files")"
  say ignored "$(sed -n 's/^!! //p' "$scratch/files")"
  say stranded "$(cat "$scratch/stranded")"
  if grep -q '^[^!]' "$scratch/files" || [ -s "$scratch/stranded" ]; then return 0; fi

  choose_keeper
  [ "$1" = check ] || remove >&2
}

# Prints git's status lines, with paths from the top of the worktree.
inspect_files() {
  use_copy_of_index || exit
  if [ -e "$index" ]; then
    ask status --porcelain --untracked-files=normal --ignored --ignore-submodules=dirty --no-renames >"$scratch/status" || exit
    # Git's status passes over the files that it was told to assume unchanged, or to skip.
    ask ls-files -z -v | as_lines | sed -n 's/^[a-zS] //p' | as_items >"$scratch/hidden"
    for flag in --no-assume-unchanged --no-skip-worktree; do ask update-index -z $flag --stdin <"$scratch/hidden" || exit; done
    [ ! -s "$scratch/hidden" ] || status_of_present >>"$scratch/status" || exit
  else
    ask read-tree HEAD && status_of_present >"$scratch/status" || exit
  fi
  while IFS= read -r line; do printf '%.3s%s%s\n' "$line" "$where" "${line#???}"; done <"$scratch/status"
  for_each_submodule inspect_submodule
}

status_of_present() {
  ask status --porcelain --untracked-files=normal --ignore-submodules=dirty --no-renames >"$scratch/all" && sed '/^ D /d' "$scratch/all"
}

inspect_submodule() {
  where=$where$submodule/
  if is_checkout "./$submodule"; then
    cd -P "./$submodule" && ask rev-parse --absolute-git-dir >>"$scratch/git-folders" && inspect_files
  elif [ -n "$(ls -A "./$submodule" 2>/dev/null)" ]; then
    printf '?? %s\n' "$where"
  fi
}

# A worktree's submodules are repositories of their own, and go with it. This names those whose commits exist nowhere else.
inspect_submodule_commits() {
  [ ! -d "$git_folder/modules" ] || find "$git_folder/modules" -name objects -type d -prune -print | sed 's|/objects$||' >>"$scratch/git-folders"
  sort -u "$scratch/git-folders" | while IFS= read -r module; do
    [ -f "$module/HEAD" ] || continue
    ask_module "$module" rev-list --exclude='refs/tags/*' --all --not --remotes >"$scratch/unpushed" || exit
    [ -s "$scratch/unpushed" ] || continue
    inside=${module#"$git_folder"/modules/}
    if ! ask_module "$checkout_git_folder/modules/$inside" rev-list --quiet --no-walk --stdin <"$scratch/unpushed" 2>/dev/null; then
      printf '%s\n' "${inside#"$worktree"/}"
    fi
  done
}

# Its files may be gone, so any folder stands in for them.
ask_module() (
  module=$1
  shift
  ask --git-dir="$module" --work-tree="$scratch" "$@"
)

# Sets keeper to the branch that has the commits afterwards. Only a branch that OpenCode made is ever deleted, and only
# when a branch of the user's has all of it.
choose_keeper() {
  find_origin
  commit=$(commit_of HEAD) || fail "$worktree is on a branch with no commit"
  ask for-each-ref --contains "$commit" --format='%(refname)' refs/heads >"$scratch/holders" || exit
  keeper=$({ grep -Fx -- "$origin" "$scratch/holders"; cat "$scratch/holders"; } | grep -v '^refs/heads/opencode/' | head -n 1)
  if [ -n "$keeper" ] && [ "$branch" = "refs/heads/opencode/$name" ]; then
    spare=${branch#refs/heads/}
  else
    spare='' keeper=${branch:-${keeper:-$(head -n 1 "$scratch/holders")}}
  fi
  [ -n "$keeper" ] || keeper=$(unused_branch)
  keeper=${keeper#refs/heads/}
  say keeper "$keeper"
  say deleted "$spare"
}

unused_branch() {
  for candidate in "opencode/$name" "opencode/$name-$(printf %.10s "$commit")" "opencode/$commit"; do
    ask check-ref-format "refs/heads/$candidate" && [ -z "$(ask for-each-ref "refs/heads/$candidate")" ] && break
  done
  printf %s "$candidate"
}

remove() {
  cd -P "$checkout" || exit
  [ -n "$(commit_of "refs/heads/$keeper")" ] || git branch -- "$keeper" "$commit" || exit

  # Git refuses a worktree with submodules, and takes the files of one that was never checked out for deleted.
  force=''
  if [ -s "$scratch/git-folders" ] || [ -d "$git_folder/modules" ] || [ ! -e "$git_folder/index" ]; then force=--force; fi
  git -c status.showUntrackedFiles=normal worktree remove $force -- "$worktree" || exit
  rm -f "$shared_folder/opencode-relay/$name.plan"
  [ -z "$spare" ] || git branch --quiet -D -- "$spare"
}
