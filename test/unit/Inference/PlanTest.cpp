// Which kernels the plan gives to which latents, and how often they run.

#include "Moments.h"

#include "Adaptation/Thinning.h"
#include "Adaptation/Timetable.h"

namespace ppl::runtime {
namespace {

/// The leads of a statement, and then its other kernels.
std::string kernelsOf(TestModel &model, const std::string &address) {
  Plan plan = planOf(model.makeRun());
  std::string names;
  for (bool areLeads : {true, false})
    for (Part kernel : plan.kernelsOf(model.statementOf(address), areLeads))
      names += std::string(nameOf(kernel)) + (areLeads ? "! " : " ");
  return names;
}

constexpr const char *choice = R"(
second = sample("second", Bernoulli(0.5))
level = second ? sample("a", Normal(0, 10)) : sample("b", Gamma(2, 1))
sample("y", Normal(level, 0.1), observed=[1.0, 1.2])
)",
                     *mixture = R"(
w = sample("w", Beta(2, 2))
for i in 1:30 do
    z = sample("z_" + i, Bernoulli(w))
    sample("c_" + i, Normal(3 * z, 1), observed=i % 4)
)",
                     *counts = R"(
n = 3
for t in 1:5 do
    n = sample("n_" + t, Poisson(n + 1))
    sample("seen_" + t, Binomial(n, 0.5), observed=1)
)";

TEST(Plan, AnUnrelatedPartLeavesTheOtherKernelsAlone) {
  TestModel whole(std::string(choice) + mixture + counts, {});
  for (auto [source, address] : {std::pair(choice, "second"),
                                 {choice, "a"},
                                 {mixture, "w"},
                                 {mixture, "z_*"},
                                 {counts, "n_*"}}) {
    TestModel part(source, {});
    EXPECT_EQ(kernelsOf(whole, address), kernelsOf(part, address)) << address;
  }
  EXPECT_TRUE(kernelsOf(whole, "second").starts_with("refit! "));
  EXPECT_EQ(kernelsOf(whole, "z_*"), "summed label! gibbs ");
  EXPECT_EQ(kernelsOf(whole, "n_*"), "slice! particles redraw ");
}

TEST(Plan, WithoutAKernelTheNextBestLeads) {
  TestModel model(mixture, {.seed = 1, .draws = 4000});
  model.infer();
  Moments withAll = momentsOf(model.recorder, "w");
  model.settings.without = {"nuts"};
  EXPECT_EQ(kernelsOf(model, "z_*"), "refit! gibbs! particles redraw ");
  for (const auto &[key, kernel] : model.infer().kernels)
    EXPECT_NE(kernel.kernel, "nuts");
  expectPosterior(model, "w", withAll);
  model.settings.without = {"nuts", "slice"};
  EXPECT_THROW(model.infer(), Error);
}

double frequencyOf(const Plan &plan, Part kernel) {
  double most = 0;
  for (const Plan::Entry &entry : plan.entries)
    most = std::max(most, entry.kernel == kernel ? entry.frequency : 0);
  return most;
}

TEST(Scheduler, GivesTheWorkToTheKernelThatGainsMost) {
  TestModel ridge(R"(
a = sample("a", Normal(0, 10))
b = sample("b", Normal(0, 10))
for i in 1:50 do sample("y_" + i, Normal(a + b * (100 + i / 50), 1), observed=sin(i))
)",
                  {.seed = 1});
  Plan plan = *ridge.infer().plan;
  EXPECT_EQ(frequencyOf(plan, Part::Nuts), 1);
  EXPECT_LT(frequencyOf(plan, Part::Slice), 0.3);
  EXPECT_GT(frequencyOf(plan, Part::Slice), 0);
}

TEST(Scheduler, DropsARedrawThatIsNeverAccepted) {
  TestModel model(R"(
for i in 1:40 do factor(-(sample("n_" + i, Poisson(20)) - 40) ^ 2)
)",
                  {.seed = 1});
  EXPECT_EQ(frequencyOf(planOf(model.makeRun()), Part::Redraw), 1);
  EXPECT_EQ(frequencyOf(*model.infer().plan, Part::Redraw), 0);
}

/// The two counts can only creep along their common value.
TEST(Thinning, FollowsNeed) {
  TestModel slow(R"(
a = sample("a", Poisson(30))
b = sample("b", Poisson(30))
factor(-(a - b) ^ 2)
)",
                 {.seed = 1, .draws = 4000, .without = {"redraw"}});
  EXPECT_GT(slow.infer().sweepsPerDraw, 4);
  expectPosterior(slow, "a", {29.75, 3.89});
  slow.settings.choosesSweeps = false;
  EXPECT_EQ(slow.infer().sweepsPerDraw, 1);

  // The rows of a correlation factor, and a simplex, have constant sums.
  for (const char *source : {R"(factor(-sample("a", Poisson(30)) / 50))",
                             R"(sample("a", Poisson(30)))",
                             R"(factor(sample("L", LKJCholesky(3, 2))[2][1]))",
                             R"(factor(sample("w", Dirichlet([2, 2, 2]))[1]))"})
    EXPECT_EQ(TestModel(source, {.seed = 1}).infer().sweepsPerDraw, 1)
        << source;
}

TEST(Thinning, KeepsWithinItsBounds) {
  Thinning thinning{.mostWork = 3000};
  thinning.review(INFINITY, 10, 10);
  EXPECT_EQ(thinning.sweeps, tuning::mostSweeps);
  thinning.review(INFINITY, 1000, 1000);
  EXPECT_EQ(thinning.sweeps, 3);
}

TEST(Timetable, EndsWithALastFitAndAFinalWindow) {
  using Phase = WindowEnd::Phase;
  for (int64_t length : {20, 150, 1000, 54'321}) {
    std::vector<Phase> phases;
    Timetable timetable(length);
    while (!timetable.isOver())
      if (std::optional<Phase> phase = timetable.advance())
        phases.push_back(*phase);
    ASSERT_GT(phases.size(), 2);
    EXPECT_EQ(phases.front(), Phase::Early);
    EXPECT_EQ(phases.end()[-2], Phase::LastFit);
    EXPECT_EQ(phases.back(), Phase::Final);
    EXPECT_EQ(timetable.adaptationRate(), 0);
  }
}

} // namespace
} // namespace ppl::runtime
