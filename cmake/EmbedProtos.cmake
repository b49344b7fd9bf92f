# Run with cmake -P. Writes OUTPUT, which defines ProtosWithComments() as the bytes of INPUT.

file(READ ${INPUT} hex HEX)
string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
file(WRITE ${OUTPUT} "#include \"server/http/openapi.h\"

absl::string_view slotmatch::ProtosWithComments() {
  static constexpr char kBytes[] = \"${bytes}\";
  return {kBytes, sizeof kBytes - 1};
}
")
