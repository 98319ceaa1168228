#include "diagnostics/folder/writing.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <optional>

#include "core/parallel/threads.hpp"
#include "diagnostics/folder/record.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

/// Of files that are still being written. They lie beside the record, where no file is a user's.
constexpr const char* kPartialEnding = ".partial";

/// For a file that other processes, on any node, may be writing at the same time.
std::string partial_of_this_process(const std::string& name) {
  return fmt::format("{}.{:x}-{}{}", name, gethostid(), getpid(), kPartialEnding);
}

[[noreturn]] void refuse(const fs::path& path, const std::string& cause) {
  throw RunError(fmt::format("cannot write {}: {}", path.string(), cause));
}

/// Waits until a file or a folder is on the disk. Some file systems report a full disk only here.
bool sync(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool synced = fsync(descriptor) == 0 || errno == EINVAL;
  close(descriptor);
  return synced;
}

void discard(const fs::path& path) {
  std::error_code ignored;
  fs::remove(path, ignored);
}

/// A run refuses to start with another's file in its way, but one may have come since.
void make_way(const fs::path& directory, const std::string& name) {
  std::error_code missing;  // most names are new, and then the record need not be read
  if (!fs::exists(fs::symlink_status(directory / name, missing)) ||
      !FileRecord::exists(directory) || FileRecord(directory, name).is_own(name))
    return;
  fmt::print(stderr, "dualwake: warning: {} is not as dualwake wrote it, and is set aside in {}\n",
             (directory / name).string(), set_aside(directory, {name}).string());
}

bool write_backlog(const fs::path& path, h5::Backlog& backlog) {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  for (const auto& [address, size, values] : std::exchange(backlog.pieces, {})) {
    file.seekp(static_cast<std::streamoff>(address));
    file.write(static_cast<const char*>(values.get()), static_cast<std::streamsize>(size));
  }
  file.close();
  return !file.fail();
}

/// Makes a folder the working directory while it lives.
class WorkingFolder {
 public:
  explicit WorkingFolder(const fs::path& folder)
      : before_(open(".", O_PATH | O_DIRECTORY | O_CLOEXEC)) {
    fs::current_path(folder);
  }
  ~WorkingFolder() {
    [[maybe_unused]] const int status = fchdir(before_);
    close(before_);
  }
  WorkingFolder(const WorkingFolder&) = delete;
  WorkingFolder& operator=(const WorkingFolder&) = delete;

 private:
  int before_;
};

}  // namespace

bool write_text(const fs::path& path, const std::string& text, bool replace) {
  const fs::path directory = path.parent_path();
  const fs::path partial = (FileRecord::exists(directory) ? directory / kRecordFolder : directory) /
                           partial_of_this_process(path.filename());
  std::ofstream file(partial, std::ios::binary);
  file << text;
  file.close();
  bool written = file && sync(partial);
  if (written) {
    if (replace) make_way(directory, path.filename());
    FileRecord::add(directory, path.filename(), partial);
  }
  // A link fails if its name is taken, which a rename does not.
  const bool taken =
      written && !replace && link(partial.c_str(), path.c_str()) != 0 && errno == EEXIST;
  written = written && (taken || rename(partial.c_str(), path.c_str()) == 0);
  const int cause = errno;
  discard(partial);
  if (!written) refuse(path, std::strerror(cause));
  return !taken;
}

struct Hdf5Writer::Unfinished {
  ~Unfinished() {
    if (is_own) discard(partial);
  }

  fs::path name, partial;
  bool is_own = false;  ///< whether this rank answers for the partial file
  h5::Backlog backlog;
};

void Hdf5Writer::write(const fs::path& name, double bytes, const Communicator& communicator,
                       const std::function<void(const h5::Node&)>& fill) {
  // A rank that writes alone also fails alone, while the others go on.
  const bool shared = communicator.size() > 1;
  const auto together = [&](const std::function<void()>& action) {
    shared ? communicator.together<CollectiveError>(action) : action();
  };
  const auto file = std::make_shared<Unfinished>();
  file->name = name;
  // Files of different folders have the same name, so they are numbered.
  const auto earlier = communicator.max(static_cast<double>(unfinished_.size()));
  file->partial = directory_ / kRecordFolder /
                  fmt::format("{}-{}{}", earlier, name.filename().string(), kPartialEnding);
  file->is_own = communicator.is_root();
  const double allowed = h5::Backlog::kBytesPerThread * (thread_count() - 1);
  file->backlog.room = unfinished_.empty() ? allowed : unfinished_.back()->backlog.room;
  together([&] {
    background_.wait();
    if (communicator.is_root()) prepare(*file, bytes + allowed - file->backlog.room);
  });
  try {
    // ROMIO takes whatever comes before a colon for the name of a file system.
    std::optional<WorkingFolder> inside;
    if (shared && file->partial.string().find(':') != std::string::npos)
      inside.emplace(file->partial.parent_path());
    h5::Node root = h5::Node::create_file(inside ? file->partial.filename() : file->partial,
                                          communicator, &file->backlog);
    fill(root);
    root.close();
  } catch (const RunError& error) {
    discard(file->partial);
    refuse(directory_ / name, error.what());
  }
  together([&] {
    if (shared && !sync(file->partial)) refuse(directory_ / name, std::strerror(errno));
  });
  together([&] {
    if (communicator.is_root()) unfinished_.push_back(file);
    if (thread_count() == 1) finish();
  });
}

void Hdf5Writer::prepare(const Unfinished& file, double bytes) const {
  const fs::path path = directory_ / file.name;
  std::error_code error;
  fs::create_directories(path.parent_path(), error);
  if (!error) fs::create_directory(file.partial.parent_path(), error);
  if (error) refuse(path, error.message());
  const auto free = static_cast<double>(fs::space(directory_, error).available);
  constexpr double kReserve = 1e5;  // for the file's own structure, and for summary.json
  if (!error && free < bytes + kReserve) {
    refuse(path, fmt::format("no space left on the disk ({} needed, {} free)",
                             byte_text(bytes + kReserve), byte_text(free)));
  }
  if (!std::ofstream(file.partial)) refuse(path, std::strerror(errno));
}

void Hdf5Writer::complete(Unfinished& file) const {
  const fs::path path = directory_ / file.name;
  if (!write_backlog(file.partial, file.backlog) || !sync(file.partial))
    refuse(path, std::strerror(errno));
  make_way(directory_, file.name);
  FileRecord::add(directory_, file.name, file.partial);
  if (rename(file.partial.c_str(), path.c_str()) != 0) refuse(path, std::strerror(errno));
  file.is_own = false;
  sync(path.parent_path());
}

void Hdf5Writer::finish_in_background() {
  if (failed_) background_.wait();
  if (unfinished_.empty()) return;
  background_.start([this, files = std::exchange(unfinished_, {})]() mutable {
    try {
      for (const auto& file : std::exchange(files, {})) complete(*file);
    } catch (...) {
      failed_ = true;
      throw;
    }
  });
}

void Hdf5Writer::finish() {
  background_.wait();
  for (const auto& file : std::exchange(unfinished_, {})) complete(*file);
}

fs::path write_figure(const fs::path& directory, const std::vector<fs::path>& files) {
  fs::create_directories(directory / "figures");
  fs::create_directory(directory / kRecordFolder);
  const FileRecord record(directory);
  std::string number;
  const auto name_of = [&](const fs::path& file) {
    return "figures/" + file.stem().string() + number + file.extension().string();
  };
  const auto is_free = [&](const fs::path& file) { return record.is_free(name_of(file)); };
  for (int next = 2; !std::ranges::all_of(files, is_free); ++next)
    number = fmt::format("-{}", next);
  for (const fs::path& file : files) {
    // Not beside the record: a run that starts would delete it there.
    const fs::path partial = directory / partial_of_this_process(name_of(file));
    std::error_code error;
    if (fs::copy_file(file, partial, error)) {
      FileRecord::add(directory, name_of(file), partial);
      fs::rename(partial, directory / name_of(file), error);
    }
    discard(partial);
    if (error) refuse(directory / name_of(file), error.message());
  }
  return directory / name_of(files.front());
}

void remove_partial_files(const fs::path& directory) {
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(directory / kRecordFolder, missing)) {
    if (entry.path().extension() == kPartialEnding) discard(entry);
  }
}

std::string byte_text(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

}  // namespace dualwake
