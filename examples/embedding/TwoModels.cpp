// Runs two models in one program, on data from memory.

#include <ppl/Runtime/Embedding/Model.h>

#include <cstdio>

using namespace ppl::embedding;

extern "C" const CompiledModel ppl_model_coin, ppl_model_regression;

static bool printMean(const CompiledModel &compiled, const Inputs &inputs,
                      const char *column) {
  Result<Model> model = Model::load(compiled, inputs);
  if (!model) {
    std::fputs(model.error().render("error").c_str(), stderr);
    return false;
  }

  double sum = 0, count = 0;
  Result<Report> report =
      model->run({.seed = 1, .draws = 50'000}, [&](const Draw &draw) {
        sum += *draw.find(column);
        ++count;
        return true; // False would stop the run.
      });
  if (!report) {
    std::fputs(report.error().render("error").c_str(), stderr);
    return false;
  }
  std::printf("%s: %.2f\n", column, sum / count);
  return true;
}

int main() {
  Inputs coin{.data = {{"tosses", 16}}, .observations = {{"heads", 12}}};
  std::vector<double> xs = {-1, 0, 1}, ys = {-0.4, 0.3, 1.1};
  Inputs line{.data = {{"xs", xs}, {"ys", ys}}};
  bool isDone = printMean(ppl_model_coin, coin, "p") &&
                printMean(ppl_model_regression, line, "slope");
  return isDone ? 0 : 1;
}
