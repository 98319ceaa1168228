find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(STATUS "Catch2 was not found, so the tests are left out")
  return()
endif()

# Not part of the default build, which users wait for.
file(GLOB_RECURSE unit_test_sources CONFIGURE_DEPENDS unit/*_test.cpp)
add_executable(unit_tests EXCLUDE_FROM_ALL ${unit_test_sources})
target_link_libraries(unit_tests PRIVATE dualwake_tools Catch2::Catch2WithMain Eigen3::Eigen muparser::muparser)
target_compile_definitions(unit_tests PRIVATE EIGEN_DONT_PARALLELIZE)
target_compile_definitions(unit_tests PRIVATE DUALWAKE_TEST_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(unit_tests PRIVATE ${light_optimisation})

add_test(NAME build_unit_tests COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target unit_tests)
add_test(NAME unit COMMAND unit_tests)
set_tests_properties(build_unit_tests PROPERTIES FIXTURES_SETUP unit_tests)
set_tests_properties(unit PROPERTIES FIXTURES_REQUIRED unit_tests ENVIRONMENT OMP_NUM_THREADS=1)

# These need the packages of requirements.txt, which tools/test installs.
set(DUALWAKE_TEST_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python CACHE FILEPATH "Python for the tests")
add_test(NAME whole_runs COMMAND ${DUALWAKE_TEST_PYTHON} -m pytest -q -n auto --maxprocesses 4 --dist worksteal
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(whole_runs PROPERTIES ENVIRONMENT DUALWAKE_PROGRAM=$<TARGET_FILE:dualwake>)
