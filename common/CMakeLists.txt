# What the server and the client both need, so that neither depends on the other for it.
slotmatch_library(common error_details.cc secrets.cc)
target_link_libraries(slotmatch_common PUBLIC slotmatch::core slotmatch::proto PRIVATE OpenSSL::SSL)
