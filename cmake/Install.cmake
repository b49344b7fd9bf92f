# cmake --install, the CMake package, and the .deb (cpack --config build/CPackConfig.cmake).

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/slotmatch)

install(TARGETS slotmatch slotmatch-server)
# slotmatch::core, slotmatch::client and slotmatch::proto are public; the rest are their parts.
install(TARGETS slotmatch_core slotmatch_client slotmatch_proto
                slotmatch_syntax slotmatch_protocol slotmatch_settings slotmatch_service
        EXPORT slotmatch INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY core/include/slotmatch client/include/slotmatch
                  ${PROJECT_BINARY_DIR}/proto/generated/slotmatch
        TYPE INCLUDE FILES_MATCHING PATTERN "*.h")
install(DIRECTORY proto examples deploy DESTINATION ${CMAKE_INSTALL_DATADIR}/slotmatch
        USE_SOURCE_PERMISSIONS PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
install(FILES buf.gen.yaml DESTINATION ${CMAKE_INSTALL_DATADIR}/slotmatch)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

install(EXPORT slotmatch NAMESPACE slotmatch:: FILE slotmatchTargets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(slotmatchConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/slotmatchConfig.cmake ${PROJECT_BINARY_DIR}/slotmatchConfigVersion.cmake
        DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The slotmatch maintainers")
set(CPACK_PACKAGE_DESCRIPTION "A gRPC server, a command line and C++ libraries for school choice,
cadet branching and seat upgrades, by the cumulative offer mechanism.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# To build against the libraries.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libgrpc++-dev, libprotobuf-dev, libabsl-dev, libssl-dev, protobuf-compiler-grpc")
include(CPack)
