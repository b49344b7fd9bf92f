# The parser stands alone, so that file readers can learn which columns the rules use.
slotmatch_library(syntax base/text.cc rules/lexer.cc rules/parser.cc)
target_link_libraries(slotmatch_syntax PUBLIC absl::statusor absl::strings)
