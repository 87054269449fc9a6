#!/usr/bin/env bash
# Builds the dev container with podman, and runs `npm start` and all the tests in it. A tree of our
# own stands in for the base image, so no registry is needed.
. "$(dirname "$0")/tree.sh"

# runc works with either kind of cgroups, and podman's own limits may be over the host's.
hash podman runc catatonit 2>/dev/null ||
  apt-get install -y --no-install-recommends podman runc catatonit
limits=(--ulimit nofile=4096 --ulimit nproc=4096)
trap 'status=$?; umount -q "$work/images/overlay" || true; tidy $status' EXIT
podman=(podman --root "$work/images" --runroot "$work/run" --cgroup-manager cgroupfs --runtime runc)
copy_project "$work/project"
tar -C "$tree" -cf - . | "${podman[@]}" import \
  --change ENV=NODE_EXTRA_CA_CERTS=/etc/ssl/certs/ca-certificates.crt - localhost/debian:13
"${podman[@]}" build --network host --build-arg BASE=localhost/debian:13 -t nucleo-ts \
  -f "$work/project/.devcontainer/Containerfile" "$work/project"
chown -R 1000 "$work/project"
"${podman[@]}" run --rm --network host "${limits[@]}" -v "$work/project:/workspace" nucleo-ts |
  tee "$work/output"
grep -q "from 7: bye" "$work/output"
"${podman[@]}" run --rm --network host "${limits[@]}" -v "$work/project:/workspace" \
  --init --cap-add SYS_ADMIN,NET_ADMIN,NET_RAW --device /dev/net/tun nucleo-ts \
  sh -c "npm test && npm run test:system"
"${podman[@]}" rmi --all >/dev/null
echo "the dev container: npm start and the tests passed"
