"""Run a study on a SLURM cluster. Needs `pip install ".[dask]" dask-jobqueue`.

python examples/slurm.py study.toml results --queue normal --jobs 10
"""

import argparse

from dask_jobqueue import SLURMCluster
from distributed import Client

from eegplug import registry

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("spec")
    parser.add_argument("out", help="A folder that every node can see.")
    parser.add_argument("--queue", help="The partition.")
    parser.add_argument("--jobs", type=int, default=10, help="How many SLURM jobs to submit.")
    parser.add_argument("--cores", type=int, default=8, help="The cores of each.")
    given = parser.parse_args()

    cluster = SLURMCluster(
        queue=given.queue,
        cores=given.cores,
        processes=given.cores,  # A process takes one recording at a time.
        memory=f"{3 * given.cores}GB",
        walltime="04:00:00",
    )
    with cluster, Client(cluster) as client:
        cluster.scale(jobs=given.jobs)
        client.wait_for_workers(1)  # However long the queue is. The others join as they start.
        registry.run(given.spec, given.out, scheduler=client, progress=True)
