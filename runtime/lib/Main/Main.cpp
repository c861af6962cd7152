// The `main` of the programs that `ppl build` makes.

#include "ppl/Runtime/Driver/Program.h"

int main(int argc, char **argv) {
  ppl::runtime::Engine engine;
  return runProgram(ppl_default_model, argc, argv, engine);
}
