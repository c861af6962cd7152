// An inference method of one's own: a random walk on a power posterior, whose
// likelihood is raised to a power below 1 to guard against a wrong model. The
// program fails unless the draws agree with the exact answer.

#include <ppl/Runtime/Embedding/Trace.h>

#include <cmath>
#include <cstdio>
#include <set>

using namespace ppl::embedding;

extern "C" const CompiledModel ppl_model_line;

constexpr double power = 0.25;
const std::vector<double> xs = {-1, 0, 1, 2, 3},
                          ys = {-0.9, 1.2, 2.8, 5.1, 7.3};

class TemperedWalk : public Context {
public:
  Proposal visit(const Site &site, Random &random) override {
    visited = &site.statement;
    return site.value().real() + random.normal();
  }

  double score(const Site &, double logDensity) override {
    return power * logDensity;
  }

  void read(const Statement &statement, ValueView) override {
    if (visited)
      needs.emplace(visited->factor, statement.factor);
  }

  /// Pairs of factors: an update of the first needs the value of the second.
  std::set<std::pair<int64_t, int64_t>> needs;

private:
  const Statement *visited = nullptr;
};

struct Moments {
  double mean;
  double variance;
};

/// The power posterior is normal, with precision I + power X'X.
static Moments exactSlope() {
  double n = 1, sx = 0, sxx = 1, sy = 0, sxy = 0;
  for (size_t i = 0; i < xs.size(); ++i) {
    n += power;
    sx += power * xs[i];
    sxx += power * xs[i] * xs[i];
    sy += power * ys[i];
    sxy += power * xs[i] * ys[i];
  }
  double determinant = n * sxx - sx * sx;
  return {(n * sxy - sx * sy) / determinant, n / determinant};
}

template <typename T>
static T orExit(Result<T> result) {
  if (!result) {
    std::fputs(result.error().render("error").c_str(), stderr);
    std::exit(1);
  }
  return *std::move(result);
}

static Moments sampleSlope(Trace &trace) {
  constexpr int warmup = 1000, draws = 400'000;
  double sum = 0, squares = 0;
  for (int step = -warmup; step < draws; ++step) {
    Update update =
        orExit(trace.propose(trace.random().below(trace.latentCount())));
    if (std::log(trace.random().uniform()) < update.logDensityChange)
      trace.accept();
    else
      trace.reject();
    if (step < 0)
      continue;
    double slope = *orExit(trace.draw())->find("slope");
    sum += slope;
    squares += slope * slope;
  }
  double mean = sum / draws;
  return {mean, squares / draws - mean * mean};
}

int main() {
  Model model =
      orExit(Model::load(ppl_model_line, {.data = {{"xs", xs}, {"ys", ys}}}));
  TemperedWalk walk;
  Trace trace = orExit(Trace::start(model, walk, Random(/*seed=*/1)));
  Moments found = sampleSlope(trace), exact = exactSlope();

  for (auto [updated, needed] : walk.needs)
    std::printf("an update of factor %ld reads factor %ld\n", updated, needed);
  std::printf("slope: mean %.3f (exact %.3f), variance %.3f (exact %.3f)\n",
              found.mean, exact.mean, found.variance, exact.variance);
  bool agrees = std::fabs(found.mean - exact.mean) < 0.015 &&
                std::fabs(found.variance - exact.variance) < 0.01;
  return agrees ? 0 : 1;
}
