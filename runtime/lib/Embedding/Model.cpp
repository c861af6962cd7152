#include "DrawBuilder.h"
#include "ModelState.h"

#include "ppl/Runtime/Data/DataSet.h"
#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::embedding {

using runtime::concat;
using runtime::Error;

static const runtime::Value &valueOf(const std::string &name,
                                     const Input &input) {
  if (!input.fits())
    throw Error(
        concat("'", name, "' holds a number that is too large for an int"));
  return input.get();
}

static runtime::DataSet bindData(const runtime::Description &description,
                                 const std::map<std::string, Input> &inputs) {
  std::vector<std::string> given;
  for (const auto &[name, input] : inputs)
    given.push_back(name);
  runtime::DataSet data;
  for (const auto &[name, type, place] : description.data) {
    if (auto found = inputs.find(name); found != inputs.end()) {
      data.bind(name, valueOf(name, found->second));
      continue;
    }
    std::optional<std::string> nearest = runtime::nearestName(name, given);
    throw Error(description.diagnose(
        place,
        concat("no data for '", name, "'",
               nearest ? concat("; did you mean '", *nearest, "'?") : "")));
  }
  return data;
}

static std::vector<runtime::AddressValue>
listByAddress(const std::map<std::string, Input> &inputs) {
  std::vector<runtime::AddressValue> list;
  for (const auto &[address, input] : inputs) {
    const runtime::Value &value = valueOf(address, input);
    if (value.type.scalar == runtime::ScalarType::String ||
        std::ranges::any_of(value.reals,
                            [](double x) { return std::isnan(x); }))
      throw Error(concat("the value of the address '", address,
                         "' must be a number or an array of numbers"));
    list.push_back({address, value, {}});
  }
  return list;
}

Model::State::State(const CompiledModel &compiled, const Inputs &inputs)
    : description(compiled),
      bound(description, bindData(description, inputs.data)) {
  bound.limits = inputs.limits;
  bound.observations.add(listByAddress(inputs.observations), description,
                         bound.texts);
  start.add(listByAddress(inputs.start), description, bound.texts);
}

Result<Model> Model::load(const CompiledModel &compiled, const Inputs &inputs) {
  return catchFaults(
      [&] { return Model(std::make_shared<State>(compiled, inputs)); });
}

namespace {
/// Hands the draws of all chains to the callback, until it has had enough.
struct Receiver {
  void receive(const Draw &draw) {
    std::lock_guard lock(mutex);
    if (isClosed)
      return;
    isClosed = true; // It stays so if the callback throws.
    isClosed = onDraw && !onDraw(draw);
    if (isClosed)
      progress.isStopped = true;
  }

  const DrawCallback &onDraw;
  runtime::Progress progress;
  std::mutex mutex;
  bool isClosed = false;
};

class CallbackSink : public DrawBuilder {
public:
  CallbackSink(Receiver &receiver, size_t chain) : receiver(receiver) {
    draw.chain = static_cast<int64_t>(chain) + 1;
  }

  void addDraw(const runtime::Draw &source) override {
    DrawBuilder::addDraw(source);
    receiver.receive(draw);
  }

private:
  Receiver &receiver;
};
} // namespace

static Report reportOn(const runtime::Run &run) {
  const runtime::Statistics &statistics = run.statistics;
  Report report{.wasStopped = run.progress.isStopped,
                .densityEvaluations = statistics.evaluations,
                .logEvidence = statistics.logEvidence,
                .elbo = statistics.elbo,
                .warnings = warningsOf(run)};
  if (statistics.updates > 0)
    report.acceptanceRate = static_cast<double>(statistics.accepted) /
                            static_cast<double>(statistics.updates);
  return report;
}

Result<Report> Model::run(const Settings &settings,
                          const DrawCallback &onDraw) const {
  return catchFaults([&] {
    settings.check();
    Receiver receiver{onDraw, runtime::Progress(settings.chainCount())};
    std::deque<CallbackSink> sinks;
    auto sinkOf = [&](size_t chain) -> runtime::DrawSink & {
      return sinks.emplace_back(receiver, chain);
    };
    runtime::Run run{state->bound, settings, state->start, sinkOf,
                     receiver.progress};
    infer(run);
    return reportOn(run);
  });
}

} // namespace ppl::embedding
