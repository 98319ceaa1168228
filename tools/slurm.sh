#!/usr/bin/env bash
# A job that checkpoints and requeues itself until the run is done:
#     sbatch tools/slurm.sh paper.toml runs/paper
# Where srun does not join the ranks by default, export SLURM_MPI_TYPE=pmix first.
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
deck=$1 folder=$2 threads=${SLURM_CPUS_PER_TASK:-1}

# A run notes in its folder which job began it.
this_job=${SLURM_CLUSTER_NAME:-}/${SLURM_JOB_ID:-}
began=$(cat "$folder/.dualwake/job" 2> /dev/null)
checkpoints=("$folder"/checkpoints/step[0-9]*.h5)

# Slurm sends SIGUSR1 to the ranks 300 s before the limit. Set checkpoint.every in the deck as
# well, in case a node fails.
if [[ -e ${checkpoints[0]} ]]; then
  start=(--restart)
elif ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ $began == "$this_job" ]]; then
  start=(--force) # it was killed before its first checkpoint
else
  start=()
fi
srun --cpus-per-task="$threads" dualwake run "$deck" -o "$folder" --threads "$threads" "${start[@]}"
status=$?
if ((status == 3)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit $status
