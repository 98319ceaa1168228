#include "core/io/kept_readings.hpp"

#include <algorithm>
#include <cstdint>
#include <list>

namespace dualwake {
namespace {

/// The values and the checksums of four files. A scan over many files must not hold them all.
constexpr std::size_t kMostKeptReadings = 8;

struct ReadingKey {
  std::filesystem::path path;
  std::filesystem::file_time_type written;
  std::uintmax_t size;
  std::string request;
  bool operator==(const ReadingKey&) const = default;
};

using KeptReading = std::pair<ReadingKey, std::any>;

int keepers_of_readings = 0;
std::list<KeptReading> kept_readings;  // the one that was used last comes first

}  // namespace

KeptReadings::KeptReadings() {
  ++keepers_of_readings;
}

KeptReadings::~KeptReadings() {
  if (--keepers_of_readings == 0) kept_readings.clear();
}

std::any read_any_once(const std::filesystem::path& path, const std::string& request,
                       const std::function<std::any()>& read) {
  if (keepers_of_readings == 0) return read();
  std::error_code missing;  // which `read` reports
  const ReadingKey key{path, last_write_time(path, missing), file_size(path, missing), request};
  const auto found = std::ranges::find(kept_readings, key, &KeptReading::first);
  if (found != kept_readings.end()) {
    kept_readings.splice(kept_readings.begin(), kept_readings, found);
  } else {
    kept_readings.emplace_front(key, read());
    if (kept_readings.size() > kMostKeptReadings) kept_readings.pop_back();
  }
  return kept_readings.front().second;
}

}  // namespace dualwake
