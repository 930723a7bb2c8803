import sys
from pathlib import Path

sys.path.append(str(Path(snakemake.scriptdir).parents[1]))  # a checkout, which a conda environment does not know

from metabolomics.runner.launcher import run_job

run_job(snakemake)
