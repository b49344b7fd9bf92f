# The readers' layers, in the folders beside this one, add their own sources.
slotmatch_library(io answers_file.cc formats.cc market_file.cc market_writer.cc outcome_file.cc)
target_link_libraries(slotmatch_io
  PUBLIC slotmatch::proto slotmatch::core
  PRIVATE slotmatch::json absl::flat_hash_map absl::flat_hash_set absl::hash OpenSSL::Crypto Threads::Threads)
