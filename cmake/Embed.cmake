# Run with cmake -P. Writes OUTPUT, which defines Embedded() of client/embedded.h over FILES.

set(source "#include \"client/embedded.h\"\n\n")
string(APPEND source "absl::string_view slotmatch::Embedded(absl::string_view name) {\n")
foreach(path IN LISTS FILES)
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  string(APPEND source "  if (name == \"${name}\") return R\"embedded(${content})embedded\";\n")
endforeach()
file(WRITE ${OUTPUT} "${source}  return {};\n}\n")
