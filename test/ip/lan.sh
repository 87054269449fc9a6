# Shared setup for the scripts in this folder: a bridge, lan0, on which Linux has address 10.9.0.1.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
ip link set lo up
ip link add lan0 type bridge mcast_snooping 0
ip link set lan0 addrgenmode none
ip address add 10.9.0.1/24 broadcast + dev lan0
ip link set lan0 up

# Whatever fails, the logs are shown.
trap '[ $? = 0 ] || tail -n 20 ./*.log >&2' EXIT

# await COMMAND...: tries it until it succeeds, for two minutes.
await() {
  local end=$((SECONDS + 120))
  until "$@" >/dev/null 2>&1; do
    ((SECONDS < end)) || { echo "never came true: $*" >&2 && return 1; }
    sleep 0.1
  done
}

# vm NAME IMAGE DEVICE: boots a machine on the bridge, with its serial port in NAME.log.
vm() {
  ip tuntap add dev "$1" mode tap
  ip link set dev "$1" addrgenmode none
  ip link set dev "$1" master lan0 up
  qemu-system-x86_64 -nodefaults -display none -vga std -cdrom "$2" -serial "file:$1.log" \
    -netdev "tap,id=lan,ifname=$1,script=no,downscript=no" -device "$3,netdev=lan,romfile=" \
    -device isa-debug-exit,iobase=0xf4 &
}

# The DHCP server leases 10.9.0.7 to any machine, with a renewal every 4 seconds.
dhcp_server() {
  dnsmasq --no-daemon --conf-file=/dev/null --port=0 --interface=lan0 --bind-interfaces --no-ping \
    --leasefile-ro --dhcp-range=10.9.0.7,10.9.0.7,2m --dhcp-option=option:T1,4 2>dhcp.log &
  await grep -q "IP range" dhcp.log
}

# ask: sends standard input as one message, and prints the answer.
ask() {
  nc -u -W 1 -w 60 10.9.0.7 52736
}
