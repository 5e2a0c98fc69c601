#!/usr/bin/env bash
# Installs the system packages that are missing.
#
#   scripts/setup.sh build|test|bench|lint
set -euo pipefail

packages=(build-essential clang libclang-dev pkg-config libavcodec-dev libavdevice-dev
  libavfilter-dev libavformat-dev libavutil-dev)
case ${1:-build} in
  build) ;;
  test) packages+=(ffmpeg parallel xvfb xdotool libxcursor1) ;;
  bench) packages+=(ffmpeg imagemagick gmic time python3-venv libxi6 libxkbcommon0 libsm6 libgl1 libegl1) ;;
  lint) packages=(shellcheck python3-venv) ;;
  *) echo "usage: $0 build|test|bench|lint" >&2; exit 2 ;;
esac

if ! command -v cargo >/dev/null; then
  echo "Rust is missing: install it with rustup, then run this again." >&2
  exit 1
fi

if ! command -v apt-get >/dev/null; then
  if pkg-config --exists libavcodec libavdevice libavfilter libavformat 2>/dev/null; then
    exit 0
  fi
  cat >&2 <<'TEXT'
FFmpeg's development files are missing. Install them, then run this again:
  macOS:   brew install ffmpeg pkgconf
  Fedora:  sudo dnf install ffmpeg-devel clang clang-devel pkgconf   (with RPM Fusion, for H.264)
TEXT
  exit 1
fi

missing=()
for package in "${packages[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} = 0 ] && exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
