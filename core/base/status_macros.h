#ifndef SLOTMATCH_CORE_BASE_STATUS_MACROS_H_
#define SLOTMATCH_CORE_BASE_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

// Returns from the calling function if `expr`, an absl::Status, is an error.
#define RETURN_IF_ERROR(expr)                                                                    \
  do {                                                                                           \
    if (absl::Status returned_status_ = (expr); !returned_status_.ok()) return returned_status_; \
  } while (false)

// Assigns the value of `expr`, an absl::StatusOr, to `lhs`, or returns its error.
#define ASSIGN_OR_RETURN(lhs, expr) SLOTMATCH_ASSIGN_(SLOTMATCH_JOIN_(result_, __LINE__), lhs, expr)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define SLOTMATCH_ASSIGN_(result, lhs, expr) \
  auto result = (expr);                      \
  if (!result.ok()) return result.status();  \
  lhs = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define SLOTMATCH_JOIN_(a, b) SLOTMATCH_PASTE_(a, b)
#define SLOTMATCH_PASTE_(a, b) a##b

#endif  // SLOTMATCH_CORE_BASE_STATUS_MACROS_H_
