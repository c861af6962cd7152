// The `main` of the programs that `ppl build --mpi` makes.

#include "Roles.h"

#include "ppl/Runtime/Driver/Program.h"

using namespace ppl::runtime::mpi;

int main(int argc, char **argv) {
  World world(argc, argv);
  try {
    if (world.share.rank == 0)
      return lead(world, ppl_default_model, argc, argv);
    follow(world, ppl_default_model);
  } catch (const std::exception &) {
    world.abort(ppl::runtime::describeException());
  }
  // Any other status would have the launcher kill rank 0 while it still writes.
  return 0;
}
