// Catches numbers and dates that a JSON or text-format market has in quotes, and so as text.

#ifndef SLOTMATCH_CLIENT_MESSAGES_TEXT_ORDER_H_
#define SLOTMATCH_CLIENT_MESSAGES_TEXT_ORDER_H_

#include <string>
#include <vector>

#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// A warning for each text attribute that a rule orders by, and that holds only numbers, or dates
// that do not start with the year. `market` need not be valid.
std::vector<std::string> TextOrderWarnings(const v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_MESSAGES_TEXT_ORDER_H_
