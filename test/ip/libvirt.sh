# Defines seven.xml under a libvirt daemon of our own, talks to it, and shuts it down.
. "$(dirname "$0")/lan.sh"

# The daemon sees none of this host's state, and leaves none behind.
work=$PWD
for folder in /run /var/log /var/cache /var/lib /etc/libvirt; do
  [ ! -d "$folder" ] || mount -t tmpfs none "$folder"
done
mount -t sysfs none /sys
mkdir /run/etc /run/etc-work
mount -t overlay none -o lowerdir=/etc,upperdir=/run/etc,workdir=/run/etc-work /etc
mkdir -p /etc/libvirt
grep -q ^libvirt-qemu: /etc/passwd || echo "libvirt-qemu:x:64055:64055::/:/bin/false" >>/etc/passwd
grep -q ^libvirt-qemu: /etc/group || echo "libvirt-qemu:x:64055:" >>/etc/group
printf '%s\n' 'user = "+0"' 'group = "+0"' 'dynamic_ownership = 0' 'remember_owner = 0' \
  'security_driver = "none"' 'cgroup_controllers = []' 'namespaces = []' 'stdio_handler = "file"' \
  'max_core = 0' >/etc/libvirt/qemu.conf
echo 'auth_unix_rw = "none"' >/etc/libvirt/libvirtd.conf
export LIBVIRT_DEFAULT_URI=qemu:///system LC_ALL=C
ln -s /var/log/libvirt/qemu/seven.log qemu.log
virsh() { timeout 100 virsh "$@"; }
libvirtd 2>"$work/libvirtd.log" &
await virsh version

dhcp_server
sed -i "s|<serial type=\"pty\"/>|<serial type=\"pty\"><log file=\"$work/serial.log\"/></serial>|" seven.xml
virsh -q define seven.xml
virsh -q start seven
await ping -c 1 -W 1 10.9.0.7
printf hello | ask && echo
virsh -q shutdown seven
is_off() { [ "$(virsh -q domstate seven)" = "shut off" ]; }
await is_off
virsh -q domstate --reason seven
