# Ends process $1 and its descendants when standard input closes with no line written.
# The kernel closes that pipe however its writer dies, so this covers SIGKILL, on macOS too.
trap '' HUP INT TERM
read -r _ && exit

# $2 is the process group, where the child leads one. It finds the descendants on a machine with no ps.
targets="$1 $2 $(ps -A -o pid= -o ppid= | awk -v root="$1" '
  { parent[$1] = $2 }
  END { for (pid in parent) for (p = parent[pid]; p > 1; p = parent[p]) if (p == root) { print pid; break } }')"
signal() {
  sent=1
  for target in $targets; do kill -s "$1" -- "$target" && sent=0; done
  return $sent
}

signal TERM
signal CONT
for pause in 0.01 0.02 0.05 0.1 0.1 0.2 0.2 0.3 0.5 0.5 0.5 0.5; do
  signal 0 || exit
  sleep $pause || sleep 1
done
signal KILL
