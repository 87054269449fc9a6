# Sourced by the two trials: a new Debian 13 in "$tree", made from this host's own apt mirror.
set -euo pipefail
[ "$(id -u)" = 0 ] || { echo "run this as root: it needs debootstrap" >&2; exit 2; }
project=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d /var/tmp/nucleo-trial-XXXXXX)
tree=$work/tree
chmod 755 "$work"
tidy() {
  if [ "$1" = 0 ]; then rm -rf --one-file-system "$work"; else echo "failed; $work is kept" >&2; fi
}
trap 'tidy $?' EXIT

command -v debootstrap >/dev/null || apt-get install -y --no-install-recommends debootstrap
mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
debootstrap --variant=minbase --include=ca-certificates,sudo trixie "$tree" "$mirror" >/dev/null

# A network that inspects TLS has its own authority, which the new system must trust too.
cp -r /usr/local/share/ca-certificates/. "$tree/usr/local/share/ca-certificates/"
chroot "$tree" update-ca-certificates >/dev/null
cp /etc/hosts "$tree/etc/hosts"

# The project as a clone has it, with changes that are not yet committed.
copy_project() {
  mkdir -p "$1"
  git -C "$project" ls-files -z --cached --others --exclude-standard |
    tar -C "$project" --null --ignore-failed-read -T - -cf - | tar -C "$1" -xf -
  git -C "$1" init -q
}
