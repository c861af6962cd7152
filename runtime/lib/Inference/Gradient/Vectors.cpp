#include "Vectors.h"

#include "ppl/Runtime/Support/Processor.h"

namespace ppl::runtime {

PPL_WIDEST static double widestDot(Reals first, Reals second) {
  return dot<false>(first, second);
}
PPL_WIDEST static void widestSum(Reals base, double factor, Reals step,
                                 std::span<double> sum) {
  addScaled<false>(base, factor, step, sum);
}
PPL_WIDEST static void widestProduct(Reals first, Reals second,
                                     std::span<double> product) {
  multiply<false>(first, second, product);
}
PPL_WIDEST static double widestProgress(Reals from, Reals to, Reals first,
                                        Reals second) {
  return leastProgress<false>(from, to, first, second);
}

double wide::dot(Reals first, Reals second) { return widestDot(first, second); }
void wide::addScaled(Reals base, double factor, Reals step,
                     std::span<double> sum) {
  widestSum(base, factor, step, sum);
}
void wide::multiply(Reals first, Reals second, std::span<double> product) {
  widestProduct(first, second, product);
}
double wide::leastProgress(Reals from, Reals to, Reals firstMomentum,
                           Reals secondMomentum) {
  return widestProgress(from, to, firstMomentum, secondMomentum);
}

double Subspace::evaluate(Reals point, std::span<double> gradient) {
  for (size_t i = 0; i < point.size(); ++i)
    position[coordinates[i].index] = coordinates[i].unit * point[i];
  double logDensity = whole.evaluate(position, wholeGradient);
  for (size_t i = 0; i < point.size(); ++i)
    gradient[i] = coordinates[i].unit * wholeGradient[coordinates[i].index];
  return logDensity;
}

} // namespace ppl::runtime
