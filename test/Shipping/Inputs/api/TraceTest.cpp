#include "Check.h"

#include <ppl/Runtime/Embedding/Trace.h>

using namespace ppl::embedding;

namespace {
/// Proposes from the prior, unless a test says otherwise.
struct FromPrior : Context {
  Proposal visit(const Site &site, Random &random) override {
    if (propose)
      return propose(site);
    Proposal value = site.draw(random);
    logProposalRatio =
        site.logDensityAt(copyOf(site.value())) - site.logDensityAt(value);
    return value;
  }
  double score(const Site &site, double logDensity) override {
    return rescore ? rescore(site, logDensity) : logDensity;
  }

  static Proposal copyOf(ValueView value) {
    if (!value.isArray())
      return value.real();
    std::vector<double> elements;
    for (int64_t i = 0; i < value.size(); ++i)
      elements.push_back(value[i].real());
    return elements;
  }

  double meanOf(Trace &trace, const char *column, bool countsLatents = true) {
    constexpr int steps = 200'000;
    double sum = 0;
    for (int step = 0; step < steps; ++step) {
      double count = trace.latentCount();
      Update update = *trace.propose(trace.random().below(trace.latentCount()));
      if (trace.random().uniform() *
              (countsLatents ? update.latentCount / count : 1) <
          std::exp(update.logDensityChange + logProposalRatio))
        trace.accept();
      sum += *(*trace.draw())->find(column);
    }
    return sum / steps;
  }

  Trace start(const CompiledModel &compiled) {
    return *Trace::start(*Model::load(compiled), *this, Random(1));
  }

  std::function<Proposal(const Site &)> propose;
  std::function<double(const Site &, double)> rescore;
  double logProposalRatio = 0;
};
} // namespace

TEST(Trace, FollowsChangesOfStructure) {
  FromPrior context;
  Trace trace = context.start(ppl_model_counts);
  EXPECT_NEAR(context.meanOf(trace, "extras"), 1, 0.04);
  EXPECT_GT(context.meanOf(trace, "extras", /*countsLatents=*/false), 1.2);
}

TEST(Trace, VisitsArrays) {
  FromPrior context;
  Trace trace = context.start(ppl_model_shapes);
  EXPECT_NEAR(context.meanOf(trace, "weights[1]"), 4.0 / 7, 0.005);
}

TEST(Trace, RescoresOnlyObservationsAndFactors) {
  FromPrior context;
  context.rescore = [](const Site &, double) { return 0; };
  Trace trace = context.start(ppl_model_counts);
  EXPECT_NEAR(context.meanOf(trace, "extras"), 2.0 / 3, 0.04);
}

TEST(Trace, NeverAcceptsTheImpossible) {
  FromPrior context;
  Trace trace = context.start(ppl_model_counts);
  double before = *(*trace.draw())->find("rate");
  context.propose = [](const Site &) { return -1; };
  EXPECT_EQ(trace.propose(0)->logDensityChange, -INFINITY);
  trace.accept();
  EXPECT_EQ((*trace.draw())->find("rate"), before);
  context.propose = [](const Site &site) { return site.value().real(); };
  EXPECT_EQ(trace.propose(0)->logDensityChange, 0);
}

TEST(Trace, OutlivesFaultsOfItsContext) {
  FromPrior context;
  Trace trace = context.start(ppl_model_shapes);
  double before = (*trace.draw())->logDensity;
  auto proposing = [&](std::function<Proposal(const Site &)> propose) {
    context.propose = std::move(propose);
    return trace.propose(0);
  };
  EXPECT_TRUE(fails(trace.propose(1), "there is no latent site 1"));
  EXPECT_TRUE(fails(proposing([](auto &) { return 0.5; }), "gave a number"));
  EXPECT_TRUE(
      fails(proposing([](auto &) { return std::vector{1.0}; }),
            "gave an array of 1 for 'weights', which is an array of 3"));
  EXPECT_TRUE(fails(proposing([](auto &site) { return site.value().real(); }),
                    "the value is an array"));
  EXPECT_TRUE(
      fails(proposing([](auto &site) { return site.parameter(0)[3].real(); }),
            "element 3 of an array of 3"));
  context.rescore = [](const Site &site, double) {
    return site.support().lower;
  };
  EXPECT_TRUE(fails(proposing(nullptr), "the distribution of a 'factor'"));
  trace.accept();
  EXPECT_EQ((*trace.draw())->logDensity, before);

  context.rescore = nullptr;
  EXPECT_NEAR(context.meanOf(trace, "weights[3]"), 2.0 / 7, 0.005);
}

TEST(Trace, NeedsTheOpenFlavour) {
  FromPrior context;
  Inputs inputs{.data = {{"rows", std::vector<std::vector<int>>()},
                         {"names", {"x"}},
                         {"big", 1}}};
  EXPECT_TRUE(fails(
      Trace::start(*Model::load(ppl_model_echo, inputs), context, Random()),
      "add OPEN to ppl_add_model"));
}
