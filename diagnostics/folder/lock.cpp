#include "diagnostics/folder/lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <fstream>
#include <sstream>
#include <system_error>
#include <thread>

#include "core/parallel/launcher.hpp"
#include "core/support/errors.hpp"
#include "diagnostics/folder/writing.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

enum LockedByte { kFolderByte, kTurnByte };

/// Returns errno, or 0. The lock belongs to the open file, so closing another does not end it.
int lock_byte(int file, LockedByte byte, int type, int command = F_OFD_SETLK) {
  struct flock lock {};
  lock.l_type = static_cast<short>(type);
  lock.l_whence = SEEK_SET;
  lock.l_start = byte;
  lock.l_len = 1;
  return fcntl(file, command, &lock) == 0 ? 0 : errno;
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::string holder_in(const fs::path& path) {
  std::string holder;
  std::getline(std::ifstream(path), holder);
  return holder;
}

bool still_has_its_name(int file, const fs::path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file, &opened) == 0 && lstat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

[[noreturn]] void refuse_folder(const fs::path& folder, const std::string& cause) {
  throw InputError(fmt::format("cannot write to the folder {}: {}", folder.string(), cause));
}

}  // namespace

std::string lock_holder() {
  return fmt::format("{} {} {}", host_name(), getpid(), slurm_attempt());
}

bool may_be_running(const std::string& holder) {
  std::string host;
  std::string attempt;
  pid_t process = 0;
  std::istringstream(holder) >> host >> process >> attempt;
  if (process <= 0) return false;
  if (host == host_name()) return getpgid(process) >= 0 || errno != ESRCH;
  const bool requeued = attempt.starts_with(slurm_job() + "#") && attempt != slurm_attempt();
  return !requeued;
}

FolderLock::FolderLock(const fs::path& folder, Sharing sharing) : path_(folder / ".dualwake.lock") {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) refuse_folder(folder, error.message());
  // The ranks of a run that has just been killed may need a moment to go.
  constexpr int kAttempts = 30;
  for (int attempt = 1; !try_to_take(sharing); ++attempt) {
    close(file_);
    if (attempt < kAttempts) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      continue;
    }
    std::string host;
    std::string process;
    std::istringstream(holder_in(path_)) >> host >> process;
    throw InputError(fmt::format(
        "another dualwake{} is writing to {}; wait for it, or choose another folder with -o{}",
        process.empty() ? "" : fmt::format(" (process {} on {})", process, host), folder.string(),
        by_name_ ? ". This file system has no locks: if it has ended, delete " + path_.string()
                 : ""));
  }
  if (sharing == kAlone) remove_partial_files(folder);
}

bool FolderLock::try_to_take(Sharing sharing) {
  file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (file_ < 0) refuse_folder(path_.parent_path(), std::strerror(errno));
  const int error = lock_byte(file_, kFolderByte, sharing == kAlone ? F_WRLCK : F_RDLCK);
  // The last holder may have deleted the file since it was opened.
  if (error == EAGAIN || error == EACCES || !still_has_its_name(file_, path_)) return false;
  by_name_ = error != 0;
  if (by_name_ && may_be_running(holder_in(path_))) return false;
  if (sharing == kShared) return true;
  const std::string holder = lock_holder();
  std::ofstream(path_) << holder << '\n';
  if (!by_name_) return true;
  // Of two that found it free at once, the one that wrote last has it.
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  return holder_in(path_) == holder;
}

FolderLock::~FolderLock() {
  const bool last =
      by_name_ ? holder_in(path_) == lock_holder() : lock_byte(file_, kFolderByte, F_WRLCK) == 0;
  if (last) unlink(path_.c_str());
  close(file_);
}

FolderLock::Turn::Turn(const FolderLock& lock) : file_(lock.file_) {
  while (lock_byte(file_, kTurnByte, F_WRLCK, F_OFD_SETLKW) == EINTR) continue;
}

FolderLock::Turn::~Turn() {
  lock_byte(file_, kTurnByte, F_UNLCK);
}

}  // namespace dualwake
