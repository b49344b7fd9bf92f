# Generates Go and Java stubs in build/gen: npx buf generate
# Managed mode gives them their names, so the protos need no options, and stubs that were made from
# the protos alone stay as they are. docs/api.md has the steps.
version: v2
inputs:
  - directory: proto
managed:
  enabled: true
  override:
    # Set this to a folder of your own module. The package is PREFIX/slotmatch/v1, called slotmatchv1.
    - {file_option: go_package_prefix, value: example.com/backend/gen}
    # Classes such as com.slotmatch.v1.Market, each in its own file.
    - {file_option: java_package_prefix, value: com}
    - {file_option: java_multiple_files, value: true}
plugins:
  - {local: protoc-gen-go, out: build/gen/go, opt: paths=source_relative}
  - {local: protoc-gen-go-grpc, out: build/gen/go, opt: paths=source_relative}
  - {protoc_builtin: java, out: build/gen/java}
  - {local: grpc_java_plugin, out: build/gen/java}
