#include "ppl/Runtime/Execution/Runner.h"

namespace ppl::runtime {

void Runner::beginExecution() {
  state = ownState.data();
  outcome = Outcome::Complete;
  passesLeft = passLimit;
  arena.rewind(0);
  siteCount = 0;
  ++execution;
}

void Runner::noteSite() {
  const Statement &source = statement(pending.statement);
  siteCount += source.kind == Statement::Kind::Latent || source.isKeyed;
  if (siteCount > model.limits.sites)
    failOnSiteLimit(source.loop);
  if (!source.isKeyed || !pending.address)
    return;
  Use &use = uses[pending.address];
  if (use.execution == execution)
    failOnDuplicate(pending.address, use.statement, pending.statement);
  use = {execution, pending.statement};
}

} // namespace ppl::runtime
