#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/input/openpmd_file.hpp"
#include "core/input/openpmd_record.hpp"

namespace dualwake::openpmd {

/// One iteration of an openPMD file, and what has been found in it so far.
class Series {
 public:
  /// Opens the file for `action`, and puts the file's name before any fault.
  static Findings read(const SeriesSource& source, const std::function<void(Series&)>& action);

  [[nodiscard]] const Object& root() const { return root_; }
  [[nodiscard]] bool follows(const std::string& extension) const;
  /// A record's timeOffset, in s.
  [[nodiscard]] double time_offset(const Object& record) const;

  /// The group of the "meshes" or the "particles".
  [[nodiscard]] Object group(const std::string& kind) const;
  /// The child of that name, or the only one if the name is empty. `key` is the deck's for it.
  [[nodiscard]] static Object choose(const Object& group, const std::string& name,
                                     const std::string& key);

  void note(std::string subject, std::string finding);
  void warn(std::string warning);
  /// For one warning about everything that has no factor to SI.
  void assume_si(const std::string& what);

 private:
  Series(Object root, std::optional<std::uint64_t> iteration);
  void read_version();
  void read_extensions();
  [[nodiscard]] Object find_iteration(std::optional<std::uint64_t> wanted);

  Object root_;
  Findings findings_;
  std::vector<std::string> extensions_, without_unit_;
  std::size_t iterations_ = 1;
  Object iteration_;
};

}  // namespace dualwake::openpmd
