#include "core/rules/distance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace slotmatch {
namespace {

// The coefficients of x^first, x^(first + 2), … in the series of the sine or cosine.
constexpr std::array<double, 10> SineSeries(int first) {
  std::array<double, 10> terms = {1};
  for (int i = 1, power = first + 2; i < 10; ++i, power += 2)
    terms[i] = -terms[i - 1] / (power * (power - 1));
  return terms;
}

constexpr std::array<double, 28> ArcsineSeries() {
  std::array<double, 28> terms = {1};
  double product = 1;
  for (int i = 1; i < 28; ++i) {
    product = product * (2 * i - 1) / (2 * i);
    terms[i] = product / (2 * i + 1);
  }
  return terms;
}

template <size_t size>
double Polynomial(const std::array<double, size>& terms, size_t count, double x) {
  double sum = terms[count - 1];
  for (size_t i = count - 1; i-- > 0;) sum = sum * x + terms[i];
  return sum;
}

// Both take 0 to 45 degrees. Small angles need fewer terms for the last bit.
double SmallSine(double degrees) {
  static constexpr auto kTerms = SineSeries(1);
  const double x = degrees * kRadiansPerDegree;
  return x * Polynomial(kTerms, degrees < 1 ? 4 : 10, x * x);
}

double SmallCosine(double degrees) {
  static constexpr auto kTerms = SineSeries(0);
  const double x = degrees * kRadiansPerDegree;
  return Polynomial(kTerms, 10, x * x);
}

// The angle of 0 to 180 degrees that has the same cosine. Every step is exact.
double FoldAngle(double degrees) {
  degrees = std::abs(degrees);
  if (degrees > 360) degrees = std::fmod(degrees, 360);
  return degrees > 180 ? 360 - degrees : degrees;
}

double SquaredSine(double degrees) {
  degrees = FoldAngle(degrees);
  if (degrees > 90) degrees = 180 - degrees;
  const double sine = degrees <= 45 ? SmallSine(degrees) : SmallCosine(90 - degrees);
  return sine * sine;
}

double Cosine(double degrees) {
  degrees = FoldAngle(degrees);
  const double sign = degrees > 90 ? -1 : 1;
  if (degrees > 90) degrees = 180 - degrees;
  return sign * (degrees <= 45 ? SmallCosine(degrees) : SmallSine(90 - degrees));
}

// Takes 0 to 1.
double Arcsine(double x) {
  static constexpr auto kTerms = ArcsineSeries();
  const auto small = [](double y) { return y * Polynomial(kTerms, y < 1.0 / 64 ? 5 : 28, y * y); };
  return x <= 0.5 ? small(x) : 90 * kRadiansPerDegree - 2 * small(std::sqrt((1 - x) / 2));
}

}  // namespace

double Distance(double lat1, double lon1, double lat2, double lon2) {
  const double north = lat2 - lat1, east = lon2 - lon1;
  if (!std::isfinite(north) || !std::isfinite(east))
    return std::numeric_limits<double>::quiet_NaN();
  const double haversine =
      SquaredSine(north / 2) + Cosine(lat1) * Cosine(lat2) * SquaredSine(east / 2);
  return 2 * kEarthRadius * Arcsine(std::sqrt(std::clamp(haversine, 0.0, 1.0)));
}

}  // namespace slotmatch
