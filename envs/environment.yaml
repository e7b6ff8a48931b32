# The environment of every job under `--sdm conda`: the project's dependencies, as requirements.lock pins them.
# Snakemake builds it from a copy of this file, so no path can stand here. Jobs import isostasy and Snakemake from
# the installation that starts the run, whose sys.path Snakemake appends to theirs.
name: isostasy
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - cmcrameri==2.0.2
      - contourpy==1.3.3
      - ducc0==0.42.0
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - netcdf4==1.7.5.1.post1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pillow==13.0.0
      - platformdirs==4.15.1
      - plotly==7.2.0
      - pooch==1.9.0
      - pydantic==2.14.4
      - pyproj==3.7.2
      - pyshtools==4.14.1
      - pyyaml==6.0.5
      - rasterio==1.4.4
      - scipy==1.17.1
      - tqdm==4.70.2
      - xarray==2026.9.0
