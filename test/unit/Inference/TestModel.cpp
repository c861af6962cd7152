#include "TestModel.h"

#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Compilation.h"

namespace ppl::runtime {

void Recorder::addDraw(const Draw &draw) {
  auto &row = draws.emplace_back();
  row[".log_weight"] = draw.logWeight;
  for (const Cell &cell : draw.cells)
    row[names[cell.column]] = cell.asReal();
}

TestModel::TestModel(const std::string &source, Settings chosen,
                     const std::string &data)
    : settings(std::move(chosen)),
      code(Compilation(source, "test.ppl")
               .compile(loweringFor(settings), hostCpu)),
      description(code.get()) {
  settings.chains = settings.threads = 1;
  bind(data);
}

void TestModel::bind(const std::string &data) {
  DataSet dataSet;
  dataSet.loadText(data, "test.json");
  model = std::make_unique<BoundModel>(description, dataSet);
}

Run TestModel::makeRun() {
  recorder = {};
  return {*model, settings, noStart,
          [this](size_t) -> DrawSink & { return recorder; }, progress};
}

Statistics TestModel::infer() {
  Run run = makeRun();
  runtime::infer(run);
  return run.statistics;
}

int64_t TestModel::statementOf(const std::string &address) const {
  for (size_t index = 0; index < description.statements.size(); ++index)
    if (description.statements[index].address.str() == address)
      return static_cast<int64_t>(index);
  throw Error("no statement has the address " + address);
}

double Mean::standardErrorsFrom(double exact) const {
  double variance = std::max(squares / count - value() * value(), 1e-20);
  return std::fabs(value() - exact) / std::sqrt(variance / count);
}

} // namespace ppl::runtime
