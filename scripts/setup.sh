#!/usr/bin/env bash
# Installs the system packages that are missing.
#
#   scripts/setup.sh build|test|bench|lint|deb-check
set -euo pipefail

packages=(build-essential clang libclang-dev pkg-config libheif-dev)
libraries=(libavcodec-dev libavdevice-dev libavfilter-dev libavformat-dev libavutil-dev)
case ${1:-build} in
  build) ;;
  test) packages+=(ffmpeg libheif-examples libimage-exiftool-perl melt parallel strace xvfb xdotool libxcursor1) ;;
  bench) packages+=(ffmpeg imagemagick gmic time python3-venv libxi6 libxkbcommon0 libsm6 libgl1 libegl1) ;;
  lint) packages=(shellcheck python3-venv) libraries=() ;;
  deb-check) packages=(mmdebstrap) libraries=() ;;
  *) echo "usage: $0 build|test|bench|lint|deb-check" >&2; exit 2 ;;
esac

if ! command -v cargo >/dev/null; then
  echo "Rust is missing: install it with rustup, then run this again." >&2
  exit 1
fi

# 59.27 is the libavformat of FFmpeg 5.1.
has_ffmpeg() {
  pkg-config --exists 'libavformat >= 59.27' libavcodec libavdevice libavfilter 2>/dev/null
}

too_old() {
  echo "kuwahara needs FFmpeg 5.1 or later, and this system has $1: use Debian 12, Ubuntu 24.04 or" \
    "recipes/Dockerfile, or install a newer FFmpeg and point PKG_CONFIG_PATH at its lib/pkgconfig." >&2
  exit 1
}

if has_ffmpeg; then
  libraries=()
fi

if ! command -v apt-get >/dev/null; then
  if pkg-config --exists 'libavformat < 59.27' 2>/dev/null && ! has_ffmpeg; then
    too_old "an older one"
  fi
  absent=
  command -v pkg-config >/dev/null || absent+=", pkg-config"
  has_ffmpeg || absent+=", FFmpeg's development files"
  pkg-config --exists 'libheif >= 1.14' 2>/dev/null || absent+=", libheif 1.14 or later"
  # Its library reads FFmpeg's headers. Whoever names that library needs no clang on the path.
  command -v clang >/dev/null || [ -n "${LIBCLANG_PATH-}" ] || absent+=", clang"
  [ -z "$absent" ] && exit 0
  printf '%s\n' >&2 "Missing: ${absent#, }. Install them, then run this again:" \
    "  macOS:   xcode-select --install; brew install ffmpeg libheif pkgconf" \
    "  Fedora:  sudo dnf install ffmpeg-devel libheif-devel clang clang-devel pkgconf   (with RPM Fusion, for H.264)"
  exit 1
fi

# Stops if apt has only an older FFmpeg. It says nothing before apt has its lists.
check_offer() {
  [ ${#libraries[@]} = 0 ] && return
  local offered
  offered=$(LC_ALL=C apt-cache policy libavformat-dev | sed -n 's/^ *Candidate: \([0-9]*:\)\?\([0-9.]\+\).*/\2/p')
  if [ -n "$offered" ] && dpkg --compare-versions "$offered" lt 5.1; then
    too_old "$offered"
  fi
}
check_offer

missing=()
for package in "${packages[@]}" "${libraries[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} = 0 ] && exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq
check_offer
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
