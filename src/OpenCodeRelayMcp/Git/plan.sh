# shellcheck shell=sh
# Notes where a worktree of the given name is about to be made from. Whichever call then finds that worktree prepares it.

main() {
  enter_repository
  plan=$shared_folder/opencode-relay/$1.plan
  mkdir -p "${plan%/*}" &&
    printf '%s\n' "$(commit_of HEAD)" "$(ask symbolic-ref --quiet HEAD)" "$(date +%s.%N)" >"$plan.$$" &&
    mv "$plan.$$" "$plan"
}
