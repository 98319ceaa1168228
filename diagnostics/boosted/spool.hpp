#pragma once

#include <filesystem>
#include <map>
#include <utility>
#include <vector>

#include "core/parallel/background.hpp"
#include "core/support/bytes.hpp"

namespace dualwake {

/// Streams of bytes on disk, so that memory does not grow with the snapshots that are under way.
/// They share one file, which has no name and so vanishes with the process. With several
/// threads, it is written beside the time steps. Throws RunError, perhaps for an earlier `add`.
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
  /// In bytes; 0 if there is no such stream.
  [[nodiscard]] std::size_t size(Key key) const;
  /// Fills `out` with the whole stream.
  void read(Key key, std::byte* out);
  [[nodiscard]] Bytes read(Key key);
  /// Frees all streams of a step.
  void drop(std::int64_t step);
  [[nodiscard]] std::vector<Key> keys() const;

 private:
  struct Stream {
    std::size_t stored = 0;  ///< the bytes that have a place in the file
    std::vector<std::size_t> blocks;
    Bytes tail;  ///< those after them, which wait for their block to fill
  };
  struct Write {
    std::size_t address;
    Bytes bytes;
  };

  void open();
  /// Gives its tail a place in the file, and queues it.
  void store(Stream& stream);
  void write_queue();
  [[noreturn]] void fail() const;

  std::filesystem::path folder_;
  int file_ = -1;
  std::map<Key, Stream> streams_;
  std::vector<std::size_t> free_blocks_;
  std::size_t blocks_ = 0;
  std::vector<Write> queue_;
  Background background_;
};

}  // namespace dualwake
