#include "server/service/pieces.h"

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "core/base/in_order.h"
#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

using google::protobuf::Message;

// Unlike Clear(), this keeps the entries of nested lists, for the next run to fill again.
void EmptyLists(Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const auto* field : fields) {
    if (field->message_type() != nullptr && !field->is_repeated()) {
      EmptyLists(*reflection.MutableMessage(&message, field));
    } else {
      reflection.ClearField(&message, field);
    }
  }
}

// A thread's piece. Its memory serves each of its runs, so only a run that is the largest yet needs
// more.
struct alignas(64) PieceWriter {
  std::unique_ptr<Message> piece;
  size_t used = 0, reserved = 0;
};

}  // namespace

absl::Status WriteAnyList(size_t size, size_t run, Call& call, Message& response,
                          RunWriter<Message> write) {
  if (!call.take_piece || size <= run) return write(0, size, response, call.execution);
  if (response.ByteSizeLong() > 0) RETURN_IF_ERROR(call.take_piece(response));
  response.Clear();

  std::array<PieceWriter, kMostWorkersInOrder> writers;
  const auto fill = [&](size_t i, size_t worker) {
    PieceWriter& writer = writers[worker];
    writer.piece ? EmptyLists(*writer.piece) : writer.piece.reset(response.New());
    writer.used = 0;
    Execution execution = call.execution.OnOneThread();
    execution.reserve = [&](size_t bytes) {
      writer.used += bytes;
      if (writer.used <= writer.reserved) return absl::OkStatus();
      return call.execution.Reserve(writer.used - std::exchange(writer.reserved, writer.used));
    };
    return write(i * run, std::min(size, (i + 1) * run), *writer.piece, execution);
  };
  return WorkInOrder(call.execution, (size + run - 1) / run, fill, [&](size_t, size_t worker) {
    return call.take_piece(*writers[worker].piece);
  });
}

}  // namespace slotmatch
