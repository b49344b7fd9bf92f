target_sources(slotmatch_io PRIVATE json_market.cc json_writer.cc proto_reader.cc text_order.cc)
