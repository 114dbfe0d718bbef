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
step=(srun --nodes=1 --ntasks=1 --overlap --whole --cpu-bind=none --mpi=none --export=ALL --quiet)
hosts=$(scontrol show hostnames "$SLURM_JOB_NODELIST")

# Under --no-kill, Slurm may keep a job that has lost the host of this script, idle until its time
# is up. So two other hosts look out for that.
# shellcheck disable=SC2317
requeue_without() {
    while sleep 30; do
        left=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%N) || continue
        left=$(scontrol show hostnames "$left") || continue
        if [ -n "$left" ] && ! grep -qxF "$1" <<<"$left"; then
            case $(scontrol show job "$SLURM_JOB_ID") in
            *Requeue=0*) scancel "$SLURM_JOB_ID" ;;
            *) scontrol requeue "$SLURM_JOB_ID" ;;
            esac
        fi
    done
}
for host in $(grep -vxF "$SLURMD_NODENAME" <<<"$hosts" | tail -n 2); do
    "${step[@]}" --nodelist="$host" --job-name=lookout \
        bash -c "$(declare -f requeue_without); requeue_without $SLURMD_NODENAME" &>/dev/null &
done

exec "$python" -P -m evo.cluster.launch --name "$SLURMD_NODENAME" --hosts "$hosts" \
    --reach "${step[*]} --nodelist={} $(printf %q "$python")" -- "$@"
