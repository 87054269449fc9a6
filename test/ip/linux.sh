# An image that uses DHCP, against Linux and dnsmasq. Arguments: the image, and QEMU's card.
. "$(dirname "$0")/lan.sh"

dumpcap -q -i lan0 -w - >guest.pcap 2>capture.log &
capture=$!
await grep -q "^File:" capture.log
dhcp_server
vm guest "$1" "$2,mac=52:54:00:12:34:56"
await grep -q "^at " guest.log
for size in 0 56 1473 4084; do ping -c 1 -W 60 -s "$size" 10.9.0.7 | grep -o '^[0-9]* bytes from [0-9.]*'; done

printf address | ask && echo
head -c 4084 <(seq 2000) >large
ask <large | cmp - large && echo "4084 bytes came back"

nc -u -l -W 1 52736 >broadcast &
listener=$!
await sh -c "ss -uln | grep -q :52736"
printf shout | nc -u -q 0 10.9.0.7 52736
await test -s broadcast
wait "$listener"
cat broadcast && echo

renewed() { [ "$(grep -c DHCPACK dhcp.log)" -ge 3 ]; }
await renewed
printf "still here" | ask && echo
printf bye | nc -u -q 0 10.9.0.7 52736
await grep -q "halted with status 0" guest.log
kill "$capture"
wait "$capture"
