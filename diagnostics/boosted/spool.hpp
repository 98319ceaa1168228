#pragma once

#include <filesystem>
#include <map>
#include <utility>
#include <vector>

#include "core/support/bytes.hpp"

namespace dualwake {

/// Streams of bytes on disk, so that memory does not grow with the snapshots that are under way.
/// They share one file, which has no name and so vanishes with the process. Throws RunError.
class Spool {
 public:
  struct Key {
    std::int64_t step = 0, channel = 0;

    bool operator<(const Key& other) const {
      return std::pair(step, channel) < std::pair(other.step, other.channel);
    }
  };

  explicit Spool(std::filesystem::path folder) : folder_(std::move(folder)) {}
  ~Spool();
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;

  void add(Key key, std::span<const std::byte> bytes);
  /// Empty if there is no such stream.
  [[nodiscard]] Bytes read(Key key) const;
  /// Frees all streams of a step.
  void drop(std::int64_t step);
  [[nodiscard]] std::vector<Key> keys() const;

 private:
  struct Stream {
    std::size_t size = 0;
    std::vector<std::size_t> blocks;
  };

  void open();
  [[noreturn]] void fail() const;

  std::filesystem::path folder_;
  int file_ = -1;
  std::map<Key, Stream> streams_;
  std::vector<std::size_t> free_blocks_;
  std::size_t blocks_ = 0;
};

}  // namespace dualwake
