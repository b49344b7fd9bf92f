target_sources(slotmatch_io PRIVATE json_writer.cc proto_reader.cc text_order.cc)
