# For conda users: conda env create -f envs/environment.yaml
# The pip section installs the pinned packages, then this project. Its paths are relative to this file, so
# activate the environment and run Snakemake in it, rather than passing --use-conda.
name: isostasy
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r requirements.lock
      - ..
