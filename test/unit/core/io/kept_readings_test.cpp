#include "core/io/kept_readings.hpp"

#include <fstream>

#include "test/unit/catch.hpp"
#include "test/unit/scratch_folder.hpp"

namespace dualwake {

TEST_CASE("a reading is kept only for the same file and request, and only while asked for") {
  const ScratchFolder folder;
  const auto path = folder.path / "input";
  std::ofstream(path) << "first";
  int reads = 0;
  const auto reading = [&](const std::string& request) {
    return read_once(path, request, [&] { return ++reads; });
  };
  {
    const KeptReadings outer;
    CHECK(reading("a") == 1);
    {
      const KeptReadings inner;
      CHECK(reading("b") == 2);
    }
    CHECK(reading("a") == 1);
    std::filesystem::last_write_time(path, last_write_time(path) + std::chrono::seconds(2));
    CHECK(reading("a") == 3);

    // What is in use outlasts what is not.
    CHECK(reading("b") == 4);
    for (int other = 0; other < 20; ++other) {
      reading(std::to_string(other));
      CHECK(reading("a") == 3);
    }
    CHECK(reading("b") == 25);
  }
  CHECK(reading("a") == 26);
  CHECK(reading("a") == 27);
}

}  // namespace dualwake
