#include "Check.h"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <list>

using namespace ppl::embedding;

constexpr int64_t big = (int64_t{1} << 60) + 1;

static Inputs echoInputs() {
  return {.data = {{"rows", std::vector<std::list<int>>{{1}, {2, 3, 4}}},
                   {"names", {"x", "unused"}},
                   {"big", big}}};
}

static Result<Report> run(const Inputs &inputs, const Settings &settings = {},
                          const DrawCallback &onDraw = {}) {
  Result<Model> model = Model::load(ppl_model_echo, inputs);
  return model ? model->run(settings, onDraw) : model.error();
}

TEST(Model, GivesTheDrawsOfPplRun) {
  std::ifstream file("rates");
  std::vector<double> expected(std::istream_iterator<double>(file), {}),
      found(2000);
  Result<Report> report =
      Model::load(ppl_model_counts)
          ->run({.method = Method::Lmh, .seed = 3, .chains = 2},
                [&](const Draw &draw) {
                  found.at(1000 * (draw.chain - 1) + draw.iteration - 1) =
                      *draw.find("rate");
                  EXPECT_EQ(draw.find("extra_1").has_value(),
                            draw.find("extras") > 0);
                  return true;
                });
  EXPECT_EQ(found, expected);
  EXPECT_GT(report->acceptanceRate, 0);
  EXPECT_FALSE(report->wasStopped);
}

TEST(Model, BindsFromMemory) {
  Result<Report> report = run(echoInputs(), {}, [](const Draw &draw) {
    EXPECT_TRUE(draw.find("x"));
    EXPECT_EQ(draw.find("last"), 3);
    EXPECT_EQ(draw.cells.back().name, "big");
    EXPECT_EQ(draw.cells.back().integer, big);
    return false;
  });
  EXPECT_TRUE(report->wasStopped);
}

TEST(Model, RunsEachMethod) {
  Inputs inputs = echoInputs();
  inputs.observations["y"] = 2;
  for (Method method :
       {Method::Mcmc, Method::Lmh, Method::Smc, Method::Bbvi, Method::Prior}) {
    double sum = 0, weight = 0;
    Result<Report> report =
        run(inputs, {.method = method, .draws = 20'000, .particles = 50'000},
            [&](const Draw &draw) {
              sum += std::exp(draw.logWeight) * *draw.find("x");
              weight += std::exp(draw.logWeight);
              return true;
            });
    EXPECT_NEAR(sum / weight, method == Method::Prior ? 0 : 1, 0.04);
    double evidence = -1 - std::log(4 * M_PI) / 2;
    if (method == Method::Smc || method == Method::Bbvi)
      EXPECT_NEAR(method == Method::Smc ? report->logEvidence.value()
                                        : report->elbo.value(),
                  evidence, 0.04);
  }
}

TEST(Model, StopsWhenTold) {
  for (Method method :
       {Method::Mcmc, Method::Lmh, Method::Smc, Method::Bbvi, Method::Prior}) {
    int count = 0;
    Result<Report> report =
        run(echoInputs(),
            {.method = method, .draws = 1'000'000'000'000, .steps = 5},
            [&](const Draw &) { return ++count < 10; });
    EXPECT_TRUE(report->wasStopped);
    EXPECT_EQ(count, 10);
  }
}

TEST(Model, StartsWhereTold) {
  Inputs inputs = echoInputs();
  inputs.start = {{"x", 500}, {"y", 500}, {"z", 0}};
  Result<Report> report =
      run(inputs, {.method = Method::Lmh, .draws = 1, .warmup = 0},
          [](const Draw &draw) {
            EXPECT_GT(draw.find("y"), 400);
            return true;
          });
  EXPECT_TRUE(std::ranges::any_of(report->warnings, [](const auto &warning) {
    return warning.message.find("'z'") != std::string::npos;
  }));
}

TEST(Model, ReturnsFaultsOfInputs) {
  auto with = [](const char *name, const Input &value) {
    Inputs inputs = echoInputs();
    inputs.data[name] = value;
    return run(inputs);
  };
  EXPECT_TRUE(fails(run({.data = {{"row", 1}}}),
                    "no data for 'rows'; did you mean 'row'?"));
  EXPECT_TRUE(fails(with("big", 0.5), "'big' is declared here as int"));
  EXPECT_TRUE(fails(with("big", UINT64_MAX), "too large for an int"));
  EXPECT_TRUE(fails(with("rows", std::vector<std::vector<double>>{{1}}),
                    "echo.ppl:7:"));

  Inputs inputs = echoInputs();
  inputs.observations["y"] = "two";
  EXPECT_TRUE(fails(run(inputs), "'y' must be a number"));
  inputs.observations["y"] = {1, 2};
  EXPECT_TRUE(fails(run(inputs), "so it needs a number"));
  EXPECT_TRUE(fails(run(echoInputs(), {.chains = -1}), "chains is -1"));
}

TEST(Model, ReturnsWhatTheCallbackThrows) {
  int count = 0;
  EXPECT_TRUE(fails(run(echoInputs(), {},
                        [&](const Draw &) -> bool {
                          ++count;
                          throw std::runtime_error("mine");
                        }),
                    "mine"));
  EXPECT_EQ(count, 1);
}

TEST(Model, RefusesAnotherAbiVersion) {
  CompiledModel old = ppl_model_counts;
  old.abiVersion = 0;
  EXPECT_TRUE(fails(Model::load(old), "compiled for ABI version 0"));
}
