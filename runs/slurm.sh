#!/bin/bash
# An optimisation on a cluster, or with --array=1-N the members of a campaign:
#   sbatch runs/slurm.sh CASE.ini FOLDER [further options of shearwater]
# Slurm warns it before the time limit. It then saves, and queues itself again until it is done.
# Edit the sizes below, or give them to sbatch; docs/guides/clusters.md helps to choose. SHEARWATER names
# the program. Build that with TARGET=portable if the nodes differ.
#SBATCH --job-name=shearwater
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@900
#SBATCH --requeue
#SBATCH --open-mode=append

threads=${SLURM_CPUS_PER_TASK:-1}
job=$SLURM_JOB_ID
command=("${SHEARWATER:-build/shearwater}" optimize)
if [ -n "$SLURM_ARRAY_TASK_ID" ]; then
    # The last task has the number of the whole array, so each is named by its index.
    job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    command=("${command[0]}" campaign --set "campaign.member=$SLURM_ARRAY_TASK_ID")
fi
if [ "${SLURM_NTASKS:-1}" -gt 1 ]; then
    # This is for Open MPI. With MPICH: mpirun -bind-to "core:$threads".
    command=(mpirun --map-by "slot:PE=$threads" "${command[@]}")
    export OMP_PROC_BIND=close OMP_PLACES=cores
    # After SIGTERM, as from scancel, its ranks would otherwise have one second to save.
    export OMPI_MCA_odls_base_sigkill_timeout=10
fi

# mpirun hands SIGUSR1 on to the ranks, and waits for them. A trap interrupts wait, so that is
# repeated until the work has ended.
"${command[@]}" "$1" -o "$2" --resume --threads "$threads" "${@:3}" &
work=$!
trap 'warned=yes; kill -USR1 "$work"' USR1
trap 'cancelled=yes' TERM
while wait "$work"; status=$?; kill -0 "$work" 2>/dev/null; do :; done

# A warning that comes before the program has started ends it with another status than 75.
if [ -z "$cancelled" ] && { [ "$status" -eq 75 ] || { [ -n "$warned" ] && [ "$status" -gt 128 ]; }; }; then
    scontrol requeue "$job"
fi
exit "$status"
