#!/bin/sh
# Installs this bundle as a new release beside the running one, and switches to it.
#
#   sudo ./install.sh kubun-0.1.0-py3-none-any.whl    Kubun itself, and this configuration
#   sudo ./install.sh                                 this configuration, on the Kubun that is installed,
#                                                     or on the bundle's own if it was made with --offline
#   sudo ./install.sh --rollback                      back to the release before
#
# With DESTDIR set it only lays the files out under that folder.
set -eu
bundle=$(dirname "$(readlink -f "$0")")
root=${DESTDIR:-}/opt/kubun
units=${DESTDIR:-}/etc/systemd/system
users=site/keys/users.json

fail() { echo "$1" >&2; exit 2; }
system() { [ -n "${DESTDIR:-}" ] || "$@"; }
point() { ln -sfn "$2" "$root/$1.new" && mv -T "$root/$1.new" "$root/$1"; }

start() {
    for old in "$root"/current/systemd/*.service; do
        [ -e "$old" ] || continue
        system systemctl disable --now "$(basename "$old")" || true
        rm -f "$units/$(basename "$old")"
    done
    point current "$1" && mkdir -p "$units" && install -m 644 "$root"/current/systemd/*.service "$units" || return
    system systemctl daemon-reload || return
    for unit in "$root"/current/systemd/*.service; do
        system systemctl enable --now "$(basename "$unit")" || return
    done
}

switch_to() {
    before=$(readlink "$root/current" || true)
    # Users are added and removed on the host, so they go along with every switch.
    [ ! -f "$root/current/$users" ] || cp -p "$root/current/$users" "$root/$1/$users"
    if ! start "$1"; then
        [ -z "$before" ] || start "$before" || true
        fail "$1 did not start, so the release before is back. See: journalctl -u 'kubun-*'"
    fi
    [ -z "$before" ] || point previous "$before"
    echo "Now on $1. Check it: sudo -u kubun /opt/kubun/current/venv/bin/kubun doctor"
}

if [ "${1:-}" = --rollback ]; then
    [ -L "$root/previous" ] || fail "There is no release before this one."
    switch_to "$(readlink "$root/previous")"
    exit
fi
if [ -d "$bundle/wheels" ]; then
    host=$(uname -m)-$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
    wheels=$bundle/wheels/$host
    [ -d "$wheels" ] || fail "This bundle has no wheels for $host. Deploy with: --platform ${host%-*} --python ${host##*-}"
    [ -n "${1:-}" ] || set -- "$bundle"/wheels/kubun-*.whl
fi
[ -z "${1:-}" ] || [ -f "$1" ] || fail "$1 is no file. Build a wheel with: pip wheel --no-deps ."
[ -n "${1:-}" ] || [ -e "$root/current/venv" ] || fail "Kubun is not installed here yet. Give its wheel."
[ -n "$(find "$bundle/systemd" -name '*.service')" ] || fail "This bundle has no units. Copy it again."
if [ -f "$root/current/site/network.yaml" ]; then
    here=$(grep '^this_host:' "$root/current/site/network.yaml")
    grep -qxF "$here" "$bundle/site/network.yaml" || fail "This is another host's bundle. Here, $here."
fi

system sh -c 'id kubun >/dev/null 2>&1 || useradd --system --user-group --home /var/lib/kubun --shell /usr/sbin/nologin kubun'
umask 022
# Raspberry Pi OS has this group and its rule. Debian and Ubuntu have neither, and systemd would not start the unit.
if grep -qs '^SupplementaryGroups=gpio' "$bundle"/systemd/*.service; then
    system sh -c 'getent group gpio >/dev/null || groupadd --system gpio'
    mkdir -p "${DESTDIR:-}/etc/udev/rules.d"
    echo 'SUBSYSTEM=="gpio", KERNEL=="gpiochip*", GROUP="gpio", MODE="0660"' >"${DESTDIR:-}/etc/udev/rules.d/60-kubun.rules"
    system sh -c 'udevadm control --reload && udevadm trigger --settle --subsystem-match=gpio' || true
fi
mkdir -p "$root/releases"
release=$(mktemp -d "$root/releases/$(date -u +%Y%m%d-%H%M%S)-XXXX")
trap 'rm -rf "$release"' EXIT
chmod 755 "$release"
cp -R "$bundle/site" "$bundle/systemd" "$release"
if [ -n "${1:-}" ]; then
    set -- "$1$(cat "$bundle/extras")"
    for driver in "$bundle"/drivers/*.whl; do
        [ ! -f "$driver" ] || set -- "$@" "$driver"
    done
fi
if [ -d "$bundle/wheels" ]; then
    python3 -m venv --without-pip "$release/venv"
    "$release/venv/bin/python" "$(echo "$wheels"/pip-*.whl)/pip" --isolated install -q --no-index --find-links "$wheels" "$@"
elif [ -n "${1:-}" ]; then
    python3 -m venv "$release/venv"
    "$release/venv/bin/pip" install -q "$@"
else
    ln -s "$(realpath --relative-to="$release" "$root/current/venv")" "$release/venv"
fi
chmod -R a+rX "$release/site" "$release/systemd"
chmod -R go= "$release/site/keys"
system chown -R kubun: "$release/site/keys"
"$release/venv/bin/kubun" doctor --files --network "$release/site/network.yaml" || fail "Nothing was changed."
trap - EXIT
switch_to "releases/$(basename "$release")"
