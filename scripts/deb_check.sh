#!/usr/bin/env bash
# Installs a package in a new, minimal root of this system's release, and paints there.
#
#   scripts/deb_check.sh target/kuwahara_0.1.0_amd64.deb
set -euo pipefail

if [ "$1" != --inside ]; then
  package=$(realpath "$1")
  cd "$(dirname "$0")/.."
  shopt -s nullglob
  # shellcheck disable=SC2016 # mmdebstrap gives each hook the root as $1.
  exec mmdebstrap --variant=apt --format=null \
    --customize-hook="upload '$package' /tmp/kuwahara.deb" \
    --customize-hook='copy-in samples/clip.mp4 samples/still.png scripts/deb_check.sh /tmp' \
    --customize-hook='chroot "$1" /tmp/deb_check.sh --inside' \
    '' /dev/null /etc/apt/sources.lis[t] /etc/apt/sources.list.d/*.{list,sources}
fi

cd /tmp
apt-get install -y -qq --no-install-recommends ./kuwahara.deb >/dev/null
if compgen -c | grep -xE 'cc|gcc|clang|rustc|cargo'; then
  echo "The root has a compiler." >&2
  exit 1
fi
kuwahara still.png
kuwahara clip.mp4 --duration 0.5 --mask still.png
test -s /usr/share/man/man1/kuwahara.1.gz
for file in docs/editors.md docs/pictures/mask.jpg recipes/slurm.sh; do
  test -s "/usr/share/doc/kuwahara/$file"
done
bash -c '. /usr/share/bash-completion/completions/kuwahara && complete -p kuwahara'

# The plugin, found with no help, paints what the command did.
apt-get install -y -qq --no-install-recommends ffmpeg >/dev/null
checksum() { ffmpeg -nostdin -v error "$@" -pix_fmt rgb24 -f md5 -; }
by_plugin=$(checksum -i still.png -vf frei0r=kuwahara)
[ "$by_plugin" = "$(checksum -i still.painted.png)" ]
[ "$by_plugin" != "$(checksum -i still.png)" ]
echo "The package installs and paints."
