# snakemake --profile envs/profiles/laptop
cores: all
keep-going: true
resources:
  mem_mb: 8000  # jobs run side by side only while their estimates fit in this; raise it above degree 720
