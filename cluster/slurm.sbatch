#!/bin/bash
# Runs an evo command, or a Python script, on a Ray cluster made of the job's allocation:
#
#     sbatch cluster/slurm.sbatch campaign study.toml
#     sbatch --nodes=8 --cpus-per-task=32 --time=12:00:00 cluster/slurm.sbatch search.py
#
# Submit it from the environment that has evoshop, or set EVO_PYTHON to that environment's Python.
#
#SBATCH --job-name=evo
#SBATCH --nodes=3
# The job goes on when a host fails, and starts again when the first host does.
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
# The command is told to save its state a minute or two before the time is up.
#SBATCH --signal=B:TERM@60
set -eu

python=${EVO_PYTHON:-python3}
# A requeued job keeps its number, by which evo knows the run that it began.
export EVO_JOB=slurm-$SLURM_JOB_ID
# Each host has one Ray node, with all that the job has there, however that is cut into tasks.
unset SLURM_CPUS_PER_TASK SLURM_TRES_PER_TASK SLURM_GPUS_PER_TASK SLURM_GPUS SLURM_NTASKS_PER_NODE
step="srun --nodelist={} --nodes=1 --ntasks=1 --whole --cpu-bind=none --mpi=none --export=ALL --quiet"

exec "$python" -P -m evo.cluster.launch --name "$SLURMD_NODENAME" \
    --hosts "$(scontrol show hostnames "$SLURM_JOB_NODELIST")" \
    --reach "$step $(printf %q "$python")" -- "$@"
