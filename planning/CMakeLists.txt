file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(dualwake_planning STATIC ${sources})
target_link_libraries(dualwake_planning PUBLIC dualwake_modes)
