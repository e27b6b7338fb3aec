# shellcheck shell=sh
# Takes the file in which the TUI lists the models that it used last, and gives it if it is there.

main() {
  part saved
  [ ! -r "$1" ] || head -c 100000 "$1"
}
