#!/bin/sh
# Keeps one launcher's registration in the registry folder, and removes it when standard input ends.
#
# The launcher sends this script at each login, so a relay needs nothing installed. A restricted account runs a copy
# as its forced command instead, with the registry folder as the argument.
#
# A request is a verb and its fields, one to a line. Fields are only ever data. The answer is one marked line.
# Only "beat" has none, so that an older copy, which passes over what it does not know, keeps working.

LC_ALL=C
export LC_ALL
PATH=$PATH:/usr/bin:/bin:/usr/sbin:/sbin
umask 022
pinned=${1-} dir='' held='' my_stem='' my_json='' my_key=''

say() { printf 'opencode-relay:%s\n' "$*"; }
field() { IFS= read -r "$1" || exit; }
exists() { [ -e "$1" ] || [ -L "$1" ]; }
plain() { [ -f "$1" ] && [ ! -L "$1" ]; }
contents() { plain "$1" && dd if="$1" bs=16384 count=1 2>/dev/null | tr -d '\000\r\n'; }
safe() { case $1 in '' | .* | */*) return 1 ;; esac; }
mine() { plain "$dir/$my_stem.json" && IFS= read -r line <"$dir/$my_stem.json" && [ "$line" = "$my_json" ]; }

# A lock is a private folder, so drafts written in it cannot meet a planted link. One that stays for seconds is a dead shell's.
lock() {
  for pause in 0.01 0.02 0.05 0.1 0.2 0.5 1 1 stale last; do
    mkdir -m 700 "$dir/.$1.lock" 2>/dev/null && held=$dir/.$1.lock && return
    [ -w "$dir" ] || return
    case $pause in
      stale) rm -rf "$dir/.$1.lock" ;;
      last) return 1 ;;
      *) sleep $pause || sleep 1 ;;
    esac
  done
}

unlock() {
  [ -z "$held" ] || rm -rf "$held"
  held=''
}

# The text is not an argument, which others could see. Moving into the folder, not onto a name, never follows a link.
draft() {
  (umask "$1" && set -C && cat >"$held/$2") <<END
$3
END
}
publish() { mv -f "$held/$1" "$dir/"; }
publish_key() { if [ -n "$key" ]; then publish "$stem.key"; else rm -f "$dir/$stem.key" || :; fi; }

release() {
  if [ -n "$my_stem" ] && [ -d "$dir" ]; then
    lock "$my_stem"
    # A newer connection may own the name by now. A key with no registration is nobody's.
    if mine || ! exists "$dir/$my_stem.json"; then rm -f "$dir/$my_stem.json" "$dir/$my_stem.key"; fi
    unlock
  fi
  my_stem=''
}

# Writes $json and $key as $stem, if that name is free, is ours, or holds exactly $over.
put() {
  [ "$stem" = "$my_stem" ] || release
  [ -d "$dir" ] || mkdir -p "$dir"
  if ! lock "$stem"; then
    if exists "$dir/.$stem.lock"; then say taken; else say unwritable; fi
    return
  fi
  if exists "$dir/$stem.json" && ! mine && { found=$(contents "$dir/$stem.json"); [ -z "$found" ] || [ "$found" != "$over" ]; }; then
    answer="taken $found"
  elif ! { draft 022 "$stem.json" "$json" && { [ -z "$key" ] || draft 077 "$stem.key" "$key"; }; }; then
    answer=unwritable
  elif publish_key && publish "$stem.json"; then
    my_stem=$stem my_json=$json my_key=$key answer=ok
  else
    # Another user's file is in the way.
    [ -z "$key" ] || rm -f "$dir/$stem.key"
    answer=taken
  fi
  unlock
  say "$answer"
}

remove() {
  answer=kept
  lock "$stem" && [ "$(contents "$dir/$stem.json")" = "$json" ] && rm -f "$dir/$stem.json" && answer=ok && rm -f "$dir/$stem.key"
  unlock
  say $answer
}

list() {
  for file in "$dir"/*.json; do
    plain "$file" || continue
    # No file name holds a slash.
    say "file $(printf %s "${file##*/}" | tr '\r\n' '??')/$(contents "$file")"
  done
  nearest=$dir
  while [ ! -e "$nearest" ]; do nearest=$(dirname "$nearest"); done
  if [ -d "$nearest" ] && [ -w "$nearest" ]; then say ok; else say unwritable; fi
}

# The local addresses that listen on $port, as the kernel or netstat writes them.
listeners() {
  if [ -r /proc/net/tcp ]; then
    cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | sed -n "s/^ *[0-9]*: \([0-9A-F]*\):$(printf %04X "$port") [0-9A-F:]* 0A .*/\1/p"
  else
    netstat -an | sed -n "s/^tcp[46]*  *[0-9]*  *[0-9]*  *\([^ ]*\)[.:]$port .*LISTEN.*/\1/p"
  fi | tr '\n' ' '
}

trap 'trap "" HUP INT PIPE TERM; unlock; release' EXIT
trap exit HUP INT PIPE TERM
say ready 1
while field verb; do
  case $verb in
    folder)
      field dir
      dir=${pinned:-$dir}
      case $dir in '~' | '~/'*) dir=$HOME${dir#?} ;; /*) ;; *) dir=$PWD/$dir ;; esac
      say "ok $dir"
      ;;
    listeners) field port; case $port in '' | *[!0-9]*) exit 2 ;; esac; say "ok $(listeners)" ;;
    put) field stem; field json; field key; field over; [ -n "$dir" ] && safe "$stem" || exit 2; put ;;
    remove) field stem; field json; [ -n "$dir" ] && safe "$stem" || exit 2; remove ;;
    list) [ -n "$dir" ] || exit 2; list ;;
    beat) if mine; then touch -c "$dir/$my_stem.json"; fi ;;
    check) if mine && { [ -z "$my_key" ] || plain "$dir/$my_stem.key"; }; then say ok; else say lost; fi ;;
  esac
done
