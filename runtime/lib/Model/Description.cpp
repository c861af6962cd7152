// Reads the JSON that the compiler writes for a model.

#include "ppl/Runtime/Model/Description.h"

#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/JsonValue.h"
#include "ppl/Runtime/Support/Processor.h"

#include <algorithm>

extern "C" const int64_t ppl_runtime_abi_4 = ppl::runtime::abiVersion;
static_assert(ppl_runtime_abi_4 == 4, "rename the symbol with the version");

namespace ppl::runtime {

using Json = JsonValue;

static std::string readText(const Json &json) { return json.asText(); }

static ValueType readType(const Json &json) {
  return {static_cast<ScalarType>(json["scalar"].asInt()),
          static_cast<unsigned>(json["rank"].asInt())};
}

template <typename Read>
static auto readList(const Json &json, Read read) {
  std::vector<decltype(read(json))> list;
  for (const Json &item : json)
    list.push_back(read(item));
  return list;
}

static int64_t readInt(const Json &json) { return json.asInt(); }

static bool readFlag(const Json &json, const char *name) {
  return json.contains(name) && json[name].asBool();
}

/// Literal text is a string, and a hole is its type.
static AddressPattern readPattern(const Json &json) {
  AddressPattern pattern;
  for (const Json &piece : json) {
    if (piece.isText())
      pattern.addLiteral(readText(piece));
    else if (readType(piece).scalar == ScalarType::Int)
      pattern.addHole(AddressPattern::Kind::Int);
    else
      pattern.addHole(AddressPattern::Kind::AnyText);
  }
  return pattern;
}

/// Reals are written as their bits.
static void readLiteral(const Json &json, unsigned depth, Value &value) {
  if (depth < value.type.rank) {
    value.lengths[depth].push_back(json.size());
    for (const Json &element : json)
      readLiteral(element, depth + 1, value);
  } else if (value.type.scalar == ScalarType::String) {
    value.strings.push_back(readText(json));
  } else if (value.type.scalar == ScalarType::Int) {
    value.ints.push_back(readInt(json));
  } else {
    value.reals.push_back(fromWord<double>(readInt(json)));
  }
}

static Value readConstant(const Json &json) {
  Value value{readType(json["type"])};
  value.lengths.resize(value.type.rank);
  readLiteral(json["value"], 0, value);
  return value;
}

static SourcePlace readPlace(const Json &json) {
  return {{readText(json["file"]), readInt(json["line"]),
           readInt(json["column"]), readText(json["text"])},
          readInt(json["caller"])};
}

static const Distribution *readDistribution(const Json &json,
                                            const char *name) {
  return json.contains(name) ? findDistribution(readText(json[name])) : nullptr;
}

static Statement readStatement(const Json &json) {
  std::string kind = readText(json["kind"]);
  return {kind == "latent"     ? Statement::Kind::Latent
          : kind == "observed" ? Statement::Kind::Observed
          : kind == "factor"   ? Statement::Kind::Factor
                               : Statement::Kind::Record,
          readInt(json["factor"]),
          readInt(json["place"]),
          readInt(json["loop"]),
          readType(json["type"]),
          readDistribution(json, "distribution"),
          readDistribution(json, "proposal"),
          readPattern(json["address"]),
          readFlag(json, "keyed"),
          readList(json["depends_on"], readInt),
          readFlag(json, "predictive"),
          readFlag(json, "aligned"),
          readFlag(json, "repeated"),
          readFlag(json, "may_need_particles"),
          readFlag(json, "thresholded"),
          readFlag(json, "observes_data"),
          readFlag(json, "may_round"),
          json.contains("failure") ? readText(json["failure"]) : ""};
}

static Region readRegion(const Json &json) {
  std::string kind = readText(json["kind"]);
  bool isCalled = json.contains("callee");
  return {kind == "top"        ? Region::Kind::Top
          : kind == "then"     ? Region::Kind::Then
          : kind == "else"     ? Region::Kind::Else
          : kind == "function" ? Region::Kind::Function
          : kind == "call"     ? Region::Kind::Call
                               : Region::Kind::Loop,
          readInt(json["parent"]),
          readInt(json["column"]),
          readInt(json["width"]),
          readInt(json["place"]),
          readList(json["members"],
                   [](const Json &member) {
                     return Region::Member{readInt(member[0]),
                                           readInt(member[1])};
                   }),
          readInt(json["position"]),
          isCalled ? readInt(json["body"]) : -1,
          isCalled ? readText(json["callee"]) : ""};
}

template <typename Function>
static Function readFunction(const Json &json, const char *name,
                             const CompiledModel &model) {
  if (!json.contains(name))
    return nullptr;
  return reinterpret_cast<Function>(model.functions[readInt(json[name])]);
}

static TraceProgram readTraceProgram(const Json &json, size_t statementCount,
                                     const CompiledModel &model) {
  TraceProgram program{readFunction<TraceFunction>(json, "execute", model),
                       readList(json["regions"], readRegion),
                       std::vector<LatentLayout>(statementCount),
                       readList(json["even_rows"], readInt)};
  for (size_t index = 0; index < program.regions.size(); ++index) {
    const Region &region = program.regions[index];
    if (region.kind != Region::Kind::Top)
      program.regions[region.parent].children.push_back(index);
    for (auto [statement, column] : region.members)
      program.latents[statement] = {static_cast<int64_t>(index), column};
  }
  for (const Json &slice : json["slices"]) {
    LatentLayout &layout = program.latents[readInt(slice["statement"])];
    layout.canRun = true;
    layout.slice = readFunction<TraceFunction>(slice, "function", model);
    layout.role = static_cast<Role>(readInt(slice["role"]));
    layout.needsAudit = readFlag(slice, "needs_audit");
    layout.changesStructure = readFlag(slice, "changes_structure");
    layout.movesSupport = readFlag(slice, "moves_support");
  }
  return program;
}

static GradientProgram readGradientProgram(const Json &json,
                                           size_t statementCount,
                                           const CompiledModel &model) {
  using Treatment = GradientProgram::Treatment;
  GradientProgram program{readFunction<ReplayFunction>(json, "function", model),
                          std::vector(statementCount, Treatment::Held)};
  for (auto [key, treatment] : {std::pair("moved", Treatment::Moved),
                                {"recentred", Treatment::Recentred}})
    for (int64_t statement : readList(json[key], readInt))
      program.treatments.at(statement) = treatment;
  if (json.contains("labels")) {
    program.labels = readList(json["labels"], readInt);
    program.chains = readList(json["chains"], readInt);
  }
  return program;
}

static std::pair<int64_t, unsigned> readWordAndRank(const Json &json) {
  return {readInt(json[0]), static_cast<unsigned>(json[1].asInt())};
}

static ResumableProgram readResumable(const Json &json,
                                      const CompiledModel &model) {
  ResumableProgram program{readFunction<ResumeFunction>(json, "start", model),
                           readInt(json["state_size"])};
  for (const Json &point : json["points"]) {
    auto index = static_cast<size_t>(readInt(point["index"]));
    program.points.resize(std::max(program.points.size(), index + 1));
    program.points[index] = {
        readFunction<ResumeFunction>(point, "function", model),
        readInt(point["state_size"]),
        readList(point["arrays"], readWordAndRank),
        readList(point["covers"], readInt),
        readFlag(point, "in_loop"),
        readList(point["saved"], readWordAndRank)};
  }
  return program;
}

Description::Description(const CompiledModel &model) {
  if (model.abiVersion != abiVersion)
    throw Error(concat("the model was compiled for ABI version ",
                       model.abiVersion, ", but this runtime has version ",
                       abiVersion, "; compile the model again"));
  requireProcessor(model.processor);
  std::optional<Json> parsed = Json::parse(model.description);
  if (!parsed)
    throw Error("the compiled model's description is damaged");
  const Json &json = *parsed;
  name = readText(json["name"]);
  factorCount = readInt(json["factors"]);
  writtenFactorCount = json.contains("written_factors")
                           ? readInt(json["written_factors"])
                           : factorCount;
  places = readList(json["places"], readPlace);
  data = readList(json["data"], [](const Json &item) {
    ValueType type = readType(item["type"]);
    type.isOptional = readFlag(item, "optional");
    return DataDeclaration{readText(item["name"]), type,
                           readInt(item["place"])};
  });
  constants = readList(json["constants"], readConstant);
  setup = readList(json["setup"], [&](const Json &item) {
    return SetupValue{readFunction<ReplayFunction>(item, "function", model),
                      readType(item["type"])};
  });
  joins = readList(json["joins"], readPattern);
  statements = readList(json["statements"], readStatement);
  replay = readFunction<ReplayFunction>(json, "replay", model);
  if (json.contains("traces"))
    for (const Json &program : json["traces"])
      tracePrograms[program.key()] =
          readTraceProgram(program, statements.size(), model);
  if (json.contains("gradients"))
    for (const Json &program : json["gradients"])
      gradientPrograms[program.key()] =
          readGradientProgram(program, statements.size(), model);
  if (json.contains("resumable"))
    resumable = readResumable(json["resumable"], model);
  if (json.contains("resumable_pruned"))
    prunedResumable = readResumable(json["resumable_pruned"], model);
  if (json.contains("resumable_lean"))
    leanResumable = readResumable(json["resumable_lean"], model);
  if (hasTraceProgram("pruned"))
    tracePrograms["pruned"].isPruned = true;
  if (const GradientProgram *summed = gradientProgram("summed"))
    for (auto &[flavour, program] : tracePrograms) {
      for (int64_t statement : summed->labels)
        program.latents[statement].role = Role::Label;
      for (int64_t statement : summed->chains)
        program.latents[statement].role = Role::Chain;
    }
}

bool Description::hasClasses() const {
  return std::ranges::any_of(statements, [](const Statement &source) {
    return source.distribution && source.distribution->id == "Categorical";
  });
}

bool Description::isImproper() const {
  return std::ranges::any_of(statements, [](const Statement &source) {
    return source.kind == Statement::Kind::Latent &&
           source.distribution->signature.isImproper;
  });
}

Diagnostic Description::diagnose(PlaceId place, std::string message) const {
  Diagnostic diagnostic{places[place].place, std::move(message)};
  while ((place = places[place].caller) >= 0)
    diagnostic.notes.push_back({places[place].place, "called from here"});
  return diagnostic;
}

const TraceProgram &
Description::traceProgram(const std::string &flavour) const {
  auto found = tracePrograms.find(flavour);
  if (found == tracePrograms.end())
    throw Error(concat("the model was compiled without the '", flavour,
                       "' flavour, which this method needs"));
  return found->second;
}

const ResumableProgram &Description::resumableProgram(bool isPruned) const {
  const ResumableProgram &program = isPruned ? prunedResumable : resumable;
  if (!program.start)
    throw Error("the model was compiled without resume functions, which this "
                "method needs");
  return program;
}

} // namespace ppl::runtime
