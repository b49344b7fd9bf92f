add_executable(slotmatch-bench baseline.cc main.cc markets.cc policies.cc)
target_include_directories(slotmatch-bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(slotmatch-bench PRIVATE slotmatch::client slotmatch::io slotmatch::service
                                              gRPC::grpc++ OpenSSL::Crypto)
