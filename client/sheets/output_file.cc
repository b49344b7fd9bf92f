#include "client/sheets/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

namespace fs = std::filesystem;

absl::Status CannotWrite(const std::string& path, int error) {
  return absl::InvalidArgumentError(
      absl::StrCat("cannot write ", Printable(path), ": ", std::generic_category().message(error)));
}

// Returns 0, or the error number.
int WriteAll(int fd, absl::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = write(fd, bytes.data(), bytes.size());
    if (size < 0 && errno != EINTR) return errno;
    if (size > 0) bytes.remove_prefix(size);
  }
  return 0;
}

// The open descriptor that `path` names, or -1. Opening it afresh would ignore a shell's `>>`.
int NamedDescriptor(absl::string_view path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  int fd = -1;
  const bool named =
      absl::ConsumePrefix(&path, "/dev/fd/") || absl::ConsumePrefix(&path, "/proc/self/fd/");
  return named && absl::SimpleAtoi(path, &fd) ? fd : -1;
}

// Where `path` leads, even if nothing is there yet.
fs::path FollowLinks(fs::path path) {
  for (int hops = 0; hops < 40; ++hops) {
    std::error_code error;
    const fs::path next = fs::read_symlink(path, error);
    if (error) break;
    path = path.parent_path() / next;
  }
  return path;
}

}  // namespace

StagedFile::~StagedFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

absl::Status StagedFile::Write(absl::string_view bytes) {
  target_ = FollowLinks(path_);
  struct stat old{};
  const bool exists = stat(target_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) return CannotWrite(path_, errno);
  if (exists && !S_ISREG(old.st_mode)) {
    return CannotWrite(path_, S_ISDIR(old.st_mode) ? EISDIR : EINVAL);
  }
  // A rename would get round a file's being read-only.
  if (exists && access(target_.c_str(), W_OK) != 0) return CannotWrite(path_, errno);

  static std::atomic<unsigned> serial = 0;
  int fd = -1;
  while (fd < 0) {
    const std::string name = fs::path(target_).replace_filename(
        absl::StrCat(".slotmatch-", getpid(), "-", serial++, ".tmp"));
    fd = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666);
    if (fd < 0 && errno != EEXIST) return CannotWrite(path_, errno);
    if (fd >= 0) temporary_ = name;
  }
  if (exists) {
    // Where the group cannot be kept, its rights must not pass to another group.
    const bool same_group =
        fchown(fd, old.st_uid, old.st_gid) == 0 || fchown(fd, -1, old.st_gid) == 0;
    fchmod(fd, old.st_mode & (same_group ? 0777 : 0707));
  }
  int error = WriteAll(fd, bytes);
  if (error == 0 && fsync(fd) != 0 && errno != EINVAL) error = errno;
  if (close(fd) != 0 && error == 0) error = errno;
  return error == 0 ? absl::OkStatus() : CannotWrite(path_, error);
}

absl::Status StagedFile::Commit() {
  if (rename(temporary_.c_str(), target_.c_str()) != 0) return CannotWrite(path_, errno);
  temporary_.clear();
  return absl::OkStatus();
}

absl::Status WriteFileAtomically(const std::string& path, absl::string_view bytes) {
  int error = 0;
  struct stat info{};
  if (const int named = NamedDescriptor(path); named >= 0) {
    error = WriteAll(named, bytes);
  } else if (stat(path.c_str(), &info) == 0 && !S_ISREG(info.st_mode)) {
    const int fd = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    error = fd < 0 ? errno : WriteAll(fd, bytes);
    if (fd >= 0) close(fd);
  } else {
    StagedFile file(path);
    RETURN_IF_ERROR(file.Write(bytes));
    return file.Commit();
  }
  return error == 0 ? absl::OkStatus() : CannotWrite(path, error);
}

}  // namespace slotmatch
