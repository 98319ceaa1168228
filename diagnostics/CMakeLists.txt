file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(dualwake_diagnostics STATIC ${sources})
target_link_libraries(dualwake_diagnostics
  PUBLIC dualwake_planning nlohmann_json::nlohmann_json
  PRIVATE Eigen3::Eigen ZLIB::ZLIB)
target_compile_definitions(dualwake_diagnostics PRIVATE DUALWAKE_VERSION="${PROJECT_VERSION}")
target_compile_options(dualwake_diagnostics PRIVATE $<$<CONFIG:Release>:-O2>)
