# shellcheck shell=sh
# With "fill" and a planned worktree, gives that its submodules and included files, once. With "finish", the worktree and
# each name that was planned, marks it as ready.

main() {
  enter_repository
  checkout=$top step=$1 worktree=$2
  shift 2
  take_lock "${worktree##*/}"
  cd -P "$worktree" && locate || exit
  record=$git_folder/opencode-relay
  [ ! -f "$record/origin" ] || return 0
  say unfinished
  mkdir -p "$record" && "$step" "$@"
}

fill() {
  [ ! -f "$record/notes" ] || return 0
  { add_submodules; copy_included; } >"$scratch/notes"
  mv "$scratch/notes" "$record/notes"
}

finish() {
  mv "$shared_folder/opencode-relay/${worktree##*/}.plan" "$record/origin" || exit
  for name; do rm -f "$shared_folder/opencode-relay/$name.plan"; done
}

one_line() { head -n 3 "$1" | tr '\n' ' '; }

add_submodules() {
  [ -f .gitmodules ] || return
  from=$checkout
  for_each_submodule clone_from_checkout >/dev/null 2>&1

  # A remote that never answers uses up this script's time, and must not use up the next attempt's too.
  if mkdir "$record/fetched" 2>/dev/null; then
    git submodule --quiet update --init --recursive >/dev/null 2>"$scratch/why"
  else
    echo 'fetching them took too long.' >"$scratch/why"
  fi
  [ -s "$scratch/why" ] || echo 'git is configured to skip them.' >"$scratch/why"
  if ! git submodule status --recursive >"$scratch/status" 2>>"$scratch/why" || grep -q '^[-+]' "$scratch/status"; then
    missing=$(sed -n 's/^[-+][^ ]* //p' "$scratch/status" | head -n 10 | paste -s -d , -)
    printf 'Some submodules could not be checked out (%s): %s\n' "$missing" "$(one_line "$scratch/why")"
  fi
}

# The checkout's copy needs no network and no password, and has the commits that were never pushed.
clone_from_checkout() {
  from=$from/$submodule
  is_checkout "$from" && git --literal-pathspecs submodule init -- "$submodule" &&
    key=$(git config --file .gitmodules --name-only --fixed-value --get-regexp '^submodule\..*\.path$' "$submodule") &&
    url=$(git config "${key%.path}.url") &&
    git --literal-pathspecs -c protocol.file.allow=always -c "${key%.path}.url=$from" submodule update --checkout -- "$submodule" &&
    cd -P "./$submodule" && git remote set-url -- "$(git remote)" "$url" && for_each_submodule clone_from_checkout
  return 0
}

copy_included() (
  cd -P "$checkout" && [ -f .worktreeinclude ] || exit
  if { list_included && copy_wanted; } 2>"$scratch/why"; then
    count=$(($(wc -l <"$scratch/wanted")))
    printf 'Copied for .worktreeinclude: %s' "$(head -n 10 "$scratch/wanted" | sed '2,$s/^/ /' | paste -s -d , -)"
    if [ $count -gt 10 ]; then echo " and $((count - 10)) more."; else echo .; fi
  else
    printf 'Not every file that .worktreeinclude names could be copied: %s\n' "$(one_line "$scratch/why")"
  fi
)

# tar keeps links as links, and one process copies thousands of files.
copy_wanted() {
  as_items <"$scratch/wanted" | { tar -c -f - --null --no-recursion -T - || : >"$scratch/failed"; } | tar -x -p -f - -C "$worktree" &&
    [ ! -e "$scratch/failed" ]
}

# Leaves out what the worktree has already, and ends the copying if nothing is left.
list_included() {
  as_utf8 .worktreeinclude >"$scratch/saved" && tr '\r' '\n' <"$scratch/saved" >"$scratch/patterns" &&
    ask ls-files -z --others --ignored --exclude-from="$scratch/patterns" >"$scratch/named" &&
    ask ls-files -z --others --ignored --exclude-standard >"$scratch/ignored" || return
  if command -v iconv >/dev/null && ! iconv -f UTF-8 -t UTF-8 "$scratch/patterns" >/dev/null; then
    echo '.worktreeinclude is not Unicode, so its names beyond ASCII match nothing. Save it as UTF-8.'
  fi
  as_lines <"$scratch/named" | sort >"$scratch/sorted"
  as_lines <"$scratch/ignored" | sort | comm -12 - "$scratch/sorted" >"$scratch/both" || return
  while IFS= read -r name; do
    case $name in */) continue ;; esac
    [ -e "$worktree/$name" ] || [ -L "$worktree/$name" ] || printf '%s\n' "$name"
  done <"$scratch/both" >"$scratch/wanted"
  [ -s "$scratch/wanted" ] || exit
}

as_utf8() {
  case $(od -A n -t x1 -N 4 "$1" | tr -d ' ') in
    fffe0000 | 0000feff) iconv -f UTF-32 -t UTF-8 "$1" ;;
    fffe* | feff*) iconv -f UTF-16 -t UTF-8 "$1" ;;
    ??00??00) iconv -f UTF-16LE -t UTF-8 "$1" ;;
    00??00??) iconv -f UTF-16BE -t UTF-8 "$1" ;;
    *) cat "$1" ;;
  esac
}
