# shellcheck shell=sh
# Takes a limit in bytes on each patch, and paths within the folder, each "." or beginning with "./".
# It compares the files with the last commit, or with where a linked worktree's own work begins.
largest_diffed=10000000

main() {
  begin_review
  enter_repository
  most=$1 where='' base=''
  shift
  for path; do
    shift
    set -- "$@" ".${prefix:+/${prefix%/}}${path#.}"
  done

  say prefix "$prefix"
  say branch "$(ask branch --show-current)"
  say commit "$(commit_of HEAD)"
  if [ "$git_folder" != "$shared_folder" ]; then
    find_origin
    # shellcheck disable=SC2086 # These are commit ids.
    base=$(ask merge-base HEAD $not_own 2>/dev/null) && say fork "$base" && say origin "${origin#refs/*/}"
    [ -z "$origin" ] || [ "$base" = "$start" ] || [ "$base" != "$(commit_of HEAD)" ] || say merged
  fi
  compare "$@"
}

git_diff() {
  ask -c diff.autoRefreshIndex=true -c diff.suppressBlankEmpty=false -c core.bigFileThreshold=$largest_diffed \
    diff --no-ext-diff --no-textconv --no-color --no-renames --no-prefix -O/dev/null --ignore-submodules=dirty --submodule=short "$@"
}

# Describes the repository here, and then each submodule that the paths touch.
compare() {
  last=$(commit_of HEAD || ask hash-object -t tree /dev/null) && use_copy_of_index || exit
  base=${base:-$last}
  say repository "$where"
  # With the copy locked, git does not refresh it, which would read every untracked file.
  add_untracked && : >"$GIT_INDEX_FILE.lock" || exit
  git_diff -z --raw --numstat "$base" -- "$@" >"$scratch/listed" && part listed && cat "$scratch/listed" || exit
  part huge && list_huge 2>/dev/null
  # Of the whole repository, since a file may have been moved from outside the paths, or out of them.
  if as_lines <"$scratch/listed" | grep '^:.* [AD]$' >/dev/null; then
    part renamed && git_diff -z --name-status --find-renames -l3000 --diff-filter=R "$base" -- || exit
  fi
  if [ "$base" != "$last" ]; then
    part uncommitted && git_diff -z --name-only "$last" -- "$@" || exit
    part committed && git_diff -z --name-only "$base" "$last" -- "$@" || exit
  fi
  part converters
  if ask config -z --name-only --get-regexp '^diff\..*\.textconv$'; then
    part drivers && git_diff -z --name-only "$base" -- "$@" >"$scratch/names" && ask check-attr -z --stdin diff <"$scratch/names" || exit
  fi
  write_patch "$@" && for_each_submodule compare_submodule "$@"
}

# An entry with no time stamp makes git read the file, and no object has to be written. Another repository is only named.
add_untracked() {
  ask ls-files -z --others --exclude-standard >"$scratch/untracked" && empty=$(ask hash-object /dev/null) || return
  part passed-over
  # shellcheck disable=SC2016
  xargs -0 sh -c 'for name; do
    if [ -L "$name" ] || { [ -f "$name" ] && [ -r "$name" ]; }; then printf "100644 %s\t%s\000" "$0" "$name" >&3; else printf "%s\000" "$name"; fi
  done' "$empty" <"$scratch/untracked" 3>"$scratch/entries" && ask update-index -z --index-info <"$scratch/entries"
}

# Git counts the lines of such a file as it does those of a binary one, with dashes.
list_huge() {
  # shellcheck disable=SC2016
  as_lines <"$scratch/listed" | grep '^-' | cut -s -f 3- | sed 's|^|./|' | as_items |
    xargs -0 sh -c '[ $# = 0 ] || find "$@" -prune -type f -size "+$0c" -print0' $largest_diffed
}

write_patch() {
  { git_diff --unified=3 --inter-hunk-context=0 "$base" -- "$@"; echo $? >"$scratch/status"; } | head -c "$most" >"$scratch/patch"
  part patch && cat "$scratch/patch" || return
  if [ "$(wc -c <"$scratch/patch")" -ge "$most" ]; then say cut; else [ "$(cat "$scratch/status")" = 0 ]; fi
}

compare_submodule() {
  for path; do
    shift
    case $path/ in
      "./$submodule"/*) set -- "$@" ".${path#"./$submodule"}" ;;
      *) case ./$submodule in "$path"/*) set -- "$@" . ;; esac ;;
    esac
  done
  [ $# -gt 0 ] && is_checkout "./$submodule" || return 0
  recorded=$(ask rev-parse --quiet --verify "$base:$submodule")
  cd -P "./$submodule" && within=$(ask rev-parse --show-prefix) || exit
  [ -z "$within" ] || return 0
  where=$where$submodule/ base=$(commit_of "$recorded")
  compare "$@"
}
