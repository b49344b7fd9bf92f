#include "server/service/parse.h"

#include "core/base/status_macros.h"
#include "core/base/violations.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"

namespace slotmatch {
namespace {

// Ends early once the call is cancelled, which stops a long parse.
class CancellableInput final : public google::protobuf::io::ZeroCopyInputStream {
 public:
  CancellableInput(absl::string_view bytes, const Execution& execution)
      : input_(bytes.data(), static_cast<int>(bytes.size()), 128 << 10), execution_(execution) {}

  bool Next(const void** data, int* size) override {
    return !execution_.Cancelled() && input_.Next(data, size);
  }
  void BackUp(int count) override { input_.BackUp(count); }
  bool Skip(int count) override { return input_.Skip(count); }
  int64_t ByteCount() const override { return input_.ByteCount(); }

 private:
  google::protobuf::io::ArrayInputStream input_;
  const Execution& execution_;
};

}  // namespace

absl::Status Parse(absl::string_view bytes, absl::string_view field, const Execution& execution,
                   google::protobuf::MessageLite& message) {
  CancellableInput input(bytes, execution);
  const bool parsed = message.ParseFromZeroCopyStream(&input);
  RETURN_IF_ERROR(execution.Check());
  return parsed ? absl::OkStatus() : FieldError(std::string(field), "is not valid Protobuf");
}

}  // namespace slotmatch
