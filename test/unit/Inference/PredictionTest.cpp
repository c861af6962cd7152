// Sites that no observation depends on, under `mcmc`.

#include "Moments.h"

namespace ppl::runtime {
namespace {

TEST(Predictions, CostTheChainNothing) {
  TestModel model(R"(
mu = sample("mu", Normal(0, 1))
sample("y", Normal(mu, 1), observed=2)
for i in 1:1000 do sample("again_" + i, Normal(mu, 0.01))
)",
                  {.draws = 2000, .keep = {"mu", "again_1000"}});
  Statistics statistics = model.infer();
  expectPosterior(model, "mu", {1, std::sqrt(0.5)});
  expectPosterior(model, "again_1000", {1, std::sqrt(0.5001)});
  EXPECT_LT(statistics.updates, 20 * 3000);
}

TEST(Predictions, StillRuleTracesOut) {
  // The scale leaves a half of the posterior, and then its tail past 4 sds.
  for (auto [shift, exact] : {std::pair("0", Moments{0.797885, 0.602810}),
                              {"4", Moments{4.225607, 0.216039}}}) {
    TestModel model(std::string(R"(
x = sample("x", Normal(0, sqrt(2)))
sample("y", Normal(x, sqrt(2)), observed=0)
sample("later", Normal(0, x - )") +
                        shift + "))",
                    {.draws = 6000, .thin = 4, .verifies = true});
    model.infer();
    expectPosterior(model, "x", exact);
  }
}

} // namespace
} // namespace ppl::runtime
