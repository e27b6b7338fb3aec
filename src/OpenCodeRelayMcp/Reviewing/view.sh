# shellcheck shell=sh
# Takes a number of bytes and the names along a path. It gives that much of the file or the folder's entries, or else says at
# which name it stopped and why. It follows no link.

main() {
  begin_review
  most=$1 depth=0
  shift
  for name; do
    [ -r . ] || stop unreadable
    has_entry "$name" || { list && stop missing; }
    depth=$((depth + 1))
    [ ! -L "./$name" ] || stop link
    if [ -d "./$name" ]; then
      cd -P "./$name" 2>/dev/null || stop unreadable
      continue
    fi
    [ -f "./$name" ] || stop special
    [ $depth = $# ] || stop file
    [ -r "./$name" ] || stop unreadable
    say size "$(wc -c <"./$name")"
    part bytes
    head -c "$most" "./$name"
    return
  done
  [ -r . ] || stop unreadable
  list
}

stop() {
  say stopped "$1"
  say depth $depth
  exit 0
}

# Exactly that name: some file systems also take other spellings, for which a closed file's rules may not hold.
has_entry() {
  for entry in * .*; do
    [ "$entry" != "$1" ] || { [ -e "./$entry" ] || [ -L "./$entry" ]; return; }
  done
  return 1
}

list() {
  part entries
  for entry in * .*; do
    if [ "$entry" = . ] || [ "$entry" = .. ] || [ -L "./$entry" ]; then
      continue
    elif [ -d "./$entry" ]; then
      printf '%s/\000' "$entry"
    elif [ -e "./$entry" ]; then
      printf '%s\000' "$entry"
    fi
  done
}
