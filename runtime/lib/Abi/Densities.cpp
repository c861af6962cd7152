// Entry points that score, draw and visit, for each distribution.

#include "ppl/Runtime/Distributions/Typed.h"
#include "ppl/Runtime/Execution/SlowPaths.h"
#include "ppl/Runtime/Trace/Trace.h"

using namespace ppl::runtime;

template <typename D>
static double logPdf(Machine &machine, const char *id, Word value,
                     const Parameters &words, PlaceId place) {
  ++machine.evaluations;
  double logDensity = Typed<D>::logDensity(words, value);
  if (!std::isnan(logDensity)) [[likely]]
    return logDensity;
  noteInvalid(machine, id, words[0], words[1], words[2], place);
  return -infinity;
}

template <typename D>
static Word draw(Trace &trace, const Parameters &words) {
  if constexpr (Typed<D>::isArray)
    __builtin_trap(); // Arrays go through `ppl_visit`.
  else
    return Typed<D>::draw(words, trace.random, nullptr);
}

template <typename D>
static Word propose(Trace &trace, int64_t statement, Word old,
                    const Parameters &words) {
  if (!Typed<D>::isValid(words))
    trace.failOnProposal(statement, {words[0], words[1], words[2]});
  Word value = draw<D>(trace, words);
  D proposal = Typed<D>::unpack(words);
  trace.logProposalRatio =
      proposal.logDensity(AnyWord{old}) - proposal.logDensity(AnyWord{value});
  return value;
}

/// The common case of `Trace::place`: a new positional scalar from its prior.
/// The old trace does not use its slots, so they need no undoing.
template <typename D>
static bool create(Trace &trace, Site site, int64_t column, bool isNew,
                   const Parameters &words) {
  if (!isNew || trace.drawer || trace.wantsAddress[site.statement] ||
      !Typed<D>::isValid(words)) [[unlikely]]
    return false;
  Word value = draw<D>(trace, words);
  double logDensity = Typed<D>::logDensity(words, value);
  ++trace.evaluations;
  site.frames->at(site.pass, column + ValueColumn).word = value;
  site.frames->at(site.pass, column).word = toWord(logDensity);
  trace.valueChange = anyElement;
  if (std::isfinite(logDensity)) [[likely]]
    trace.addLatent(site);
  else
    trace.rejectSite(site.statement, nullptr, value, words[0], words[1],
                     words[2]);
  return true;
}

extern "C" {

#define PPL_ENTRY_POINTS(Name)                                                 \
  double ppl_density_##Name(Machine &machine, Word value, Word a, Word b,      \
                            Word c) {                                          \
    ++machine.evaluations;                                                     \
    return Typed<distributions::Name>::logDensity({a, b, c}, value);           \
  }                                                                            \
  double ppl_logpdf_##Name(Machine &machine, Word value, Word a, Word b,       \
                           Word c, PlaceId place) {                            \
    return logPdf<distributions::Name>(machine, #Name, value, {a, b, c},       \
                                       place);                                 \
  }                                                                            \
  Word ppl_draw_##Name(Trace &trace, Word a, Word b, Word c) {                 \
    return draw<distributions::Name>(trace, {a, b, c});                        \
  }                                                                            \
  bool ppl_create_##Name(Trace &trace, int64_t statement, Frames &frames,      \
                         int64_t pass, int64_t column, bool isNew, Word a,     \
                         Word b, Word c) {                                     \
    return create<distributions::Name>(                                        \
        trace, Site::at(statement, frames, pass), column, isNew, {a, b, c});   \
  }                                                                            \
  Word ppl_propose_##Name(Trace &trace, int64_t statement, Word old, Word a,   \
                          Word b, Word c) {                                    \
    return propose<distributions::Name>(trace, statement, old, {a, b, c});     \
  }
PPL_FOR_EACH_DISTRIBUTION(PPL_ENTRY_POINTS)
#undef PPL_ENTRY_POINTS

double ppl_density_of_factor(Machine &machine, double logDensity) {
  ++machine.evaluations;
  return logDensity;
}

bool ppl_is_not_finite(Machine &, double logDensity) {
  return __builtin_expect(!std::isfinite(logDensity), 0);
}

double ppl_reject(Machine &machine, int64_t statement, const Text *address,
                  Word value, Word a, Word b, Word c) {
  return machine.rejectSite(statement, address, value, a, b, c);
}

/// For models too large to inline each density.
double ppl_score(Machine &machine, int64_t statement, const Text *address,
                 Word value, Word a, Word b, Word c) {
  return machine.scoreSite(statement, address, value, a, b, c);
}

bool ppl_has_context(Trace &trace) { return trace.context != nullptr; }

Word ppl_ask_context(Trace &trace, int64_t statement, Word old, Word a, Word b,
                     Word c) {
  return trace.askContext(statement, old, a, b, c);
}

/// Whether the visit has anything to do.
bool ppl_replace_value(Trace &trace, Frames &frames, int64_t pass,
                       int64_t column, Word value) {
  Slot &slot = frames.at(pass, column + ValueColumn);
  if (slot.word == value) {
    trace.outcome = Outcome::Unchanged;
    return false;
  }
  trace.undo.write(slot, value);
  return true;
}

/// Whether the update goes on.
bool ppl_finish_visit(Trace &trace, Frames &frames, int64_t pass,
                      int64_t column, double logDensity, bool isFromPrior) {
  Slot &slot = frames.at(pass, column);
  double gain = logDensity - fromWord<double>(slot.word);
  trace.undo.write(slot, toWord(logDensity));
  if (!isFromPrior)
    return trace.admitGain(gain);
  trace.change.prior += gain;
  trace.logProposalRatio = -gain;
  return true;
}

/// For arrays, and for models too large to inline each visit.
Word ppl_visit(Trace &trace, int64_t statement, Frames &frames, int64_t pass,
               Word a, Word b, Word c) {
  return trace.visit(Site::at(statement, frames, pass), {a, b, c});
}

double ppl_open_score(Trace &trace, int64_t statement, double logDensity,
                      Word value, Word a, Word b, Word c) {
  if (!trace.context)
    return logDensity;
  return trace.context->score(
      {statement, trace.statement(statement).distribution, {a, b, c}, value},
      logDensity);
}

void ppl_open_read(Trace &trace, int64_t statement, Word value) {
  if (trace.context)
    trace.context->read(statement, value);
}

} // extern "C"
