#!/bin/bash
# The first process of a test computer, as root in mount, PID, UTS, IPC and cgroup namespaces of its own.
# Takes the computer's folder, its name, and the OpenCode to install. Its one user is "me", who has no .NET.
set -euo pipefail
folder=$1 name=$2 opencode=$3 uid=4242
PATH=$PATH:/usr/sbin:/sbin

hostname "$name"
cc -shared -fPIC -w -o "$folder/cgroups.so" "${0%/*}/cgroups.c"
mkdir -p "$folder"/{etc,etc.work,dev/{pts,shm},tmp,home/me/.opencode/bin}
mount -t overlay -o "lowerdir=/etc,upperdir=$folder/etc,workdir=$folder/etc.work" overlay /etc
echo "me:x:$uid:$uid::/home/me:/bin/bash" >>/etc/passwd
echo "me:x:$uid:" >>/etc/group
echo 'me:*:19000::::::' >>/etc/shadow
echo "127.0.0.1 localhost $name relay.example.com" >/etc/hosts
: >/etc/resolv.conf
rm -rf /etc/systemd/user/* /etc/dotnet
[ -s /etc/machine-id ] || tr -d - </proc/sys/kernel/random/uuid >/etc/machine-id

touch "$folder/home/me/.opencode/bin/opencode"
chown -R me:me "$folder/home/me"
mount --bind -o ro "$opencode" "$folder/home/me/.opencode/bin/opencode"

# No real device, console or cgroup is in sight of systemd and logind.
for device in null zero full random urandom tty; do touch "$folder/dev/$device" && mount --bind "/dev/$device" "$folder/dev/$device"; done
mount -t devpts -o newinstance,ptmxmode=666 devpts "$folder/dev/pts"
ln -s pts/ptmx /proc/self/fd "$folder/dev/"
chmod 1777 "$folder/tmp" "$folder/dev/shm"
mount --rbind "$folder/dev" /dev
for place in /run /sys /var/lib/systemd; do mount -t tmpfs -o mode=755 tmpfs "$place"; done
mkdir -p /run/{systemd/system,dbus,sshd,user/$uid} /sys/fs/cgroup /var/lib/systemd/linger
touch /sys/fs/cgroup/cgroup.{procs,controllers,subtree_control}
chown -R me:me /run/user/$uid /sys/fs/cgroup
chmod 700 /run/user/$uid
cp "$folder/cgroups.so" /run/
for dotnet in /usr/share/dotnet /usr/lib/dotnet; do [ ! -d $dotnet ] || mount -t tmpfs tmpfs $dotnet; done
mount --rbind "$folder/home" /home
mount --bind "$folder/tmp" /tmp
cd /

dbus-daemon --system --fork --nopidfile
LD_PRELOAD=/run/cgroups.so /lib/systemd/systemd-logind &
/usr/lib/polkit-1/polkitd --no-debug &
as_me() { setpriv --reuid $uid --regid $uid --clear-groups --reset-env env XDG_RUNTIME_DIR=/run/user/$uid "$@"; }
as_me LD_PRELOAD=/run/cgroups.so /lib/systemd/systemd --user &

is_on_bus() { busctl call org.freedesktop.DBus / org.freedesktop.DBus GetNameOwner s "$1"; }
until as_me systemctl --user is-system-running && is_on_bus org.freedesktop.login1 && is_on_bus org.freedesktop.PolicyKit1; do sleep 0.1; done >/dev/null 2>&1
echo booted
wait
