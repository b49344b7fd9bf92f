#include "server/admission/log.h"

#include <poll.h>
#include <unistd.h>

#include <climits>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr size_t kMostPending = size_t{4} << 20;

void AppendText(std::string& line, absl::string_view text) {
  std::string printable;
  if (!IsPlainText(text)) text = printable = Printable(text);
  line += '"';
  for (const char c : text) {
    if (c == '"' || c == '\\') line += '\\';
    line += c;
  }
  line += '"';
}

// Formatting a date costs more than the rest of a line, so it is done once a second.
void AppendTime(std::string& line) {
  thread_local int64_t second = 0;
  thread_local std::string text;
  const int64_t millis = absl::GetCurrentTimeNanos() / 1'000'000;
  if (millis / 1000 != second) {
    second = millis / 1000;
    text =
        absl::FormatTime("%Y-%m-%dT%H:%M:%S", absl::FromUnixSeconds(second), absl::UTCTimeZone());
  }
  absl::StrAppend(&line, text, ".", absl::Dec(millis % 1000, absl::kZeroPad3), "Z");
}

}  // namespace

Log::Log(int descriptor, Level least)
    : descriptor_(descriptor), least_(least), writer_(&Log::Drain, this) {}

Log::~Log() {
  stopping_ = true;
  urgent_.notify_one();
  writer_.join();
}

void Log::Write(Level level, absl::string_view event, std::initializer_list<Field> fields) {
  if (level < least_) return;
  std::string line;
  line.reserve(384);
  line += R"({"time":")";
  AppendTime(line);
  absl::StrAppend(&line, R"(","level":")",
                  level == kInfo      ? "info"
                  : level == kWarning ? "warning"
                                      : "error",
                  R"(","event":")", event, "\"");
  for (const Field& field : fields) {
    const auto* text = std::get_if<absl::string_view>(&field.value);
    if (text != nullptr && text->empty()) continue;
    absl::StrAppend(&line, ",\"", field.name, "\":");
    if (text != nullptr) {
      AppendText(line, *text);
    } else {
      line += FormatNumber(std::get<double>(field.value));
    }
  }
  line += "}\n";
  const std::lock_guard lock(mutex_);
  if (pending_.size() > kMostPending) {
    ++dropped_;
    return;
  }
  pending_ += line;
  if (event != "call") urgent_.notify_one();
}

void Log::Drain() {
  std::string lines;
  for (bool last = false; !last;) {
    {
      std::unique_lock lock(mutex_);
      if (pending_.empty() && !stopping_) urgent_.wait_for(lock, std::chrono::milliseconds(25));
      last = stopping_;
      lines.clear();
      lines.swap(pending_);
    }
    // A pipe that is ready takes PIPE_BUF bytes without blocking.
    for (absl::string_view rest = lines; !rest.empty();) {
      pollfd ready{descriptor_, POLLOUT, 0};
      if (poll(&ready, 1, 200) <= 0) {
        if (stopping_) return;
        continue;
      }
      const size_t line_end = rest.substr(0, PIPE_BUF).rfind('\n');
      const ssize_t written = write(descriptor_, rest.data(),
                                    line_end == absl::string_view::npos ? PIPE_BUF : line_end + 1);
      if (written < 0) break;
      rest.remove_prefix(written);
    }
    if (!last) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

}  // namespace slotmatch
