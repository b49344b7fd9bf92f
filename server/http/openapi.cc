#include "server/http/openapi.h"

#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/descriptor.pb.h"
#include "server/http/connect.h"
#include "server/http/json_text.h"

namespace slotmatch {
namespace {

namespace pb = google::protobuf;

// The members of a JSON object, each as `"name":value`.
using Members = std::vector<std::string>;

std::string Member(absl::string_view name, absl::string_view json) {
  return absl::StrCat(JsonText(name), ":", json);
}

std::string ObjectOf(const Members& members) {
  return absl::StrCat("{", absl::StrJoin(members, ","), "}");
}

std::string SchemaNamed(absl::string_view name) {
  return absl::StrCat(R"({"$ref":"#/components/schemas/)", name, "\"}");
}

std::string JsonContent(absl::string_view schema_name) {
  return Member(
      "content",
      ObjectOf({Member(kJsonType, ObjectOf({Member("schema", SchemaNamed(schema_name))}))}));
}

template <typename Descriptor>
std::string CommentOn(const Descriptor& descriptor) {
  pb::SourceLocation location;
  descriptor.GetSourceLocation(&location);
  return std::string(
      absl::StripAsciiWhitespace(absl::StrReplaceAll(location.leading_comments, {{"\n ", "\n"}})));
}

std::string Described(absl::string_view text) { return Member("description", JsonText(text)); }

// Makes the schema of each message and enum that it is asked about, and of those that they use.
class Schemas {
 public:
  const std::string& Add(const pb::Descriptor& type) {
    if (!schemas_.try_emplace(type.full_name()).second) return type.full_name();
    Members properties;
    for (int i = 0; i < type.field_count(); ++i)
      properties.push_back(Member(type.field(i)->name(), OfField(*type.field(i))));
    schemas_[type.full_name()] = ObjectOf({R"("type":"object")", Described(CommentOn(type)),
                                           Member("properties", ObjectOf(properties))});
    return type.full_name();
  }

  Members All() const {
    Members all;
    for (const auto& [name, schema] : schemas_) all.push_back(Member(name, schema));
    return all;
  }

 private:
  const std::string& Add(const pb::EnumDescriptor& type) {
    std::vector<std::string> names;
    std::string description = CommentOn(type) + "\n";
    for (int i = 0; i < type.value_count(); ++i) {
      names.push_back(JsonText(type.value(i)->name()));
      absl::StrAppend(&description, "\n- `", type.value(i)->name(),
                      "`: ", CommentOn(*type.value(i)));
    }
    schemas_[type.full_name()] = ObjectOf({R"("type":"string")", Described(description),
                                           Member("enum", "[" + absl::StrJoin(names, ",") + "]")});
    return type.full_name();
  }

  std::string OfField(const pb::FieldDescriptor& field) {
    std::string schema = OfValue(field.is_map() ? *field.message_type()->map_value() : field);
    if (field.is_map()) {
      schema = R"("type":"object","additionalProperties":{)" + schema + "}";
    } else if (field.is_repeated()) {
      schema = R"("type":"array","items":{)" + schema + "}";
    }
    return ObjectOf({schema, Described(CommentOn(field))});
  }

  // The members of the schema of one value. A reference may have no neighbours, so it is wrapped.
  std::string OfValue(const pb::FieldDescriptor& field) {
    switch (field.cpp_type()) {
      case pb::FieldDescriptor::CPPTYPE_MESSAGE:
        if (field.message_type()->full_name() == "google.protobuf.Value")
          return R"("anyOf":[{"type":"number"},{"type":"string","nullable":true},{"type":"boolean"}])";
        return Member("allOf", "[" + SchemaNamed(Add(*field.message_type())) + "]");
      case pb::FieldDescriptor::CPPTYPE_ENUM:
        return Member("allOf", "[" + SchemaNamed(Add(*field.enum_type())) + "]");
      case pb::FieldDescriptor::CPPTYPE_STRING:
        return field.type() == pb::FieldDescriptor::TYPE_BYTES
                   ? R"("type":"string","format":"byte")"
                   : R"("type":"string")";
      case pb::FieldDescriptor::CPPTYPE_BOOL:
        return R"("type":"boolean")";
      case pb::FieldDescriptor::CPPTYPE_DOUBLE:
      case pb::FieldDescriptor::CPPTYPE_FLOAT:
        return R"("type":"number","format":"double")";
      case pb::FieldDescriptor::CPPTYPE_INT32:
        return R"("type":"integer","format":"int32")";
      case pb::FieldDescriptor::CPPTYPE_UINT32:
        return R"("type":"integer","format":"int64","minimum":0)";
      case pb::FieldDescriptor::CPPTYPE_INT64:
      case pb::FieldDescriptor::CPPTYPE_UINT64:
        break;
    }
    return R"("type":"string","format":"int64")";
  }

  std::map<std::string, std::string> schemas_;
};

std::string ErrorSchema() {
  std::vector<std::string> codes;
  for (int code = 1; code <= static_cast<int>(absl::StatusCode::kUnauthenticated); ++code)
    codes.push_back(JsonText(ConnectCodeOf(static_cast<absl::StatusCode>(code)).name));
  return absl::StrCat(
      R"({"type":"object","required":["code","message"],"properties":{)"
      R"("code":{"type":"string","enum":[)",
      absl::StrJoin(codes, ","),
      R"(]},"message":{"type":"string"},"details":{"type":"array","items":{"type":"object",)"
      R"("properties":{"type":{"type":"string","description":"Such as google.rpc.BadRequest."},)"
      R"("value":{"type":"string","description":"That message, serialized, in unpadded base 64."},)"
      R"("debug":{"type":"object","description":"The same as JSON."}}}}}})");
}

std::string Operation(const pb::MethodDescriptor& rpc, Schemas& schemas) {
  const auto header = [](absl::string_view name, absl::string_view type, absl::string_view text) {
    return ObjectOf({Member("name", JsonText(name)), R"("in":"header")", Described(text),
                     Member("schema", ObjectOf({Member("type", JsonText(type))}))});
  };
  const Members responses = {
      Member("200",
             ObjectOf({Described("The answer."), JsonContent(schemas.Add(*rpc.output_type()))})),
      Member("default", ObjectOf({Described("An error. Retry it if it has a Retry-After header."),
                                  JsonContent("Error")}))};
  return ObjectOf(
      {Member("operationId", JsonText(rpc.name())), Described(CommentOn(rpc)),
       Member(
           "parameters",
           absl::StrCat("[", header("Connect-Timeout-Ms", "integer", "The call's deadline."), ",",
                        header("X-Request-Id", "string", "An id for the server's log."), ",",
                        header("traceparent", "string", "A W3C trace context for the log."), "]")),
       Member("requestBody",
              ObjectOf({R"("required":true)", JsonContent(schemas.Add(*rpc.input_type()))})),
       Member("responses", ObjectOf(responses))});
}

std::string MakeOpenApi() {
  // The descriptors that are compiled in have lost their comments.
  pb::FileDescriptorSet files;
  files.ParseFromArray(ProtosWithComments().data(), static_cast<int>(ProtosWithComments().size()));
  pb::DescriptorPool pool;
  for (const pb::FileDescriptorProto& file : files.file()) pool.BuildFile(file);
  const pb::ServiceDescriptor& service = *pool.FindServiceByName(std::string(kServiceName));

  Schemas schemas;
  Members paths;
  for (const Method& method : Methods()) {
    if (method.framing != Method::kUnary) continue;
    const pb::MethodDescriptor& rpc = *service.FindMethodByName(std::string(method.name));
    paths.push_back(Member(absl::StrCat("/", kServiceName, "/", method.name),
                           ObjectOf({Member("post", Operation(rpc, schemas))})));
  }
  Members all = schemas.All();
  all.push_back(Member("Error", ErrorSchema()));
  return ObjectOf(
             {R"("openapi":"3.0.3")",
              Member("info", ObjectOf({R"("title":"slotmatch")",
                                       Member("version", JsonText(SLOTMATCH_VERSION)),
                                       Described(CommentOn(service))})),
              // A token is needed only if the server has a token file.
              R"("security":[{},{"token":[]}])", Member("paths", ObjectOf(paths)),
              Member("components",
                     ObjectOf({R"("securitySchemes":{"token":{"type":"http","scheme":"bearer"}})",
                               Member("schemas", ObjectOf(all))}))}) +
         "\n";
}

}  // namespace

const std::string& OpenApi() {
  static const std::string description = MakeOpenApi();
  return description;
}

}  // namespace slotmatch
