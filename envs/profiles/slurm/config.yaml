# snakemake --profile envs/profiles/slurm
# Each rule brings its own threads, memory and run time. Add your site's account and partition:
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
local-cores: 1
latency-wait: 60
keep-going: true
slurm-init-seconds-before-status-checks: 10

# Short rules share a job, so that they do not each wait in the queue.
groups:
  - gravity=prepare
  - crust1=prepare
  - crust2=prepare
  - relief=prepare
  - agreement=prepare
  - crust_density=prepare
  - bulk_density=prepare
  - reference_grid=prepare
  - reference_picks=prepare
  - potentials=prepare
  - ellipsoid_potentials=prepare
  - mantle=prepare
  - ellipsoid_powers=prepare
  - synthesis=prepare
  - geometry=prepare
  - relief_powers=prepare
  - corrections=prepare
  - airy_depths=prepare
  - airy_moho=prepare
  - vmm=prepare
  - rummel=papers
  - moritz=papers
  - tenzer=papers
  - sjoberg=papers
  - admittance=papers
  - moritz_solvers=papers
  - rummel_period=papers
  - moritz_period=papers
  - tenzer_period=papers
  - scorecard=papers
  - tables=publish
  - figures=publish
  - report=publish
  - explorer=publish
