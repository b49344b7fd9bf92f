#include "client/sheets/input_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/sheets/threads.h"
#include "core/base/large_vector.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

absl::Status CannotRead(const std::string& path) {
  const std::string cause = std::generic_category().message(errno);
  return absl::InvalidArgumentError(absl::StrCat("cannot read ", DisplayName(path), ": ", cause));
}

absl::StatusOr<Bytes> ReadOpenFile(int fd, const std::string& path) {
  struct stat info{};
  if (fstat(fd, &info) != 0) return CannotRead(path);
  if (S_ISREG(info.st_mode) && info.st_size > 0 && lseek(fd, 0, SEEK_CUR) == 0) {
    const size_t size = info.st_size;
    if (void* data = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, fd, 0); data != MAP_FAILED) {
      madvise(data, size, MADV_SEQUENTIAL);
      return Bytes{{static_cast<const char*>(data), size},
                   std::shared_ptr<void>(data, [size](void* start) { munmap(start, size); })};
    }
  }
  std::string text;
  char buffer[1 << 16];
  while (const ssize_t size = read(fd, buffer, sizeof buffer)) {
    if (size > 0) text.append(buffer, size);
    if (size < 0 && errno != EINTR) return CannotRead(path);
  }
  return Bytes::Own(std::move(text));
}

}  // namespace

Bytes Bytes::Own(std::string text) {
  auto owner = std::make_shared<const std::string>(std::move(text));
  return {*owner, owner};
}

Bytes Bytes::Copy() const {
  const auto copy = std::make_shared<LargeVector<char>>(view.size());
  tables::InParts(view.size(), size_t{4} << 20, [&](size_t begin, size_t end) {
    std::copy(view.data() + begin, view.data() + end, copy->data() + begin);
  });
  return {{copy->data(), copy->size()}, copy};
}

absl::StatusOr<Bytes> ReadFile(const std::string& path) {
  if (path == "-") return ReadOpenFile(STDIN_FILENO, path);
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return CannotRead(path);
  absl::StatusOr<Bytes> bytes = ReadOpenFile(fd, path);
  close(fd);
  return bytes;
}

std::string DisplayName(const std::string& path) {
  return path == "-" ? "standard input" : Printable(path);
}

std::string Extension(const std::string& path) {
  return absl::AsciiStrToLower(std::filesystem::path(path).extension().string());
}

}  // namespace slotmatch
