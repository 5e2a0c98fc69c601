#!/usr/bin/env bash
# Paints a planned job with GNU parallel, then joins it. More arguments go to parallel.
#
#   count=$(kuwahara plan film.mp4 -o painted.mp4 --job film.job)
#   recipes/parallel.sh film.job "$count"                           on this machine
#   recipes/parallel.sh film.job "$count" --sshlogin node1,node2    on others that share the folder
set -euo pipefail
job=$(cd "$1" && pwd) count=$2
shift 2

# parallel retries whatever fails. Wrong usage and unusable input would only fail again, so those
# are left for the join to name.
# shellcheck disable=SC2016
task='kuwahara chunk "$0" "$1" --quiet; status=$?; case $status in 2 | 3) ;; *) exit $status ;; esac'

# One chunk keeps several cores busy, so each machine takes two at a time.
seq 0 $((count - 1)) | parallel --jobs 2 --retries 3 --quote "$@" sh -c "$task" "$job" {} || true
kuwahara join "$job"
