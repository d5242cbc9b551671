#!/bin/bash
# An optimisation on a cluster: sbatch runs/slurm.sh CASE.ini FOLDER
# It stops before the time limit and queues itself again until it is done. Build with
# TARGET=portable if the nodes differ. docs/clusters.md helps to choose ranks and threads.
#SBATCH --job-name=shearwater
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

export OMP_PROC_BIND=close OMP_PLACES=cores
mpirun --map-by "slot:PE=$SLURM_CPUS_PER_TASK" build/shearwater optimize "$1" -o "$2" --resume \
    --threads "$SLURM_CPUS_PER_TASK" --set time.wall_clock=11:45:00
status=$?
if [ "$status" -eq 75 ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
