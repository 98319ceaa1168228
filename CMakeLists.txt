cmake_minimum_required(VERSION 3.20)
project(dualwake VERSION 0.4.2 LANGUAGES C CXX
        DESCRIPTION "Quasi-3D particle-in-cell code for laser wakefield and direct laser acceleration")

option(DUALWAKE_TESTS "Build the tests if Catch2 is found" ON)
option(CMAKE_UNITY_BUILD "Compile each library's files together, which halves the time of a full build" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(DUALWAKE_TARGETS "AVX3;AVX2;SSE4;NEON" CACHE STRING "Highway targets, beside the portable one")
set(DUALWAKE_GPU OFF CACHE STRING "The GPU back end: OFF, CUDA, or HOST for the same code on the CPU")
option(DUALWAKE_WITH_MPI "Build for several ranks. The wheel is built without" ON)
option(DUALWAKE_WERROR "Treat warnings as errors" OFF)
option(DUALWAKE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # there are none, and scanning turns off the unity build
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)  # an installed program finds an environment's libraries
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # the libraries need not wait for each other
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
include(GNUInstallDirs)

# An active conda environment with the packages of environment.yml comes before the system.
if(NOT DEFINED DUALWAKE_ENVIRONMENT)
  set(environment "")
  if(DEFINED ENV{CONDA_PREFIX} AND EXISTS "$ENV{CONDA_PREFIX}/include/hwy/highway.h")
    set(environment "$ENV{CONDA_PREFIX}")
  endif()
  set(DUALWAKE_ENVIRONMENT "${environment}" CACHE PATH "The conda environment with the libraries")
endif()
list(APPEND CMAKE_PREFIX_PATH ${DUALWAKE_ENVIRONMENT})

include(tools/packaging/libraries.cmake)

add_library(dualwake_options INTERFACE)
target_include_directories(dualwake_options INTERFACE ${PROJECT_SOURCE_DIR})
# A compiler that fuses a multiply and an add here but not there would break charge conservation,
# so the kernels ask for each fused operation themselves.
target_compile_options(dualwake_options INTERFACE
  -ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow
  $<$<BOOL:${DUALWAKE_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(dualwake_options INTERFACE -Wno-restrict)  # GCC bug 105329, in std::string
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12's loop optimiser can write an address as an offset from null. It then takes the function
  # for one without effect, and drops its calls.
  target_compile_options(dualwake_options INTERFACE -fno-delete-null-pointer-checks)
endif()
if(DUALWAKE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(dualwake_options INTERFACE ${sanitizers})
  target_link_options(dualwake_options INTERFACE ${sanitizers})
endif()

# For code that takes little of a run's time, and builds much faster so.
set(light_optimisation $<$<CONFIG:Release>:-O1>)

if(DUALWAKE_GPU STREQUAL CUDA)
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    set(CMAKE_CUDA_ARCHITECTURES 80-real 90)
  endif()
  enable_language(CUDA)
  set(CMAKE_CUDA_STANDARD 20)
  set(CMAKE_CUDA_EXTENSIONS OFF)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)  # which CMake knows from 3.25.2 on
endif()

add_subdirectory(modes)
add_subdirectory(core)
add_subdirectory(planning)
add_subdirectory(diagnostics)
add_subdirectory(gpu)
add_subdirectory(tools)
if(DUALWAKE_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()

install(DIRECTORY decks examples DESTINATION ${CMAKE_INSTALL_DATADIR}/dualwake
        PATTERN __pycache__ EXCLUDE PATTERN runs EXCLUDE PATTERN .ipynb_checkpoints EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CHANGELOG.md LICENSE CITATION.cff TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dualwake developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3 (>= 3.11), python3-h5py, python3-matplotlib, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
include(CPack)
