# From the root of the checkout: conda env create --file environment.yml
name: recursid
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
