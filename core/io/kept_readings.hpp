#pragma once

// A scan reads its deck once for every point. This keeps it from reading the deck's files as often.

#include <any>
#include <filesystem>
#include <functional>
#include <string>

namespace dualwake {

/// While one of these lives, `read_once` keeps its latest results. For one thread only.
class KeptReadings {
 public:
  KeptReadings();
  ~KeptReadings();
  KeptReadings(const KeptReadings&) = delete;
  KeptReadings& operator=(const KeptReadings&) = delete;
};

std::any read_any_once(const std::filesystem::path& path, const std::string& request,
                       const std::function<std::any()>& read);

/// The result of `read()`, or a copy of an earlier one if the file has not changed since. `request`
/// must spell out everything besides the file on which that result depends.
template <class Read>
auto read_once(const std::filesystem::path& path, const std::string& request, const Read& read) {
  return std::any_cast<decltype(read())>(read_any_once(path, request, read));
}

}  // namespace dualwake
