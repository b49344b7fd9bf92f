find_package(EXPAT REQUIRED)
find_library(SLOTMATCH_LIBZIP zip REQUIRED)  # Debian's CONFIG package needs libzip's tools too.
find_library(SLOTMATCH_UTF8PROC utf8proc REQUIRED)

target_sources(slotmatch_io PRIVATE
  accents.cc cell_format.cc csv_reader.cc csv_writer.cc encoding.cc input_file.cc output_file.cc
  package.cc workbook.cc workbook_writer.cc worksheet.cc)
target_link_libraries(slotmatch_io
  PRIVATE absl::time EXPAT::EXPAT ${SLOTMATCH_LIBZIP} ${SLOTMATCH_UTF8PROC})
