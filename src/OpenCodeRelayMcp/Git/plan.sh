# shellcheck shell=sh
# Takes a name and the caller's id, and notes where a worktree of that name is about to be made from. Whichever call then
# finds that worktree prepares it.

main() {
  enter_repository
  take_lock "$1"
  plan=$shared_folder/opencode-relay/$1.plan

  # Two attempts at once can spoil each other, so another caller's recent plan stands.
  if [ -f "$plan" ] && { read -r _ && read -r _ && read -r planned && read -r caller; } <"$plan" && [ "$caller" != "$2" ]; then
    age=$(($(date +%s) - ${planned%%.*}))
    [ $age -lt 0 ] || [ $age -gt 10 ] || return 0
  fi
  printf '%s\n' "$(commit_of HEAD)" "$(ask symbolic-ref --quiet HEAD)" "$(date +%s.%N)" "$2" >"$plan" && say planned
}
