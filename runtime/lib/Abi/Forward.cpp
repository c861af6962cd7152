// Entry points of the functions that run forward: resuming and replaying.

#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Execution/Runner.h"

using namespace ppl::runtime;

extern "C" {

void ppl_spill(Runner &runner, int64_t slot, Word word) {
  runner.state[slot].word = word;
}

Word ppl_reload(Runner &runner, int64_t slot) {
  return runner.state[slot].word;
}

void ppl_suspend(Runner &runner, int64_t statement, const Text *address,
                 Word value, Word a, Word b, Word c) {
  runner.pending = {statement, address, {a, b, c}, value};
}

void ppl_checkpoint(Runner &runner, int64_t point) {
  runner.pending.statement = point;
}

Word ppl_next_value(DrawWriter &writer, int64_t statement) {
  return *writer.cursors[statement]++;
}

void ppl_write(DrawWriter &writer, int64_t statement, const Text *address,
               Word value) {
  writer.addUnlessObserved(statement, address, value);
}

} // extern "C"
