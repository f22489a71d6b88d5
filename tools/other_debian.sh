#!/usr/bin/env bash
# Tries this checkout with the ParaView of another Debian release, in a root folder of its own that is kept for next time.
# Run it as root, through `./run debian SUITE`. With a command after SUITE, it runs that there in place of the checks.
set -euo pipefail

suite=${1:?usage: ./run debian SUITE [COMMAND ...]}
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
system=${LITHOFIELD_ROOTS:-${XDG_CACHE_HOME:-$HOME/.cache}/lithofield}/$suite
copy=/lithofield/checkout

fail() { echo "$*" >&2 && exit 1; }
[[ $suite =~ ^[a-z]+$ ]] || fail "'$suite' is not the name of a Debian release, such as trixie or sid."
((EUID == 0)) || fail "This makes mounts and changes the root folder, so it must be run as root."

# Runs a command in the copy of the checkout. Its mounts and processes end with it.
inside() {
  local name variables=(HOME=/root PATH=/usr/local/bin:/usr/bin:/usr/sbin LANG=C.UTF-8)
  for name in $(compgen -e); do
    case $name in
    PIP_FIND_LINKS) ;;
    PIP_* | SSL_CERT_FILE | OPENBLAS_* | LITHOFIELD_REQUIRE_DATA | *_proxy) variables+=("$name=${!name}") ;;
    esac
  done
  mkdir -p "$system$copy" "$system/lithofield/shared"
  unshare --mount --pid --fork --kill-child --mount-proc="$system/proc" bash -ec '
    for folder in /dev /sys; do mount --rbind $folder "$0$folder"; done
    [[ ! -d $1 ]] || mount --bind -o ro "$1" "$0/lithofield/shared"
    chroot "$0" env -i "${@:2}" && true' "$system" "$checkout/../shared" --chdir="$copy" "${variables[@]}" "$@"
}

make_system() {
  local own mirror
  own=$(. /etc/os-release && echo "$VERSION_CODENAME")
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $own" | sed -n 1p)
  [[ $mirror ]] || fail "apt is set up with no mirror of $own. This needs a Debian machine."
  echo "Building Debian $suite in $system. It takes a few minutes and 4 GB." >&2
  mkdir -p "$system"
  unshare --mount debootstrap --variant=minbase --include=ca-certificates "$suite" "$system" "$mirror" >/dev/null
  # No package may start a service.
  install -m 755 <(printf '#!/bin/sh\nexit 101\n') "$system/usr/sbin/policy-rc.d"
}

# The root reaches the network as this machine does.
share_network_settings() {
  local file
  apt-config dump Acquire | grep -iE '^Acquire::(https?::|Check-)' >"$system/etc/apt/apt.conf.d/99outer" || true
  for file in /etc/hosts /etc/resolv.conf /etc/pip.conf; do
    [[ ! -f $file ]] || cp -L "$file" "$system$file"
  done
  [[ ! -d /usr/local/share/ca-certificates ]] || cp -r /usr/local/share/ca-certificates "$system/usr/local/share/"
  inside update-ca-certificates >/dev/null 2>&1
}

# Its virtual environment is kept.
copy_checkout() {
  find "$system$copy" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
  (cd "$checkout" && git ls-files -z --cached --others --exclude-standard |
    tar --create --null --ignore-failed-read --files-from=-) | tar --extract --directory="$system$copy"
}

[[ -x $system/usr/sbin/policy-rc.d ]] || make_system
share_network_settings
copy_checkout
if (($# > 1)); then
  inside "${@:2}"
  exit
fi
status=0
inside bash tools/paraview_checks.sh || status=$?
mkdir -p "$checkout/output/$suite"
[[ ! -d $system$copy/output ]] || cp -r "$system$copy/output/." "$checkout/output/$suite"
((status == 0)) || fail "The checks failed on $suite."
echo "The checks passed on $suite. Look at model.png and gui.png in output/$suite."
