#include "client/cli/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

bool progress_shown = false;

void Print(absl::string_view lead, absl::string_view message) {
  ClearProgress();
  std::string text(lead);
  for (const absl::string_view line : absl::StrSplit(message, '\n'))
    absl::StrAppend(&text, Printable(line), "\n");
  std::cerr << text;
}

}  // namespace

void PrintError(absl::string_view message) { Print("slotmatch: ", message); }

void PrintWarning(absl::string_view message) { Print("warning: ", message); }

void PrintNote(absl::string_view message) { Print("note: ", message); }

void ShowProgress(absl::string_view what, uint64_t done, uint64_t total) {
  static const bool is_terminal = isatty(STDERR_FILENO) == 1;
  static absl::Time next = absl::Now() + absl::Milliseconds(200);
  if (!is_terminal || total == 0 || absl::Now() < next) return;
  next = absl::Now() + absl::Milliseconds(100);
  constexpr size_t kBar = 24, kLabel = 40;
  const size_t filled = std::min(done, total) * kBar / total;
  std::cerr << absl::StrCat("\r", Printable(what.substr(0, kLabel)), " [", std::string(filled, '#'),
                            std::string(kBar - filled, '.'), "] ", done * 100 / total, "%\x1b[K");
  progress_shown = true;
}

void ClearProgress() {
  if (std::exchange(progress_shown, false)) std::cerr << "\r\x1b[K";
}

TextStyle StyleOfStandardOutput(bool all) {
  TextStyle style;
  if (isatty(STDOUT_FILENO) != 1) return style;
  winsize size{};
  style.width = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col >= 40
                    ? std::min<size_t>(size.ws_col, 120)
                    : 100;
  if (!all) style.max_rows = 25;
  return style;
}

}  // namespace slotmatch
