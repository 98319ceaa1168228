add_library(dualwake_diagnostics STATIC
  beam_figures.cpp
  centred_fields.cpp
  checkpoint.cpp
  field_figures.cpp
  files.cpp
  histograms.cpp
  history.cpp
  openpmd/meshes.cpp
  openpmd/openpmd.cpp
  openpmd/species.cpp
  radiation.cpp
  recorder.cpp
  run_view.cpp
  tracks.cpp
)
target_link_libraries(dualwake_diagnostics
  PUBLIC dualwake_modes nlohmann_json::nlohmann_json
  PRIVATE Eigen3::Eigen ZLIB::ZLIB)
target_compile_definitions(dualwake_diagnostics PRIVATE DUALWAKE_VERSION="${PROJECT_VERSION}")
target_compile_options(dualwake_diagnostics PRIVATE ${light_optimisation})
