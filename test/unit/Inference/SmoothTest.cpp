// The parts of the gradient move that need no model.

#include "Adaptation/Metric.h"
#include "Gradient/Lbfgs.h"
#include "Gradient/Nuts.h"
#include "Gradient/Smoothness.h"
#include "TestModel.h"
#include "ppl/Runtime/Support/Pareto.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

struct Formula : Target {
  using Function = std::function<double(Reals, std::span<double>)>;
  explicit Formula(Function function) : function(std::move(function)) {}
  double evaluate(Reals position, std::span<double> gradient) override {
    return function(position, gradient);
  }
  Function function;
};

/// Independent logs of Gamma(shape, 1) variables, which are skewed.
Formula logGammas(double shape) {
  return Formula([=](Reals x, std::span<double> gradient) {
    double sum = 0;
    for (size_t i = 0; i < x.size(); ++i) {
      sum += shape * x[i] - std::exp(x[i]);
      gradient[i] = shape - std::exp(x[i]);
    }
    return sum;
  });
}

/// How far one transition takes exact draws of shape 2 from their mean.
double errorsAfterNuts(double shape, double stepSize, int mostDepth) {
  Formula target = logGammas(shape);
  Nuts nuts(target);
  Random random(1);
  Mean mean;
  for (int trial = 0; trial < 100'000; ++trial) {
    Nuts::State start{{random.logGamma(2), random.logGamma(2)},
                      {random.normal(), random.normal()},
                      Point(2)};
    start.logDensity = target.evaluate(start.position, start.gradient);
    mean.add(std::exp(
        nuts.run(start, stepSize, mostDepth, random).chosen->position[0]));
  }
  return mean.standardErrorsFrom(2);
}

TEST(Nuts, KeepsItsTargetWithAnyStepOrDepth) {
  for (auto [stepSize, mostDepth] :
       {std::pair(0.2, 10), {0.9, 10}, {1.6, 10}, {0.3, 2}}) {
    EXPECT_LT(errorsAfterNuts(2, stepSize, mostDepth), allowedErrors)
        << stepSize;
    // The planted bug: a target without its Jacobian.
    EXPECT_GT(errorsAfterNuts(1, stepSize, mostDepth), allowedErrors)
        << stepSize;
  }
}

TEST(Nuts, ReportsDivergenceAndSaturation) {
  Formula target([](Reals x, std::span<double> gradient) {
    addScaled(x, -2, x, gradient);
    return -dot(x, x) / 2;
  });
  Nuts nuts(target);
  Random random(1);
  Nuts::State start{{0.1, 1}, {0.5, 0.5}, Point(2)};
  start.logDensity = target.evaluate(start.position, start.gradient);
  EXPECT_EQ(nuts.run(start, 200, 10, random).divergence, 1U);
  EXPECT_TRUE(nuts.run(start, 1e-4, 4, random).isSaturated);
  EXPECT_FALSE(nuts.run(start, 0.3, 10, random).isSaturated);
}

/// The greatest error in whitening a Gaussian whose coordinates have a shared
/// part with this variance, and scales from 1 up.
double whiteningError(size_t size, int drawCount, double shared) {
  Random random(1);
  auto count = static_cast<double>(size);
  auto gradientAt = [&](Point x) {
    double sum = 0;
    for (size_t i = 0; i < size; ++i)
      sum += x[i] /= static_cast<double>(i + 1);
    for (size_t i = 0; i < size; ++i)
      x[i] = (sum * shared / (1 + count * shared) - x[i]) /
             static_cast<double>(i + 1);
    return x;
  };
  Window window(size);
  Point x(size), origin(size), offset(size);
  for (int draw = 0; draw < drawCount; ++draw) {
    double common = std::sqrt(shared) * random.normal();
    for (size_t i = 0; i < size; ++i)
      x[i] = static_cast<double>(i + 1) * (common + random.normal());
    window.add(x, gradientAt(x));
  }
  Metric metric(size);
  metric.fitScales(window);
  metric.fitDirections(window, size, 1e12);
  std::ranges::fill(offset, 1);
  metric.place(origin, offset, x);
  Point gradient = gradientAt(x);
  metric.pullBack(gradient);
  return std::fabs(std::log(-dot(gradient, offset) / count));
}

TEST(Metric, FindsALongDirection) {
  EXPECT_LT(whiteningError(5, 12, 1e4), 1e-3);
  EXPECT_LT(whiteningError(400, 200, 0.25), 0.7);
  // Too few draws leave only the scales.
  EXPECT_GT(whiteningError(400, 6, 0.25), 2);
}

TEST(Lbfgs, ReachesTheEndOfACurvedValley) {
  Formula valley([](Reals x, std::span<double> gradient) {
    double gap = x[1] - x[0] * x[0];
    gradient[0] = 2 * (1 - x[0]) + 400 * gap * x[0];
    gradient[1] = -200 * gap;
    return -(1 - x[0]) * (1 - x[0]) - 100 * gap * gap;
  });
  Point x = {-3, 20};
  EXPECT_NEAR(maximiseByLbfgs(valley, x, 1e-12), 12116, 1e-6);
  EXPECT_NEAR(x[0], 1, 1e-4);
}

Formula bentLine(double derivativeError, double jump) {
  return Formula([=](Reals x, std::span<double> gradient) {
    gradient[0] = (x[0] < 0 ? -50 : 50) + std::cos(x[0]) + derivativeError;
    return 50 * std::fabs(x[0]) + std::sin(x[0]) + (x[0] > 0.4 ? jump : 0);
  });
}

TEST(Smoothness, VerifyingNoticesAWrongGradient) {
  Formula right = bentLine(0, 0), wrong = bentLine(0.1, 0);
  for (double x : {-1.0, 0.0})
    EXPECT_NO_THROW(verifyGradient(right, Point{x}, Point{1}));
  EXPECT_THROW(verifyGradient(wrong, Point{-1}, Point{1}), Error);
}

TEST(Smoothness, AKinkIsNoJump) {
  Formula kinked = bentLine(0, 0), broken = bentLine(0, 0.5);
  EXPECT_FALSE(hasJump(kinked, Point{-1}, Point{3}));
  EXPECT_TRUE(hasJump(broken, Point{0.1}, Point{1}));
}

TEST(Pareto, FindsTheShapeOfATail) {
  Random random(1);
  for (double shape : {0.2, 0.9}) {
    std::vector<double> logRatios(400'000);
    for (double &each : logRatios)
      each = shape * random.exponential();
    EXPECT_NEAR(paretoSmooth(logRatios), shape, 0.12);
  }
  std::vector<double> ties(100, -3.0);
  EXPECT_EQ(paretoSmooth(ties), 0);
  ties.back() = 5;
  EXPECT_EQ(paretoSmooth(ties), INFINITY);
}

} // namespace
} // namespace ppl::runtime
