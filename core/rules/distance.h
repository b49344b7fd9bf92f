#ifndef SLOTMATCH_CORE_RULES_DISTANCE_H_
#define SLOTMATCH_CORE_RULES_DISTANCE_H_

namespace slotmatch {

inline constexpr double kEarthRadius = 6'371'008.8;  // Metres.
inline constexpr double kRadiansPerDegree = 3.14159265358979323846 / 180;

// Great-circle metres between two points in degrees, by the haversine formula; NaN unless all four
// are finite. It uses only operations that IEEE 754 rounds exactly, and none of the C library's
// trigonometry, so that every platform gives the same bits.
double Distance(double lat1, double lon1, double lat2, double lon2);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_DISTANCE_H_
