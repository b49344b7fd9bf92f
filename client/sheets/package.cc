#include "client/sheets/package.h"

#include <expat.h>
#include <zip.h>

#include <algorithm>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr const char* kNoMemory = "there is not enough memory";

absl::string_view LocalName(const char* name) {
  const char* colon = std::strchr(name, ':');
  return colon == nullptr ? name : colon + 1;
}

// What Expat's callbacks share. No exception may unwind through its C frames.
struct ParseState {
  template <typename Call>
  static void Run(void* data, const Call& call) {
    auto& state = *static_cast<ParseState*>(data);
    try {
      if (state.fault == nullptr) call(state);
    } catch (const std::bad_alloc&) {
      state.fault = kNoMemory;
    }
    if (state.fault != nullptr) XML_StopParser(state.parser, XML_FALSE);
  }

  XML_Parser parser;
  const XmlHandlers& handlers;
  std::string text;
  int depth = 0;
  const char* fault = nullptr;
};

void Listen(ParseState& shared) {
  XML_SetUserData(shared.parser, &shared);
  XML_SetStartElementHandler(shared.parser, [](void* data, const char* name, const char** pairs) {
    ParseState::Run(data, [&](ParseState& state) {
      if (++state.depth > 100) state.fault = "it is nested too deeply";
      state.text.clear();
      state.handlers.start(LocalName(name), XmlAttributes(pairs));
    });
  });
  XML_SetEndElementHandler(shared.parser, [](void* data, const char* name) {
    ParseState::Run(data, [&](ParseState& state) {
      --state.depth;
      if (state.handlers.end) state.handlers.end(LocalName(name), state.text);
    });
  });
  XML_SetCharacterDataHandler(shared.parser, [](void* data, const char* text, int size) {
    ParseState::Run(data, [&](ParseState& state) { state.text.append(text, size); });
  });
  // Only a document type can define entities, which can expand without bound.
  XML_SetStartDoctypeDeclHandler(
      shared.parser, [](void* data, const char*, const char*, const char*, int) {
        ParseState::Run(data, [](ParseState& state) { state.fault = "it has a document type"; });
      });
}

}  // namespace

absl::string_view XmlAttributes::operator[](absl::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name) return pair[1];
  }
  return "";
}

absl::StatusOr<Package> Package::Open(const Bytes& bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.view.data(), bytes.view.size(), 0, nullptr);
  zip_error_t error{};
  zip_t* archive = source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, &error);
  if (archive == nullptr) {
    zip_source_free(source);
    if (source == nullptr || zip_error_code_zip(&error) == ZIP_ER_MEMORY)
      return absl::ResourceExhaustedError(kNoMemory);
    return absl::InvalidArgumentError("not an .xlsx workbook, or damaged or cut short");
  }
  Package package;
  package.bytes_ = bytes;
  package.archive_.reset(archive, zip_discard);
  // Real sheets deflate 5 to 30 times; a zip bomb, a thousand times.
  package.budget_ = std::min((uint64_t{32} << 20) + 100 * bytes.view.size(), uint64_t{4} << 30);
  return package;
}

absl::Status Package::CheckBudget() const {
  if (spent_ <= budget_) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("it expands to over ", WithCommas(budget_ >> 20),
                   " MiB, too much for a workbook of its size; save the sheets as CSV"));
}

int64_t Package::Locate(std::string part) const {
  const zip_int64_t index = zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE);
  if (index >= 0) return index;
  std::ranges::replace(part, '/', '\\');  // As some Windows libraries write paths.
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE);
}

absl::Status Package::Parse(const std::string& part, const XmlHandlers& handlers) {
  const auto damaged = [&](absl::string_view cause) {
    return absl::InvalidArgumentError(
        absl::StrCat("not an .xlsx workbook, or damaged: ", Quote(part), ": ", cause));
  };
  const auto failed = [&](zip_error_t* error) {
    return zip_error_code_zip(error) == ZIP_ER_MEMORY ? absl::ResourceExhaustedError(kNoMemory)
                                                      : damaged(zip_error_strerror(error));
  };
  if (!Has(part)) return damaged("it is missing");
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), Locate(part), 0), zip_fclose);
  if (file == nullptr) return failed(zip_get_error(archive_.get()));
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (parser == nullptr) return absl::ResourceExhaustedError(kNoMemory);
  ParseState state{parser.get(), handlers};
  Listen(state);
  char buffer[1 << 16];
  for (zip_int64_t size = 1; size > 0;) {
    size = zip_fread(file.get(), buffer, sizeof buffer);
    if (size < 0) return failed(zip_file_get_error(file.get()));
    Spend(size);
    RETURN_IF_ERROR(CheckBudget());
    if (XML_Parse(parser.get(), buffer, static_cast<int>(size), size == 0) != XML_STATUS_OK) {
      if (state.fault == kNoMemory || XML_GetErrorCode(parser.get()) == XML_ERROR_NO_MEMORY)
        return absl::ResourceExhaustedError(kNoMemory);
      return damaged(state.fault != nullptr ? state.fault
                                            : XML_ErrorString(XML_GetErrorCode(parser.get())));
    }
  }
  return CheckBudget();
}

}  // namespace slotmatch::tables
