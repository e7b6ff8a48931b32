# Snakemake reads this by itself. Both settings let a killed run resume without any flag.
rerun-incomplete: true
# The workflow holds its own lock on results/<run>/, which ends with the process.
nolock: true
# The default starts a solver for each decision, which takes longer than many jobs do.
scheduler: greedy
# Without `code`, which goes by the dates of the scripts. Each rule has a hash of the code instead.
rerun-triggers: [mtime, params, input, software-env]
