#pragma once

#include <functional>
#include <string>
#include <tuple>
#include <vector>

#include "core/deck/reading.hpp"
#include "core/input/openpmd/record.hpp"
#include "core/io/kept_readings.hpp"

namespace dualwake::openpmd {

/// One iteration of an openPMD file, and what has been found in it so far.
class Series {
 public:
  /// Opens an iteration (the last if none is given) for `action`, and puts the file's name before
  /// any fault.
  static Findings read(const std::filesystem::path& path, std::optional<std::uint64_t> iteration,
                       const std::function<void(Series&)>& action);

  [[nodiscard]] const Object& root() const { return root_; }
  [[nodiscard]] bool follows(const std::string& extension) const;
  /// A record's timeOffset, in s.
  [[nodiscard]] double time_offset(const Object& record) const;

  /// The group of the "meshes" or the "particles".
  [[nodiscard]] Object group(const std::string& kind) const;
  /// The child of that name, or the only one if the name is empty. `key` is the deck's for it.
  [[nodiscard]] static Object choose(const Object& group, const std::string& name,
                                     const std::string& key);

  template <class... Values>
  void note(const std::string& subject, fmt::format_string<Values...> finding, Values&&... values) {
    findings_.facts.emplace_back(subject, fmt::format(finding, std::forward<Values>(values)...));
  }
  template <class... Values>
  void warn(fmt::format_string<Values...> warning, Values&&... values) {
    findings_.warnings.push_back(fmt::format(warning, std::forward<Values>(values)...));
  }
  /// For one warning about everything that has no factor to SI.
  void assume_si(const std::string& what);

  /// As `read_once`, for a `read` of this iteration. What it notes is kept with its values.
  template <class Read>
  auto once(const std::string& request, const Read& read) {
    auto kept = read_once(path_, fmt::format("iteration {}, {}", number_, request), [&] {
      auto values = read();
      return std::tuple(std::move(values), findings_, without_unit_);
    });
    findings_ = std::get<1>(kept);
    without_unit_ = std::get<2>(kept);
    return std::get<0>(std::move(kept));
  }

 private:
  Series(const std::filesystem::path& path, std::optional<std::uint64_t> iteration);
  void read_version();
  void read_extensions();
  [[nodiscard]] Object find_iteration(std::optional<std::uint64_t> wanted);

  std::filesystem::path path_;
  Object root_;
  Findings findings_;
  std::vector<std::string> extensions_, without_unit_;
  std::size_t iterations_ = 1;
  std::uint64_t number_ = 0;  ///< of the iteration
  Object iteration_;
};

}  // namespace dualwake::openpmd
