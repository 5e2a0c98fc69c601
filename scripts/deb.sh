#!/usr/bin/env bash
# Packs what `make build plugin` made, and prints the package's path. It suits the system that it
# was built on, whose libraries it depends on.
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

program=target/release/kuwahara
version=$("$program" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)
package=target/kuwahara_${version}_$architecture.deb
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
# dpkg-shlibdeps expects this layout.
root=$work/debian/kuwahara
share=$root/usr/share

put() { install -D -m 644 /dev/stdin "$share/$1"; }

# Adds a file or folder to the manual, and all that it links to.
manual() {
  local path link
  path=$(realpath -e --relative-to=. "$1")
  [ -e "$share/doc/kuwahara/$path" ] && return
  cp -R --parents "$path" "$share/doc/kuwahara"
  [[ $path = *.md ]] || return 0
  while read -r link; do
    manual "$(dirname "$path")/$link"
  done < <(grep -oP '\]\(\K[^):#]+(?=[)#])' "$path")
}

install -D -s "$program" "$root/usr/bin/kuwahara"
install -D -s -m 644 target/frei0r/kuwahara.so "$root/usr/lib/frei0r-1/kuwahara.so"
install -D -m 644 -t "$share/kdenlive/effects" plugin/kdenlive/*
install -D -m 644 -t "$share/shotcut/qml/filters/kuwahara" plugin/shotcut/*
"$program" man | gzip -9n | put man/man1/kuwahara.1.gz
"$program" completions bash | put bash-completion/completions/kuwahara
"$program" completions zsh | put zsh/vendor-completions/_kuwahara
"$program" completions fish | put fish/vendor_completions.d/kuwahara.fish
mkdir -p "$share/doc/kuwahara"
manual README.md
cat - LICENSE-MIT <<'TEXT' | put doc/kuwahara/copyright
kuwahara is under the MIT licence below or Apache-2.0, as you choose. The networks that find faces
and figures are MediaPipe's, Copyright Google LLC, under Apache-2.0. The command is linked to the
system's FFmpeg, and falls under the GPL where that does. See /usr/share/common-licenses/Apache-2.0
and /usr/share/common-licenses/GPL-2.

TEXT

if readelf -d "$root/usr/lib/frei0r-1/kuwahara.so" | grep 'NEEDED.*libav' >&2; then
  echo "The plugin links FFmpeg, which would clash with its host's: build it with 'make plugin'." >&2
  exit 1
fi

mkdir "$root/DEBIAN"
touch "$work/debian/control"
depends=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/kuwahara" "$root/usr/lib/frei0r-1/kuwahara.so")
# What is recommended is loaded only when needed: the window's libraries, and later libheif's decoders.
cat >"$root/DEBIAN/control" <<TEXT
Package: kuwahara
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-Local build} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}
Recommends: libx11-6, libxcursor1, libheif-plugin-libde265 | libheif1 (<< 1.16)
Enhances: ffmpeg, kdenlive, melt, shotcut
Section: video
Priority: optional
Description: turns video into a moving watercolor
 The paint travels with the scene, the sound is kept, and no GPU is needed.
 It has a command for files, pipes and cameras, and a frei0r filter for
 Kdenlive, Shotcut, MLT and ffmpeg.
TEXT
(cd "$root" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
