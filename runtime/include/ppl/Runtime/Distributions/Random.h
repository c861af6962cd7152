// A seeded stream of random numbers that is the same with any standard library.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_RANDOM_H
#define PPL_RUNTIME_DISTRIBUTIONS_RANDOM_H

#include <bit>
#include <cstdint>

namespace ppl::runtime {

/// xoshiro256++ (Blackman and Vigna, 2021).
class Random {
public:
  /// The streams of one seed are independent.
  explicit Random(uint64_t seed = 0, uint64_t stream = 0);

  uint64_t next() {
    uint64_t result = std::rotl(a + d, 23) + a;
    uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// Strictly between 0 and 1.
  double uniform() {
    return (static_cast<double>(static_cast<int64_t>(next() >> 12)) + 0.5) *
           0x1p-52;
  }

  /// From 0 to `count` - 1, without bias (Lemire, 2019).
  uint64_t below(uint64_t count) {
    __uint128_t product = __uint128_t{next()} * count;
    if (static_cast<uint64_t>(product) < count) [[unlikely]]
      return belowByRejection(count, product);
    return product >> 64;
  }

  double normal();
  double exponential();
  /// With rate 1. It can underflow to 0 when the shape is tiny.
  double gamma(double shape);
  /// The log of such a draw, which does not underflow.
  double logGamma(double shape);
  int64_t poisson(double rate);
  int64_t binomial(int64_t trials, double p);

private:
  [[gnu::cold]] uint64_t belowByRejection(uint64_t count, __uint128_t product);

  uint64_t a, b, c, d;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DISTRIBUTIONS_RANDOM_H
