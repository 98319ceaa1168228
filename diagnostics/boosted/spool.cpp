#include "diagnostics/boosted/spool.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "core/parallel/threads.hpp"

namespace dualwake {
namespace {

constexpr std::size_t kSpoolBlock = 1U << 15U;
/// With more streams than this, their tails would take too much memory.
constexpr std::size_t kMostTails = 256;
/// So many writes are worth a job in the background.
constexpr std::size_t kWritesInJob = 32;

}  // namespace

Spool::~Spool() {
  try {
    background_.wait();
  } catch (const std::exception&) {
    // Nothing will be read any more.
  }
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
    const std::size_t room = kSpoolBlock - stream.stored % kSpoolBlock - stream.tail.size();
    const std::size_t taken = std::min(bytes.size(), room);
    const bool may_wait = streams_.size() <= kMostTails;
    if (may_wait) stream.tail.reserve(kSpoolBlock);
    append(stream.tail, bytes.data(), taken);
    bytes = bytes.subspan(taken);
    if (taken == room || !may_wait) store(stream);
  }
}

void Spool::store(Stream& stream) {
  const std::size_t used = stream.stored % kSpoolBlock;
  if (used == 0) {
    if (free_blocks_.empty()) free_blocks_.push_back(blocks_++);
    stream.blocks.push_back(free_blocks_.back());
    free_blocks_.pop_back();
  }
  stream.stored += stream.tail.size();
  queue_.push_back({stream.blocks.back() * kSpoolBlock + used, std::exchange(stream.tail, {})});
  if (queue_.size() >= kWritesInJob || thread_count() == 1) write_queue();
}

void Spool::write_queue() {
  if (queue_.empty()) return;
  auto write = [this, writes = std::exchange(queue_, {})]() mutable {
    for (const auto& [address, bytes] : std::exchange(writes, {})) {
      for (std::size_t done = 0; done < bytes.size();) {
        const ssize_t written =
            pwrite(file_, &bytes[done], bytes.size() - done, static_cast<off_t>(address + done));
        if (written <= 0) fail();
        done += written;
      }
    }
  };
  thread_count() == 1 ? write() : background_.start(std::move(write));
}

std::size_t Spool::size(Key key) const {
  const auto found = streams_.find(key);
  return found == streams_.end() ? 0 : found->second.stored + found->second.tail.size();
}

void Spool::read(Key key, std::byte* out) {
  const auto found = streams_.find(key);
  if (found == streams_.end()) return;
  write_queue();
  background_.wait();
  const Stream& stream = found->second;
  parallel_for(std::ssize(stream.blocks), [&](int block) {
    const std::size_t end = std::min((block + 1) * kSpoolBlock, stream.stored);
    for (std::size_t done = block * kSpoolBlock; done < end;) {
      const std::size_t address = stream.blocks[block] * kSpoolBlock + done % kSpoolBlock;
      const ssize_t got = pread(file_, out + done, end - done, static_cast<off_t>(address));
      if (got <= 0) fail();
      done += got;
    }
  });
  std::ranges::copy(stream.tail, out + stream.stored);
}

Bytes Spool::read(Key key) {
  Bytes bytes(size(key));
  read(key, bytes.data());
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
