#!/bin/bash
# One trial for each task of a job array. Submit it from this folder:
#
#   export ASKWELL_URL=... ASKWELL_TOKEN=...
#   askwell create session.toml
#   sbatch job.sbatch cluster-demo
#
# Ask for some more tasks than the budget: a trial that is handed back needs another, and a task
# with nothing to do ends at once. %4 runs four at a time.
#SBATCH --array=1-24%4
#SBATCH --job-name=askwell
#SBATCH --cpus-per-task=1
#SBATCH --time=00:10:00
# SIGTERM a minute before the time limit, on which the trial is handed back.
#SBATCH --signal=B:TERM@60

# exec, so that Slurm's signal reaches askwell and not this shell. The time-out is shorter than the
# job's limit, so that a point that takes too long counts as failed and is not tried again.
exec askwell run "${1:?name the session, as in: sbatch job.sbatch cluster-demo}" \
    --worker "slurm-${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}" \
    --max-trials 1 --no-wait --timeout 8m --retry-seconds 5m \
    --template deck.inp \
    -- python3 solver.py deck.inp
