// Finds the sites of keyed statements by address.

#ifndef PPL_RUNTIME_TRACE_ADDRESSTABLE_H
#define PPL_RUNTIME_TRACE_ADDRESSTABLE_H

#include "ppl/Runtime/Model/TextPool.h"
#include "ppl/Runtime/Trace/Frames.h"

namespace ppl::runtime {

/// What a site held before the update.
struct Holding {
  Word value;
  double logDensity;
  int64_t latentIndex;
};

/// Holders change only on commit. During an update an address may be claimed
/// before its holder, later in the program, has released it.
class AddressTable {
public:
  struct Entry {
    /// Without frames when no site has the address.
    Site holder;
    Site claimant;
    /// Saved on release, as the holder's slots may then be reused.
    Holding released;
    bool isReleased = false;
    bool isClaimed = false;
    /// The claimant took over the holder's value.
    bool isAdopted = false;
  };

  /// The entry, which from now on is among those that the update touched.
  Entry &touch(const Text *address) {
    Entry &entry = entries[address];
    if (!entry.isReleased && !entry.isClaimed)
      touched.push_back(address);
    return entry;
  }

  template <typename Visit>
  void forEachTouched(Visit visit) {
    for (const Text *address : touched)
      visit(address, entries[address]);
  }

  void endUpdate(bool isAccepted) {
    forEachTouched([&](const Text *, Entry &entry) {
      if (isAccepted)
        entry.holder = entry.isClaimed ? entry.claimant : Site();
      entry.isReleased = entry.isClaimed = entry.isAdopted = false;
    });
    touched.clear();
  }

private:
  TextMap<Entry> entries;
  std::vector<const Text *> touched;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_ADDRESSTABLE_H
