#include "Fixtures.h"

#include "ppl/Runtime/Draws/DrawTransfer.h"
#include "ppl/Runtime/Draws/SummaryFormat.h"

using namespace ppl::runtime;
using namespace testing;

namespace {

struct Particle {
  std::optional<double> value;
  int64_t kinship = 0;
  double logWeight = 0;
};
using Particles = std::vector<Particle>;

DrawStore storeOf(const Particles &particles) {
  DrawStore store(1, true);
  addColumns(store.chain(0), {"x"});
  for (const Particle &particle : particles) {
    Cell cell = realCell(0, particle.value.value_or(0));
    store.chain(0).addDraw({NAN, particle.logWeight,
                            std::span(&cell, particle.value ? 1 : 0),
                            particle.kinship});
  }
  return store;
}

VariableSummary summaryOf(const Particles &particles) {
  return summarise(storeOf(particles)).variables.at(0);
}

Particles copiesOfFounders(size_t founders, size_t copies) {
  Noise noise(1);
  Particles particles;
  for (size_t founder = 0; founder < founders; ++founder) {
    particles.push_back({noise.normal(), 0});
    particles.insert(particles.end(), copies - 1, {particles.back().value, 1});
  }
  return particles;
}

Particles withKinship(Particles particles, int64_t kinship) {
  for (Particle &particle : particles)
    particle.kinship = kinship;
  return particles;
}

/// A bootstrap filter for a random walk from N(0, 1), with steps of sd `drift`,
/// which is observed to be 0 with unit noise. The posterior mean of the latest
/// state is 0 by symmetry. Without drift, the state is a fixed parameter.
Particles filter(uint64_t seed, size_t count, int steps, double drift) {
  Noise noise(seed);
  Particles particles(count);
  for (Particle &particle : particles)
    particle.value = noise.normal();
  std::vector<double> cumulative(count), levels(count);
  for (int generation = 1; generation <= steps; ++generation) {
    double total = 0;
    for (size_t i = 0; i < count; ++i) {
      double state = *particles[i].value += drift * noise.normal();
      cumulative[i] = total += std::exp(-state * state / 2);
    }
    Particles children;
    for (double &level : levels)
      level = total * noise.uniform();
    std::ranges::sort(levels);
    for (size_t child = 0, parent = 0; child < count; ++child) {
      int64_t kinship = child == 0 ? 0 : generation;
      while (cumulative[parent] < levels[child])
        kinship = std::min(kinship, particles[++parent].kinship);
      children.push_back({particles[parent].value, kinship});
    }
    particles = std::move(children);
  }
  return particles;
}

/// The actual error of the mean over seeds, as a multiple of the printed one.
double errorRatio(const std::function<Particles(uint64_t seed)> &run) {
  double actual = 0, printed = 0;
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    VariableSummary x = summaryOf(run(seed));
    actual += x.mean * x.mean;
    printed += x.mcseMean * x.mcseMean;
  }
  return std::sqrt(actual / printed);
}

TEST(Ancestry, CopiesAddNothing) {
  VariableSummary originals = summaryOf(copiesOfFounders(200, 1)),
                  copies = summaryOf(copiesOfFounders(200, 30));
  EXPECT_NEAR(originals.essBulk, 200, 1e-6);
  EXPECT_NEAR(copies.mcseMean, originals.mcseMean, 1e-9);
  EXPECT_NEAR(copies.effectiveFounders, 200, 1e-6);
}

TEST(Ancestry, TakesTheGenerationThatGivesTheGreatestError) {
  // One founder. The families of generation 5 deviate by -1 and 1 in all, and
  // each has half of the weight.
  VariableSummary x = summaryOf({{-3, 0}, {-1, 7}, {1, 2}, {3, 5}});
  EXPECT_NEAR(x.mcseMean, std::sqrt(2 / (1 - 0.5)), 1e-9);
  EXPECT_NEAR(x.effectiveFounders, 1, 1e-9);
}

TEST(Ancestry, DrawsThatLackTheVariableStillPartFamilies) {
  auto foundersAcross = [](Particle gap) {
    return summaryOf({{1, 0}, {{}, 4}, gap, {{}, 3}, {2, 4}}).effectiveFounders;
  };
  EXPECT_NEAR(foundersAcross({{}, 1}), 1, 1e-9);
  EXPECT_NEAR(foundersAcross({{}, 0}), 2, 1e-9);
  EXPECT_NEAR(foundersAcross({5, 0, -INFINITY}), 2, 1e-9);
}

TEST(Ancestry, TheErrorOfAFixedParameterIsHonest) {
  auto run = [](uint64_t seed) { return filter(seed, 1000, 20, 0); };
  EXPECT_THAT(errorRatio(run), AllOf(Gt(0.7), Lt(1.25)));
  // The planted bug: copies count as independent.
  EXPECT_GT(
      errorRatio([&](uint64_t seed) { return withKinship(run(seed), 0); }), 2);
}

TEST(Ancestry, TheErrorOfTheLatestStateIsHonestWhenFewFoundersAreLeft) {
  auto run = [](uint64_t seed) { return filter(seed, 200, 200, 0.1); };
  EXPECT_LT(summaryOf(run(1)).effectiveFounders, 10);
  EXPECT_THAT(errorRatio(run), AllOf(Gt(0.6), Lt(1.25)));
  // The planted bug: later generations are not told apart.
  EXPECT_GT(
      errorRatio([&](uint64_t seed) { return withKinship(run(seed), 1); }),
      1.5);
}

TEST(Ancestry, ThinningKeepsTheFamilies) {
  DrawStore store = storeOf(copiesOfFounders(50, 100));
  EXPECT_NEAR(summarise(store, {.longestSeries = 700}).variables[0].essBulk, 49,
              2);
}

TEST(Ancestry, WarnsOfCopiesButNotOfConstants) {
  EXPECT_EQ(warningsFor(storeOf(copiesOfFounders(150, 20))), "");
  EXPECT_THAT(warningsFor(storeOf(copiesOfFounders(4, 1000))),
              HasSubstr("too few effective draws of 'x' (ESS 3)"));
  EXPECT_THAT(warningsFor(storeOf(copiesOfFounders(1, 1000))),
              HasSubstr("too few ancestors are left for 'x' (about 1)"));
  EXPECT_EQ(warningsFor(storeOf(Particles(1000, {0.5, 0}))), "");
}

TEST(Ancestry, TheLogDensityWarnsForEarlyChoicesThatWereNotKept) {
  Noise noise(2);
  DrawStore store(1, true);
  for (int i = 0; i < 1000; ++i)
    store.chain(0).addDraw({noise.normal(), 0, {}, i % 250 != 0});
  EXPECT_THAT(warningsFor(store),
              HasSubstr("too few ancestors are left for 'lp__' (about 4)"));
}

TEST(Ancestry, WithoutItEqualRealsInARowAreCopies) {
  DrawStore store = storeOf(withKinship(copiesOfFounders(4, 1000), -1));
  EXPECT_THAT(csvOf(store), StartsWith(".chain,.iteration,.draw,.log_weight,"
                                       "lp__,x\n"));
  EXPECT_THAT(warningsFor(store), HasSubstr("'x' (ESS 3)"));
  EXPECT_THAT(warningsFor(storeOf(Particles(1000, {0.5, -1}))),
              HasSubstr("too few ancestors"));
  EXPECT_EQ(warningsFor(storeOf(Particles(1000, {1, -1}))), "");
}

TEST(Ancestry, SurvivesTheFileAndTheJourneyBetweenProcesses) {
  DrawStore store = storeOf(filter(1, 300, 20, 0.3)), received(1, true);
  DrawMerger merger(received.chain(0));
  DrawDecoder decoder(merger);
  DrawEncoder encoder([&](std::string_view chunk) { decoder.feed(chunk); });
  store.replay(0, encoder);
  encoder.finish();
  EXPECT_THAT(csvOf(received), HasSubstr(",.log_weight,.kinship,lp__,x\n"));
  EXPECT_EQ(formatSummaryJson(
                summarise(readDrawsCsv(Scratch().write("a.csv", received)))),
            formatSummaryJson(summarise(store)));
}

TEST(Ancestry, AnAddressMayHaveTheNameOfItsColumn) {
  DrawStore earlier = readDrawsCsv(
      Scratch().write("a.csv", ".log_weight,lp__,.kinship\n0,-1,2.5\n"));
  EXPECT_FALSE(earlier.hasAncestry());
  EXPECT_THAT(csvOf(earlier), EndsWith("lp__,'.kinship\n1,1,1,0,-1,2.5\n"));
  EXPECT_THAT(errorOf([] {
                readDrawsCsv(Scratch().write(
                    "a.csv", ".log_weight,.kinship,lp__\n0,2.5,-1\n"));
              }),
              HasSubstr("a.csv:2:3: error: a kinship counts generations"));
}

} // namespace
