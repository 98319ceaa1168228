#include "diagnostics/boosted/spool.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

namespace dualwake {
namespace {

constexpr std::size_t kSpoolBlock = 1U << 15U;

}  // namespace

Spool::~Spool() {
  if (file_ >= 0) close(file_);
}

void Spool::fail() const {
  throw RunError(fmt::format("cannot keep the snapshots that are under way in {}: {}",
                             folder_.string(), std::strerror(errno)));
}

void Spool::open() {
  std::string name = folder_ / ".snapshots.XXXXXX";
  file_ = mkstemp(name.data());
  if (file_ < 0 || unlink(name.c_str()) != 0) fail();
}

void Spool::add(Key key, std::span<const std::byte> bytes) {
  if (file_ < 0) open();
  Stream& stream = streams_[key];
  while (!bytes.empty()) {
    const std::size_t used = stream.size % kSpoolBlock;
    if (used == 0) {
      if (free_blocks_.empty()) free_blocks_.push_back(blocks_++);
      stream.blocks.push_back(free_blocks_.back());
      free_blocks_.pop_back();
    }
    const ssize_t written = pwrite(file_, bytes.data(), std::min(bytes.size(), kSpoolBlock - used),
                                   static_cast<off_t>(stream.blocks.back() * kSpoolBlock + used));
    if (written <= 0) fail();
    stream.size += written;
    bytes = bytes.subspan(written);
  }
}

Bytes Spool::read(Key key) const {
  const auto found = streams_.find(key);
  if (found == streams_.end()) return {};
  Bytes bytes(found->second.size);
  for (std::size_t done = 0; done < bytes.size();) {
    const std::size_t used = done % kSpoolBlock;
    const ssize_t got =
        pread(file_, &bytes[done], std::min(bytes.size() - done, kSpoolBlock - used),
              static_cast<off_t>(found->second.blocks[done / kSpoolBlock] * kSpoolBlock + used));
    if (got <= 0) fail();
    done += got;
  }
  return bytes;
}

void Spool::drop(std::int64_t step) {
  for (auto at = streams_.lower_bound({step, 0}); at != streams_.end() && at->first.step == step;
       at = streams_.erase(at))
    free_blocks_.insert(free_blocks_.end(), at->second.blocks.begin(), at->second.blocks.end());
}

std::vector<Spool::Key> Spool::keys() const {
  std::vector<Key> keys;
  for (const auto& [key, stream] : streams_) keys.push_back(key);
  return keys;
}

}  // namespace dualwake
