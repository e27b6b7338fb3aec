#!/bin/sh
# ssh starts a jump host's ssh, and any ProxyCommand, as: $SHELL -c "exec COMMAND". Its own options do not reach them.
# The launcher makes this script that shell, to add $JUMP_OPTIONS where the command is an ssh.

command=${2#exec }
program=${command%% *}
case $#:$1:$program in
  2:-c:ssh | 2:-c:*/ssh) set -- -c "exec $program $JUMP_OPTIONS${command#"$program"}" ;;
esac
exec "${USER_SHELL:-/bin/sh}" "$@"
