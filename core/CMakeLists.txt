file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(dualwake_core STATIC ${sources})
target_link_libraries(dualwake_core
  PUBLIC dualwake_options Boost::headers fmt::fmt HDF5::HDF5 MPI::MPI_CXX OpenMP::OpenMP_CXX
         tomlplusplus::tomlplusplus
  PRIVATE muparser::muparser ZLIB::ZLIB)
target_compile_options(dualwake_core PRIVATE ${light_optimisation})
set_source_files_properties(grid/domain.cpp deck/formula.cpp input/openpmd/cartesian_envelope.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
# The replay stands in for these.
set_source_files_properties(parallel/threads.cpp parallel/background.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
