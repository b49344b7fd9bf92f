# How both programs are configured: flags, and the files of tokens and keys that flags name.
slotmatch_library(settings address.cc secrets.cc)
target_link_libraries(slotmatch_settings PUBLIC absl::statusor absl::strings PRIVATE OpenSSL::SSL)
