# For conda users: conda env create -f envs/environment.yaml
# The pip section installs the pinned packages, then this project.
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
