#!/usr/bin/env bash
# Paints a planned job with GNU parallel, then joins it. More arguments go to parallel.
#
#   count=$(kuwahara plan film.mp4 -o painted.mp4 --job film.job)
#   recipes/parallel.sh film.job "$count"                           on this machine
#   recipes/parallel.sh film.job "$count" --sshlogin node1,node2    on others that share the folder
set -euo pipefail
job=$(cd "$1" && pwd) count=$2
shift 2

# One chunk keeps several cores busy, so each machine takes two at a time.
seq 0 $((count - 1)) | parallel --jobs 2 --retries 3 --quote "$@" kuwahara chunk "$job" {} --quiet
kuwahara join "$job"
