#!/usr/bin/env bash
# Runs cargo against the newest FFmpeg and libheif of conda-forge, in a target folder of its own.
# The tests' judge is still the system's ffmpeg.
#
#   scripts/newest_ffmpeg.sh test --locked [FILTER]
set -euo pipefail
cd "$(dirname "$0")/.."

folder=$PWD/target/newest-ffmpeg
prefix=$folder/prefix
if [ ! -e "$prefix/lib/pkgconfig/libheif.pc" ]; then
  installer=$(command -v micromamba || command -v mamba || command -v conda) || {
    echo "This needs micromamba, mamba or conda, to install FFmpeg from conda-forge." >&2
    exit 1
  }
  "$installer" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    'ffmpeg=*=gpl*' libheif
fi
"$prefix/bin/ffmpeg" -version | sed -n 1p >&2

export PKG_CONFIG_PATH=$prefix/lib/pkgconfig KUWAHARA_RPATH=$prefix/lib CARGO_TARGET_DIR=$folder
exec cargo "$@"
