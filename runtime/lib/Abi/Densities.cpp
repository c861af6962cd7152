// Entry points that score, draw and visit, for each distribution.

#include "ppl/Runtime/Distributions/All.h"
#include "ppl/Runtime/Execution/SlowPaths.h"
#include "ppl/Runtime/Trace/TraceMachine.h"

using namespace ppl::runtime;

/// Outside a vector loop, weights that lack the logs of their shares are left
/// to a call. Inlined at each site, that path is a third of a large network's
/// code.
template <typename D>
static double density(const Parameters &words, Word value, bool mayVectorise) {
  if constexpr (std::is_same_v<D, distributions::Categorical>)
    if (const Array &weights = *fromWord<const Array *>(words[0]);
        !mayVectorise)
      return weights.hasLogShares() && static_cast<uint64_t>(value) - 1 <
                                           static_cast<uint64_t>(weights.length)
                 ? weights.logShare(value - 1)
                 : logShareOf(weights, value);
  return Typed<D>::logDensity(words, value);
}

template <typename D>
static double logPdf(Machine &machine, const char *id, Word value,
                     const Parameters &words, PlaceId place) {
  ++machine.evaluations;
  double logDensity = Typed<D>::logDensity(words, value);
  if (!std::isnan(logDensity)) [[likely]]
    return logDensity;
  noteInvalid(machine, id, PPL_WORDS_OF(words), place);
  return -infinity;
}

template <typename D>
static Word draw(TraceMachine &trace, const Parameters &words) {
  if constexpr (Typed<D>::isArray)
    __builtin_trap(); // Arrays go through `ppl_visit`.
  else
    return Typed<D>::draw(words, trace.random, nullptr);
}

template <typename D>
static Word propose(TraceMachine &trace, int64_t statement, Word old,
                    const Parameters &words) {
  if (!Typed<D>::isValid(words))
    trace.failOnProposal(statement, {PPL_WORDS_OF(words)});
  Word value = draw<D>(trace, words);
  D proposal = Typed<D>::unpack(words);
  trace.logProposalRatio =
      proposal.logDensity(AnyWord{old}) - proposal.logDensity(AnyWord{value});
  return value;
}

/// The common case of `TraceMachine::place`: a new positional scalar from its
/// prior. The old trace does not use its slots, so they need no undoing.
template <typename D>
static bool create(TraceMachine &trace, Site site, int64_t column, bool isNew,
                   const Parameters &words) {
  if (!isNew || trace.callback || trace.isLenient ||
      trace.wantsAddress[site.statement] || !Typed<D>::isValid(words))
      [[unlikely]]
    return false;
  Word value = draw<D>(trace, words);
  double logDensity = density<D>(words, value, /*mayVectorise=*/false);
  ++trace.evaluations;
  site.frames->at(site.pass, column + ValueColumn).word = value;
  site.frames->at(site.pass, column).word = toWord(logDensity);
  trace.valueChange = anyElement;
  if (std::isfinite(logDensity)) [[likely]]
    trace.addLatent(site);
  else
    trace.rejectSite(site.statement, nullptr, value, PPL_WORDS_OF(words));
  return true;
}

extern "C" {

#define PPL_ENTRY_POINTS(Name)                                                 \
  double ppl_density_##Name(Machine &machine, Word value, PPL_PARAMETER_WORDS, \
                            bool mayVectorise) {                               \
    ++machine.evaluations;                                                     \
    return density<distributions::Name>({PPL_PARAMETERS}, value,               \
                                        mayVectorise);                         \
  }                                                                            \
  double ppl_logpdf_##Name(Machine &machine, Word value, PPL_PARAMETER_WORDS,  \
                           PlaceId place) {                                    \
    return logPdf<distributions::Name>(machine, #Name, value,                  \
                                       {PPL_PARAMETERS}, place);               \
  }                                                                            \
  Word ppl_draw_##Name(TraceMachine &trace, PPL_PARAMETER_WORDS) {             \
    return draw<distributions::Name>(trace, {PPL_PARAMETERS});                 \
  }                                                                            \
  bool ppl_create_##Name(TraceMachine &trace, int64_t statement,               \
                         Frames &frames, int64_t pass, int64_t column,         \
                         bool isNew, PPL_PARAMETER_WORDS) {                    \
    return create<distributions::Name>(trace,                                  \
                                       Site::at(statement, frames, pass),      \
                                       column, isNew, {PPL_PARAMETERS});       \
  }                                                                            \
  Word ppl_propose_##Name(TraceMachine &trace, int64_t statement, Word old,    \
                          PPL_PARAMETER_WORDS) {                               \
    return propose<distributions::Name>(trace, statement, old,                 \
                                        {PPL_PARAMETERS});                     \
  }
PPL_FOR_EACH_DISTRIBUTION(PPL_ENTRY_POINTS)
#undef PPL_ENTRY_POINTS

double ppl_log_tail(Machine &machine, int64_t distribution, bool isUpper,
                    double x, PPL_PARAMETER_WORDS, PlaceId place) {
  return logTail(machine, distribution, isUpper, x, PPL_PARAMETERS, place);
}

double ppl_density_of_factor(Machine &machine, double logDensity) {
  ++machine.evaluations;
  return logDensity;
}

bool ppl_is_not_finite(Machine &, double logDensity) {
  return __builtin_expect(!std::isfinite(logDensity), 0);
}

double ppl_reject(Machine &machine, int64_t statement, const Text *address,
                  Word value, PPL_PARAMETER_WORDS) {
  return machine.rejectSite(statement, address, value, PPL_PARAMETERS);
}

/// For models too large to inline each density.
double ppl_score(Machine &machine, int64_t statement, const Text *address,
                 Word value, PPL_PARAMETER_WORDS) {
  return machine.scoreSite(statement, address, value, PPL_PARAMETERS);
}

bool ppl_has_context(TraceMachine &trace) { return trace.context != nullptr; }

Word ppl_ask_context(TraceMachine &trace, int64_t statement, Word old,
                     PPL_PARAMETER_WORDS) {
  return trace.askContext(statement, old, PPL_PARAMETERS);
}

/// Whether the visit has anything to do.
bool ppl_replace_value(TraceMachine &trace, Frames &frames, int64_t pass,
                       int64_t column, Word value) {
  Slot &slot = frames.at(pass, column + ValueColumn);
  if (slot.word == value) {
    trace.outcome = Outcome::Unchanged;
    return false;
  }
  trace.undo.write(slot, value);
  return true;
}

void ppl_finish_visit(TraceMachine &trace, Frames &frames, int64_t pass,
                      int64_t column, double logDensity, bool isFromPrior,
                      int64_t statement, Word value, PPL_PARAMETER_WORDS) {
  if (!std::isfinite(logDensity)) [[unlikely]] {
    logDensity = trace.rejectSite(statement, nullptr, value, PPL_PARAMETERS);
    if (!trace.isLenient)
      return;
  }
  Slot &slot = frames.at(pass, column);
  double gain = logDensity - fromWord<double>(slot.word);
  trace.undo.write(slot, toWord(logDensity));
  if (!isFromPrior)
    return trace.admitGain(gain);
  trace.change.prior += gain;
  trace.logProposalRatio = -gain;
}

/// For arrays, and for models too large to inline each visit.
Word ppl_visit(TraceMachine &trace, int64_t statement, Frames &frames,
               int64_t pass, PPL_PARAMETER_WORDS) {
  return trace.visit(Site::at(statement, frames, pass), {PPL_PARAMETERS});
}

double ppl_open_score(TraceMachine &trace, int64_t statement, double logDensity,
                      Word value, PPL_PARAMETER_WORDS) {
  if (!trace.context)
    return logDensity;
  return trace.context->score({statement,
                               trace.statement(statement).distribution,
                               {PPL_PARAMETERS},
                               value},
                              logDensity);
}

void ppl_open_read(TraceMachine &trace, int64_t statement, Word value) {
  if (trace.context)
    trace.context->read(statement, value);
}

} // extern "C"
