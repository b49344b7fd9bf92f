#include "server/grpc/reflection.h"

#include <algorithm>
#include <vector>

#include "google/protobuf/descriptor.pb.h"
#include "google/rpc/error_details.pb.h"
#include "grpc/health/v1/health.pb.h"
#include "grpc/reflection/v1alpha/reflection.pb.h"
#include "server/service/methods.h"

namespace slotmatch {
namespace {

using google::protobuf::FileDescriptor;
namespace reflection = grpc::reflection::v1alpha;

void AddWithImports(const FileDescriptor& file, std::vector<const FileDescriptor*>& added,
                    reflection::FileDescriptorResponse& out) {
  if (std::ranges::find(added, &file) != added.end()) return;
  added.push_back(&file);
  google::protobuf::FileDescriptorProto proto;
  file.CopyTo(&proto);
  file.CopyJsonNameTo(&proto);
  out.add_file_descriptor_proto(proto.SerializeAsString());
  for (int i = 0; i < file.dependency_count(); ++i) AddWithImports(*file.dependency(i), added, out);
}

}  // namespace

bool IsReflection(absl::string_view path) {
  return path == "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo" ||
         path == "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
}

absl::StatusOr<std::string> Reflect(const std::string& message) {
  reflection::ServerReflectionRequest request;
  if (message.size() > 4096 || !request.ParseFromString(message))
    return absl::InvalidArgumentError("not a reflection request");
  reflection::ServerReflectionResponse response;
  response.set_valid_host(request.host());
  *response.mutable_original_request() = request;
  const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
  const FileDescriptor* file =
      request.has_file_by_filename()
          ? pool.FindFileByName(request.file_by_filename())
          : pool.FindFileContainingSymbol(request.file_containing_symbol());
  if (request.has_list_services()) {
    for (const std::string& name :
         {std::string(kServiceName),
          grpc::health::v1::HealthCheckRequest::descriptor()->file()->service(0)->full_name(),
          request.GetDescriptor()->file()->service(0)->full_name()}) {
      response.mutable_list_services_response()->add_service()->set_name(name);
    }
  } else if (request.has_all_extension_numbers_of_type()) {
    response.mutable_all_extension_numbers_response()->set_base_type_name(
        request.all_extension_numbers_of_type());
  } else if (file != nullptr) {
    std::vector<const FileDescriptor*> added;
    AddWithImports(*file, added, *response.mutable_file_descriptor_response());
  } else {
    response.mutable_error_response()->set_error_code(
        static_cast<int>(absl::StatusCode::kNotFound));
    response.mutable_error_response()->set_error_message("no such file or symbol");
  }
  return response.SerializeAsString();
}

}  // namespace slotmatch
