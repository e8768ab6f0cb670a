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
#SBATCH --time=00:15:00
# SIGTERM, on which the trial is handed back. Slurm may send it a minute early: at 13 minutes.
#SBATCH --signal=B:TERM@60

# exec, so that Slurm's signal reaches askwell and not this shell. The wait for the server and the
# time-out end well before it, so that a point that takes too long fails and is not tried again.
exec askwell run "${1:?name the session, as in: sbatch job.sbatch cluster-demo}" \
    --worker "slurm-${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}" \
    --max-trials 1 --no-wait --timeout 8m --retry-seconds 2m \
    --template deck.inp \
    -- python3 solver.py deck.inp
