# shellcheck shell=sh
# What both scripts of a review begin with.

# Ends the script in a home folder or above one. Otherwise it says where the folder lies under the top of its checkout.
begin_review() {
  home=$(cd -P ~ 2>/dev/null && pwd)
  case $home/ in "${PWD%/}"/*) say home && exit 0 ;; esac
  above=${PWD%/}
  until [ -z "$above" ] || [ -e "$above/.git" ]; do above=${above%/*}; done
  say under-top "${PWD#"$above"}"
}
