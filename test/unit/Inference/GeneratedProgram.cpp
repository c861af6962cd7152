#include "GeneratedProgram.h"

#include "ppl/Runtime/Distributions/Random.h"
#include "ppl/Runtime/Support/Format.h"

#include <regex>

namespace ppl::runtime {

namespace {

/// A piece of a program, which leaves a real in `v@`. `@` stands for the
/// piece's number, `REAL` for a prior on a real, and `INPUT` for what an
/// earlier piece left. `see I: MEAN` is its observation number `I`.
struct Piece {
  const char *text;
  int64_t observationCount;
};

constexpr Piece pieces[] = {{R"(s@ = sample("s@", Gamma(3, 3))
g@ = [sample("g@_" + j, Normal(INPUT, s@)) for j in 1:2]
for j in 1:2 do
    see j: g@[j]
v@ = g@[1] * s@
)",
                             2},
                            {R"(v@ = sample("a@", REAL)
for j in 1:2 do
    if sample("in@_" + j, Bernoulli(0.4)) then v@ += sample("b@_" + j, REAL)
see 1: v@ + INPUT
)",
                             1},
                            {R"(k@ = sample("k@", Poisson(1.2)) + 1
w@ = sample("w@", Dirichlet(fill(2.0, k@)))
m@ = [sample("m@_" + k, Normal(INPUT, 1)) for k in 1:k@]
for i in 1:3 do
    z@ = sample("z@_" + i, Categorical(w@))
    see i: m@[z@]
v@ = m@[k@] * w@[1] + k@ / 2
)",
                             3},
                            {R"(p@ = sample("p@", Beta(3, 2))
m@ = sample("m@", REAL)
z@ = 0
for t in 1:3 do
    z@ = sample("z@_" + t, Bernoulli(z@ ? p@ : 1 - p@))
    see t: z@ * m@ + INPUT
v@ = p@ * m@
record("stat_last@", z@)
)",
                             3},
                            {R"(counts@ = []; means@ = []
for i in 1:4 do
    z@ = sample("z@_" + i, Categorical(append(counts@, 1.0)))
    if z@ > len(counts@) then
        counts@ = append(counts@, 0)
        means@ = append(means@, sample("m@_" + z@, Normal(INPUT, 1)))
    counts@[z@] += 1
    see i: means@[z@]
v@ = means@[1] + len(counts@) / 2
)",
                             4},
                            {R"(r@ = sample("r@", Gamma(3, 2))
n@ = 1
for t in 1:3 do
    n@ = sample("n@_" + t, Poisson(r@ + n@ / 2))
    see t: n@ / 2 + INPUT
v@ = r@ - n@ / 3
)",
                             3},
                            {R"(v@ = 0.0; steps@ = 0
while v@ < 1 and steps@ < 4 do
    steps@ += 1
    v@ += sample("step@_" + steps@, Uniform(-0.4, 1.2))
see 1: steps@ / 2 + INPUT
see 2: v@
)",
                             2},
                            {R"(low@ = sample("low@", REAL)
u@ = sample("u@", Uniform(low@, low@ + 2))
cut@ = sample("cut@", DiscreteUniform(1, 50))
v@ = (u@ > 1 ? u@ : -1) + cut@ / 25
see 1: v@ + INPUT
)",
                             1},
                            {R"(q@ = sample("q@", Beta(2, 2))
m@ = [sample("m@_" + k, REAL) for k in 1:2]
z@ = 0
for i in 1:3 do
    z@ = sample("z@_" + i, Categorical([q@, 1 - q@]))
    see i: m@[z@] + INPUT
v@ = q@ + m@[1]
record("stat_last@", z@)
)",
                             3}};

constexpr const char *priors[] = {"Normal(0, 1)", "Gamma(2, 2)",
                                  "Laplace(0.5, 1)", "Uniform(-1, 2)",
                                  "Exponential(1)"};

} // namespace

GeneratedProgram::GeneratedProgram(uint64_t seed) : source("data y: real[]\n") {
  Random random(seed);
  for (uint64_t number = 0, count = 2 + random.below(2); number < count;
       ++number) {
    // The seeds take each piece in turn for their first.
    const Piece &piece =
        pieces[(number == 0 ? seed : random.next()) % std::size(pieces)];
    std::string text = concat(piece.text, "record(\"stat_v@\", [tanh(v@ / 2), ",
                              "tanh(v@ / 2) ^ 2])\n");
    auto replace = [&](const char *pattern, const std::string &with,
                       std::regex_constants::match_flag_type flags = {}) {
      text = std::regex_replace(text, std::regex(pattern), with, flags);
    };
    replace("( *)see (\\w+): (.*)",
            concat("$1record(\"mean_\" + (", observationCount, " + $2), $3)\n",
                   "$1sample(\"y@_\" + $2, Normal($3, ", noise,
                   "), observed=y[", observationCount, " + $2])"));
    while (text.find("REAL") != std::string::npos)
      replace("REAL", priors[random.below(std::size(priors))],
              std::regex_constants::format_first_only);
    replace("INPUT", number > 0 && random.below(3) > 0
                         ? concat("tanh(v", random.below(number), ")")
                         : "0.0");
    replace("@", std::to_string(number));
    source += text;
    observationCount += piece.observationCount;
  }
}

} // namespace ppl::runtime
