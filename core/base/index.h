// Distinct integer types, so that an agent's position cannot be used as a branch's.

#ifndef SLOTMATCH_CORE_BASE_INDEX_H_
#define SLOTMATCH_CORE_BASE_INDEX_H_

#include <compare>
#include <cstdint>
#include <limits>
#include <utility>

#include "core/base/large_vector.h"

namespace slotmatch {

template <typename Tag>
class Index {
 public:
  Index() = default;
  constexpr explicit Index(size_t value) : value_(static_cast<uint32_t>(value)) {}
  static constexpr Index None() { return Index(std::numeric_limits<uint32_t>::max()); }

  constexpr uint32_t value() const { return value_; }
  constexpr bool exists() const { return *this != None(); }

  constexpr Index& operator++() {
    ++value_;
    return *this;
  }
  constexpr Index operator+(uint32_t steps) const { return Index(value_ + steps); }
  constexpr uint32_t operator-(Index earlier) const { return value_ - earlier.value_; }
  constexpr auto operator<=>(const Index&) const = default;
  // Makes an index its own iterator, for IndexRange.
  constexpr Index operator*() const { return *this; }

  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, Index index) {
    return Hash::combine(std::move(hash), index.value_);
  }

 private:
  uint32_t value_;
};

using AgentIndex = Index<struct AgentTag>;
using BranchIndex = Index<struct BranchTag>;
using ContractIndex = Index<struct ContractTag>;
using GroupIndex = Index<struct GroupTag>;
using PoolIndex = Index<struct PoolTag>;
using FamilyIndex = Index<struct FamilyTag>;

// The indices from `first` up to, but not including, `last`.
template <typename I>
struct IndexRange {
  I begin() const { return first; }
  I end() const { return last; }
  uint32_t size() const { return last - first; }
  bool empty() const { return first == last; }

  I first, last;
};

// A LargeVector that only `I` can subscript.
template <typename I, typename T>
class IndexedVector : public LargeVector<T> {
 public:
  using LargeVector<T>::LargeVector;

  T& operator[](I index) { return LargeVector<T>::operator[](index.value()); }
  const T& operator[](I index) const { return LargeVector<T>::operator[](index.value()); }
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_INDEX_H_
