#include "ppl/Runtime/Embedding/Trace.h"

#include "DrawBuilder.h"
#include "ModelState.h"
#include "Proposals.h"

#include "ppl/Runtime/Inference/Start.h"
#include "ppl/Runtime/Inference/WriteDraw.h"
#include "ppl/Runtime/Support/Format.h"

#include <utility>

namespace ppl::embedding {

using runtime::Outcome;

namespace {
/// Gives the words of compiled code their types, for the user's context.
class TypedContext : public runtime::Context {
public:
  TypedContext(runtime::Trace &trace, embedding::Context &user)
      : trace(trace), user(user) {}

  runtime::Word visit(const runtime::SiteView &view) override {
    Site site(trace.statement(view.statement), view);
    return layOut(user.visit(site, trace.random), site, trace.scratch());
  }

  /// The runtime scores latents too, and cancels new ones against their priors,
  /// so another density for them would not be used throughout.
  double score(const runtime::SiteView &view, double logDensity) override {
    const Statement &source = trace.statement(view.statement);
    double chosen = user.score(Site(source, view), logDensity);
    return source.kind == Statement::Kind::Latent ? logDensity : chosen;
  }

  void read(int64_t statement, runtime::Word value) override {
    const Statement &source = trace.statement(statement);
    user.read(source, {source.type, value});
  }

private:
  runtime::Trace &trace;
  embedding::Context &user;
};
} // namespace

static const runtime::TraceProgram &
openProgramOf(const runtime::Description &description) {
  try {
    return description.traceProgram("open");
  } catch (runtime::Error &error) {
    error.diagnostic.notes.push_back(
        {{}, "add OPEN to ppl_add_model, or --open to 'ppl build --object'"});
    throw;
  }
}

struct Trace::State {
  State(std::shared_ptr<const Model::State> shared, Context &user)
      : model(std::move(shared)),
        trace(model->bound, openProgramOf(model->description)),
        context(trace, user), writer(model->bound, {}, builder) {
    trace.setContext(&context);
  }

  std::shared_ptr<const Model::State> model;
  runtime::Trace trace;
  TypedContext context;
  DrawBuilder builder;
  runtime::DrawWriter writer;
  /// How the open proposal ended, if there is one.
  std::optional<Outcome> proposal;
};

Trace::Trace(std::unique_ptr<State> state) : state(std::move(state)) {}
Trace::Trace(Trace &&) noexcept = default;
Trace &Trace::operator=(Trace &&) noexcept = default;
Trace::~Trace() = default;

Result<Trace> Trace::start(const Model &model, Context &context,
                           Random random) {
  return catchFaults([&] {
    auto state = std::make_unique<State>(model.state, context);
    state->trace.random = random;
    findStart(state->trace, model.state->start, runtime::StartKind::Modest);
    return Trace(std::move(state));
  });
}

Result<Update> Trace::propose(size_t latent) {
  reject();
  runtime::Trace &trace = state->trace;
  Result<Update> update = catchFaults([&]() -> Update {
    if (latent >= latentCount())
      throw runtime::Error(runtime::concat("there is no latent site ", latent,
                                           " among the trace's ", latentCount(),
                                           "; they count from 0"));
    state->proposal = Outcome::Impossible; // Unless the update returns.
    state->proposal = trace.update(trace.latents()[latent]);
    if (state->proposal == Outcome::Complete)
      return {trace.densityChange().total(), trace.proposedLatentCount()};
    return {state->proposal == Outcome::Unchanged ? 0 : -INFINITY,
            latentCount()};
  });
  if (!update)
    reject();
  return update;
}

void Trace::accept() {
  if (state->proposal != Outcome::Complete)
    return reject();
  state->proposal.reset();
  state->trace.accept();
}

void Trace::reject() {
  if (std::exchange(state->proposal, std::nullopt))
    state->trace.discard();
}

size_t Trace::latentCount() const { return state->trace.latents().size(); }

Result<const Draw *> Trace::draw() {
  reject();
  Result<const Draw *> draw = catchFaults([&]() -> const Draw * {
    writeDraw(state->trace, state->writer);
    return &state->builder.draw;
  });
  if (!draw) {
    state->writer.abandon();
    for (std::vector<runtime::Word> &values : state->writer.values)
      values.clear();
  }
  return draw;
}

Random &Trace::random() { return state->trace.random; }

} // namespace ppl::embedding
