# All that dualwake needs, without root:
#   micromamba create -f environment.yml && micromamba activate dualwake && tools/setup
# To use a cluster's own MPI and network, see "Installing" in docs/guide/install.md.
name: dualwake
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.20
  - make
  - pkg-config
  - mpich
  - hdf5 * mpi_mpich_*
  - libboost-devel
  - eigen >=3.4
  - fmt
  - libhwy
  - muparser
  - nlohmann_json
  - tomlplusplus
  - zlib
  - catch2
  - python >=3.11
  - h5py
  - matplotlib-base
  - numpy
  - pip
