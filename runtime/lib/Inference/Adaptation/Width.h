// The step sizes of the kernels that move one site.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_WIDTH_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_WIDTH_H

#include "Tuning.h"

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// Of a slice, on the unconstrained scale.
struct Width {
  /// Grows it if `excess` is positive, and shrinks it if negative.
  void adapt(double rate, double excess) {
    if (rate > 0)
      value = std::clamp(value * std::exp(rate * excess), 1e-300, 1e300);
  }

  double value = tuning::firstWidth;
  /// The most by which a move may change the site's own log density.
  double band = tuning::narrowestBand;
};

/// One for each site and element of a statement. They belong to positions in
/// the loops, which a move of the site cannot change.
class SiteWidths {
public:
  /// `usual` follows them all, and starts those that warm-up has not met.
  explicit SiteWidths(std::shared_ptr<Width> usual) : usual(std::move(usual)) {}

  /// `ordinal` is the site's number in execution order, which is its only
  /// position in a recursion.
  Width &at(const Trace &trace, Site site, int64_t ordinal, int64_t element) {
    bool isCalled = trace.isInRecursion(site.statement);
    int64_t outer = isCalled ? 0 : site.frames->parentPass;
    int64_t inner = isCalled ? ordinal : site.pass;
    // Scalars leave out a level, so that the widths of a loop lie side by side.
    std::optional<Width> &width =
        trace.statement(site.statement).type.rank > 0
            ? growTo(growTo(growTo(widths, outer), inner), element)
            : growTo(growTo(growTo(widths, 0), outer), inner);
    return width ? *width : width.emplace(*usual);
  }

  void learnFrom(const Width &width, double rate) {
    if (rate > 0)
      usual->adapt(rate / 4, std::log(width.value / usual->value));
  }

private:
  template <typename T>
  static T &growTo(std::vector<T> &list, size_t index) {
    if (index >= list.size()) [[unlikely]]
      list.resize(index + 1);
    return list[index];
  }

  std::shared_ptr<Width> usual;
  std::vector<std::vector<std::vector<std::optional<Width>>>> widths;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_WIDTH_H
