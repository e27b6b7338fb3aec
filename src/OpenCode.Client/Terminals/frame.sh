# shellcheck shell=sh
# Ends every script. It runs main in the folder, within limits of time and size, and prints what TerminalOutput reads.
mark=$1 seconds=$2 most_output=$3 runs_to_its_end=$4 folder=$5
shift 5
unset RELAY_SCRIPT CDPATH
export LC_ALL=C

# What is written next belongs to the part of that name.
part() { printf '\n%s %s\n' "$mark" "$1"; }
say() { part "$1" && printf %s "${2-}"; }
fail() { printf '%s\n' "$1" >&2 && exit 1; }

# The terminal's first process leads a group of its own, which holds this script and nothing else.
stop_when_late() {
  while [ -d "$scratch" ]; do
    [ $((seconds -= 1)) -ge 0 ] || kill -s TERM -- -$$
    sleep 1
  done
}

run_main() {
  (
    cd -P -- "$folder" 2>/dev/null || fail "the folder $folder has been deleted or renamed, or is closed to OpenCode's user"
    main "$@"
  ) </dev/null 2>"$scratch/errors"
  status=$?
  part errors
  tail -c 1000 "$scratch/errors"
  say status $status
}

print_answer() { printf '\002%s\003' "$packed"; }

# OpenCode loses what a terminal prints before it has begun to listen. So a reader's first line gets an end mark, and if that
# is all that it has seen, its second gets the answer again.
offer_again() {
  trap - HUP TERM
  read -r _ && printf '\003' && read -r _ && print_answer
}

clean_up() { trap '' HUP TERM && rm -rf "$scratch"; }

answer() (
  # A signal can come at any moment: while the folder is being made, or as the exit trap begins, which it would cut short.
  scratch=
  trap clean_up EXIT
  trap 'clean_up; exit 1' HUP TERM
  scratch=$(trap '' HUP TERM && mktemp -d) || exit
  # Closing the terminal hangs up on everything in it.
  [ "$runs_to_its_end" = no ] || trap '' HUP
  stop_when_late >/dev/null 2>&1 &
  packed=$(run_main "$@" 3<&- | head -c "$most_output" | gzip | base64) || exit

  # A long answer waits for its reader, and then for as long as that may need to fetch it.
  if [ ${#packed} -gt 1000000 ]; then
    read -r _ && print_answer && read -r _
  else
    print_answer
    offer_again <&3 &
  fi
)

trap 'echo "it was stopped after $seconds s"' TERM
answer "$@" 3<&0 || printf '\004'

# The reader closes the terminal, and after a cut it needs a while to come back for that.
exec sleep 30
