#!/usr/bin/env bash
# `npm start` and all the tests in a new Debian 13, as an ordinary user with sudo and a terminal,
# whose home folder has a space in its name.
. "$(dirname "$0")/tree.sh"

home="/home/first last"
copy_project "$tree$home/nucleo-ts"

# Runs a command on a terminal, and agrees to sudo once. A second question is a failure.
cat >"$tree/answer" <<'SCRIPT'
set timeout -1
set asked 0
spawn -noecho {*}$argv
expect -exact {Go ahead? [y/N]} {
  if {[incr asked] > 1} { puts "\nasked about sudo twice"; exit 1 }
  send "y\r"
  exp_continue
} eof
lassign [wait] - - - status killed
exit [expr {$killed eq "" ? $status : 1}]
SCRIPT

cat >"$tree/trial" <<SCRIPT
set -e
export DEBIAN_FRONTEND=noninteractive
apt-get update >/dev/null
apt-get install -y --no-install-recommends npm expect >/dev/null
useradd --home-dir "$home" student
chown -R student: "$home"
echo "student ALL=(ALL) NOPASSWD: ALL" >/etc/sudoers.d/student
for command in "npm start" "npm test" "npm run test:system"; do
  expect /answer runuser -u student -- env -i -C "$home/nucleo-ts" HOME="$home" PATH=/usr/bin:/bin \\
    NO_COLOR=1 CI=true NODE_EXTRA_CA_CERTS=/etc/ssl/certs/ca-certificates.crt \$command
done
SCRIPT

# The mounts are in a namespace that ends with the trial. A chroot could make no namespaces of its
# own, which some tests need, so the tree becomes the root.
unshare --mount sh -ec '
  mount --bind "$0" "$0" && cd "$0"
  for folder in proc sys dev; do mount --rbind "/$folder" "$folder"; done
  pivot_root . mnt && umount -l /mnt
  exec sh /trial' "$tree"
echo "Debian 13: npm start and the tests passed"
