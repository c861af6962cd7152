#include "ppl/Runtime/Inference/Start.h"

#include "Rejections.h"
#include "ScopedDrawer.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

namespace {
class Starter : public ScopedDrawer {
public:
  Starter(Trace &trace, const AddressValues &given)
      : ScopedDrawer(trace), given(given), wantedBefore(trace.wantsAddress) {
    for (size_t index = 0; index < wantedBefore.size(); ++index)
      trace.wantsAddress[index] |= given.mayCover(index);
  }
  ~Starter() override { trace.wantsAddress = wantedBefore; }

  Word draw(int64_t index, const Parameters &parameters,
            const Text *address) override {
    const Statement &source = trace.statement(index);
    if (given.mayCover(index))
      if (std::optional<Word> value = given.find(address, source))
        return *value;
    Word value = drawFromPrior(index, parameters);
    SupportKind kind = source.distribution->supportKind;
    if (kind == SupportKind::Positive && tamesScales &&
        isVagueScale(fromWord<double>(value),
                     fromWord<double>(drawFromPrior(index, parameters))))
      return toWord(std::exp(modest()));
    if (kind == SupportKind::RealLine && tamesReals)
      return toWord(modest());
    for (int64_t i = 0; kind == SupportKind::RealVector && tamesReals &&
                        i < fromWord<Array *>(value)->length;
         ++i)
      fromWord<Array *>(value)->initialise(i, modest());
    return value;
  }

  bool tamesScales = false;
  bool tamesReals = false;

private:
  static bool isVagueScale(double first, double second) {
    return std::fabs(std::log(first) - std::log(second)) > 8 ||
           std::fabs(std::log(first)) > 100;
  }
  double modest() { return 4 * trace.random.uniform() - 2; }

  const AddressValues &given;
  std::vector<char> wantedBefore;
};
} // namespace

void findStart(Trace &trace, const AddressValues &given, StartKind kind) {
  constexpr int64_t mostTries = 1'000'000, mostEvaluations = 100'000'000;
  constexpr int64_t triesOfVagueReals = 20;
  Starter starter(trace, given);
  starter.tamesScales = kind == StartKind::Modest;
  Rejections rejections;
  int64_t evaluations = trace.evaluations;
  while (trace.restart() != Outcome::Complete) {
    rejections.add(trace);
    starter.tamesReals = kind == StartKind::Modest &&
                         rejections.total() >= triesOfVagueReals &&
                         rejections.total() % 2 == 0;
    if (rejections.total() < mostTries &&
        trace.evaluations - evaluations < mostEvaluations)
      continue;
    Diagnostic error = rejections.diagnose(
        trace.model.description, "found no start whose density is not zero",
        "tries");
    error.notes.push_back({{},
                           "check the data against this statement, or give "
                           "starting values with --init"});
    throw Error(error);
  }
  trace.evaluations = evaluations;
}

} // namespace ppl::runtime
