# From the repository's root: conda env create -f environment.yml
name: gct
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
