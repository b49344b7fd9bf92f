#include "client/sheets/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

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

std::string PathOfDescriptor(int fd) { return absl::StrCat("/proc/self/fd/", fd); }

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
  if (fd_ >= 0) close(fd_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

absl::Status StagedFile::NameTemporary(absl::FunctionRef<bool(const char*)> create) {
  static std::atomic<unsigned> serial = 0;
  while (true) {
    const std::string name = fs::path(target_).replace_filename(
        absl::StrCat(".slotmatch-", getpid(), "-", serial++, ".tmp"));
    if (create(name.c_str())) {
      temporary_ = name;
      return absl::OkStatus();
    }
    if (errno != EEXIST) return CannotWrite(path_, errno);
  }
}

absl::Status StagedFile::Open() {
  if (fd_ >= 0) return absl::OkStatus();
  target_ = FollowLinks(path_);
  struct stat old{};
  const bool exists = stat(target_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) return CannotWrite(path_, errno);
  if (exists && !S_ISREG(old.st_mode)) {
    return CannotWrite(path_, S_ISDIR(old.st_mode) ? EISDIR : EINVAL);
  }
  // A rename would get round a file's being read-only.
  if (exists && access(target_.c_str(), W_OK) != 0) return CannotWrite(path_, errno);

  // A file without a name leaves nothing behind if the command is killed while it writes.
  const mode_t mode = exists ? 0600 : 0666;
  const fs::path folder = fs::path(target_).replace_filename(".");
  fd_ = open(folder.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, mode);
  if (fd_ >= 0 && access(PathOfDescriptor(fd_).c_str(), F_OK) != 0) close(std::exchange(fd_, -1));
  if (fd_ < 0) {
    RETURN_IF_ERROR(NameTemporary([&](const char* name) {
      fd_ = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
      return fd_ >= 0;
    }));
  }
  if (exists) {
    // Where the group cannot be kept, its rights must not pass to another group.
    const bool same_group =
        fchown(fd_, old.st_uid, old.st_gid) == 0 || fchown(fd_, -1, old.st_gid) == 0;
    fchmod(fd_, old.st_mode & (same_group ? 0777 : 0707));
  }
  return absl::OkStatus();
}

absl::Status StagedFile::Append(absl::string_view bytes) {
  RETURN_IF_ERROR(Open());
  const int error = WriteAll(fd_, bytes);
  return error == 0 ? absl::OkStatus() : CannotWrite(path_, error);
}

absl::Status StagedFile::Prepend(absl::string_view bytes) {
  RETURN_IF_ERROR(Open());
  const auto write_at = [&](off_t offset, absl::string_view text) {
    return lseek(fd_, offset, SEEK_SET) < 0 ? CannotWrite(path_, errno) : Append(text);
  };
  std::string chunk;
  for (off_t end = lseek(fd_, 0, SEEK_END); end > 0;) {
    chunk.resize(std::min<off_t>(end, 1 << 20));
    end -= std::ssize(chunk);
    errno = EIO;
    if (pread(fd_, chunk.data(), chunk.size(), end) != std::ssize(chunk))
      return CannotWrite(path_, errno);
    RETURN_IF_ERROR(write_at(end + std::ssize(bytes), chunk));
  }
  RETURN_IF_ERROR(write_at(0, bytes));
  return lseek(fd_, 0, SEEK_END) < 0 ? CannotWrite(path_, errno) : absl::OkStatus();
}

absl::Status StagedFile::Write(absl::string_view bytes) {
  RETURN_IF_ERROR(Append(bytes));
  if (fsync(fd_) != 0 && errno != EINVAL) return CannotWrite(path_, errno);
  if (temporary_.empty()) {
    const std::string open_file = PathOfDescriptor(fd_);
    RETURN_IF_ERROR(NameTemporary([&](const char* name) {
      return linkat(AT_FDCWD, open_file.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
    }));
  }
  return close(std::exchange(fd_, -1)) == 0 ? absl::OkStatus() : CannotWrite(path_, errno);
}

absl::Status StagedFile::Commit() {
  if (rename(temporary_.c_str(), target_.c_str()) != 0) return CannotWrite(path_, errno);
  temporary_.clear();
  return absl::OkStatus();
}

OutputFile::OutputFile(const std::string& path) : path_(path), fd_(NamedDescriptor(path)) {
  struct stat info{};
  if (fd_ < 0 && (stat(path.c_str(), &info) != 0 || S_ISREG(info.st_mode))) staged_.emplace(path);
}

OutputFile::~OutputFile() {
  if (owns_fd_) close(fd_);
}

absl::Status OutputFile::Append(absl::string_view bytes) {
  if (staged_) return staged_->Append(bytes);
  if (fd_ < 0) {
    fd_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (fd_ < 0) return CannotWrite(path_, errno);
    owns_fd_ = true;
  }
  const int error = WriteAll(fd_, bytes);
  return error == 0 ? absl::OkStatus() : CannotWrite(path_, error);
}

absl::Status OutputFile::Commit() {
  if (!staged_) return absl::OkStatus();
  RETURN_IF_ERROR(staged_->Write(""));
  return staged_->Commit();
}

absl::Status WriteFileAtomically(const std::string& path, absl::string_view bytes) {
  OutputFile file(path);
  RETURN_IF_ERROR(file.Append(bytes));
  return file.Commit();
}

}  // namespace slotmatch
