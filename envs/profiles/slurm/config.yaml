# snakemake --profile envs/profiles/slurm
# Each rule brings its own threads, memory and run time. Add your site's account and partition:
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
local-cores: 1
latency-wait: 60
keep-going: true
retries: 2  # each retry asks for twice the memory and time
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
  - sediments=prepare
  - mantle=prepare
  - ellipsoid_powers=prepare
  - synthesis=prepare
  - isostatic=prepare
  - geometry=prepare
  - relief_powers=prepare
  - corrections=prepare
  - airy_depths=prepare
  - airy_moho=prepare
  - vmm=prepare
  - gravity_variant=prepare
  - crust1_variant=prepare
  - crust2_variant=prepare
  - relief_variant=prepare
  - crust_density_variant=prepare
  - relief_powers_variant=prepare
  - potentials_variant=prepare
  - ellipsoid_potentials_variant=prepare
  - sediments_variant=prepare
  - mantle_variant=prepare
  - rummel_experiments=papers
  - moritz_experiments=papers
  - tenzer_experiments=papers
  - sjoberg_experiments=papers
  - admittance=papers
  - moritz_solvers=papers
  - rummel_period=papers
  - moritz_period=papers
  - tenzer_period=papers
  - scorecard=papers
  - tables_rummel=publish
  - tables_moritz=publish
  - tables_sjoberg=publish
  - tables_tenzer=publish
  - table=publish
  - tables_index=publish
  - figures_rummel=publish
  - figures_moritz=publish
  - figures_sjoberg=publish
  - figures_tenzer=publish
  - figures_scorecard=publish
  - figures_geometry=publish
  - elastic_thickness=publish
  - elastic_thickness_comparison=publish
  - figures_isostatic=publish
  - figures_exact=publish
  - figures_comparison=publish
  - figures_combined=publish
  - figures_planet=publish
  - figures_sweeps=publish
  - figures_entries=publish
  - report=publish
  - explorer=publish
