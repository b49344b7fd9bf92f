// Writes a market as JSON that people can read and compare.

#ifndef SLOTMATCH_CLIENT_MESSAGES_JSON_WRITER_H_
#define SLOTMATCH_CLIENT_MESSAGES_JSON_WRITER_H_

#include <string>

#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// A valid market as JSON in row form, with a line for each agent and each slot group.
std::string MarketToJson(const v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_MESSAGES_JSON_WRITER_H_
