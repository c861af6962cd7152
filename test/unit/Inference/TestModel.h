// A model compiled from text, for tests of the inference methods.

#ifndef PPL_TEST_UNIT_INFERENCE_TESTMODEL_H
#define PPL_TEST_UNIT_INFERENCE_TESTMODEL_H

#include "ppl/Runtime/Data/DataSet.h"
#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Target/Jit.h"

namespace ppl::runtime {

/// Keeps a chain's draws by column name.
class Recorder : public DrawSink {
public:
  void addColumn(std::string_view name, std::string_view) override {
    names.emplace_back(name);
  }
  void addDraw(const Draw &draw) override;

  std::vector<std::map<std::string, double>> draws;

private:
  std::vector<std::string> names;
};

class TestModel {
public:
  /// Compiles what these settings need. `data` is JSON.
  TestModel(const std::string &source, Settings settings,
            const std::string &data = "{}");

  void bind(const std::string &data);
  /// Of one chain, whose draws go to `recorder`.
  Run makeRun();
  Statistics infer();
  /// The first statement whose address has this form, such as `x_*`.
  int64_t statementOf(const std::string &address) const;

  Settings settings;
  JitModel code;
  Description description;
  std::unique_ptr<BoundModel> model;
  Recorder recorder;

private:
  AddressValues noStart;
  Progress progress{1};
};

/// The mean of independent values, and how far that is from an exact answer.
class Mean {
public:
  void add(double value) {
    ++count;
    sum += value;
    squares += value * value;
  }
  double value() const { return sum / count; }
  double standardErrorsFrom(double exact) const;

private:
  double count = 0;
  double sum = 0;
  double squares = 0;
};

/// Chance passes this about once in 100,000 checks.
inline constexpr double allowedErrors = 4.5;

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_INFERENCE_TESTMODEL_H
