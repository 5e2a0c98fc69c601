#!/usr/bin/env bash
# Submits a planned job as a Slurm array and a join that waits for it, and prints the join's id.
# More arguments go to sbatch. An --array among them paints only those chunks.
#
#   count=$(kuwahara plan film.mp4 -o painted.mp4 --job film.job)
#   recipes/slurm.sh film.job "$count" --cpus-per-task 8 --partition render
set -euo pipefail

# Slurm runs this same script for each task.
if [ "${1:-}" = --task ]; then
  status=0
  kuwahara chunk "$2" "$SLURM_ARRAY_TASK_ID" --threads "${SLURM_CPUS_PER_TASK:-1}" || status=$?
  # Wrong usage and unusable input would fail again. Anything else, a kill included, may not.
  if [[ ! $status =~ ^[023]$ ]] && [ "${SLURM_RESTART_COUNT:-0}" -lt 3 ]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  fi
  exit "$status"
elif [ "${1:-}" = --join ]; then
  exec kuwahara join "$2"
fi

job=$(cd "$1" && pwd) count=$2
shift 2
array=$(sbatch --parsable --requeue --array "0-$((count - 1))" --job-name kuwahara \
  --chdir "$job" --output chunk-%a.log --open-mode append "$@" "$0" --task "$job")
# The join is one task.
unset SBATCH_ARRAY_INX
options=()
while [ $# -gt 0 ]; do
  case $1 in
    -a | --array) shift ;;
    -a* | --array=*) ;;
    *) options+=("$1") ;;
  esac
  shift
done
# The join runs even if a task gave up, so that its log names the chunks that are missing.
sbatch --parsable --dependency "afterany:${array%%;*}" --job-name kuwahara-join \
  --chdir "$job" --output join.log "${options[@]}" "$0" --join "$job"
