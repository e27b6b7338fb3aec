# shellcheck shell=sh
# Prints a line each for a checkout's own git folder, the one that it shares, and its branch if it has one.
unset GIT_DIR GIT_WORK_TREE GIT_COMMON_DIR CDPATH
cd "$1" && git rev-parse --absolute-git-dir || exit
(cd -P "$(git rev-parse --git-common-dir)" && pwd)
git branch --show-current
