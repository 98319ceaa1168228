#pragma once

#include <filesystem>
#include <string>

namespace dualwake {

/// A POSIX lock on the file .dualwake.lock, which other nodes see over NFS, and which ends with its
/// process. On a file system without locks, the holder's name in the file has to serve.
class FolderLock {
 public:
  /// The tasks of an array share their scan's folder.
  enum Sharing { kAlone, kShared };

  /// Creates the folder if need be. Throws InputError if it cannot be written or is taken.
  explicit FolderLock(const std::filesystem::path& folder, Sharing sharing = kAlone);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// While it lives, the other sharers wait for theirs.
  class Turn {
   public:
    explicit Turn(const FolderLock& lock);
    ~Turn();
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;

   private:
    int file_;
  };

 private:
  bool try_to_take(Sharing sharing);

  std::filesystem::path path_;
  int file_ = -1;
  bool by_name_ = false;  ///< the file system has no locks
};

/// "HOST PROCESS JOB", as a lock file has it.
std::string lock_holder();
/// False only if that holder is known to have ended.
bool may_be_running(const std::string& holder);

}  // namespace dualwake
